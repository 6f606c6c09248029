package gpuplan

import (
	"fmt"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// placeImages gives each image in use a range of the working memory, which it shares with those of other times.
func (b *builder) placeImages(inputs, outputs []*buffer) error {
	var images []*buffer
	use := func(image *buffer, time int) {
		if image.at.Space == Tables {
			return
		}
		if image.last == 0 {
			images, image.first = append(images, image), time
		}
		image.last = time
	}
	for i, p := range b.passes {
		use(p.result, i+1)
		for _, source := range p.sources {
			use(source, i+1)
		}
	}
	for _, output := range outputs {
		use(output, len(b.passes)+1)
	}
	for _, input := range inputs {
		input.first = 0
	}

	requests := make([]op.Lifetime, len(images))
	for i, image := range images {
		requests[i] = op.Lifetime{Size: op.RoundUp(4*(image.Len()+2*b.Margin), alignment), First: image.first, Last: image.last}
		if b.Margin > 0 {
			requests[i].First, requests[i].Last = 0, 0
		}
		if requests[i].Size > b.BindingBytes {
			return fmt.Errorf("an image of %v samples is %w: Vulkan binds at most %d MiB on it", image.Shape, compute.ErrTooLarge, b.BindingBytes>>20)
		}
	}
	for i, at := range b.pack(Working, requests) {
		images[i].at = at
	}
	return nil
}

// pack fills one block after another. The largest request that is left always fits, at offset 0.
func (b *builder) pack(space Space, requests []op.Lifetime) []Range {
	ranges := make([]Range, len(requests))
	pending := make([]int, len(requests))
	for i := range pending {
		pending[i] = i
	}
	for block := 0; len(pending) > 0; block++ {
		asked := make([]op.Lifetime, len(pending))
		for n, i := range pending {
			asked[n] = requests[i]
		}
		offsets, _ := op.Pack(asked)
		var left []int
		size := 0
		for n, i := range pending {
			if ranges[i] = (Range{space, block, offsets[n], asked[n].Size}); ranges[i].end() > b.BindingBytes {
				left = append(left, i)
			} else {
				size = max(size, ranges[i].end())
			}
		}
		b.plan.Blocks[space], pending = append(b.plan.Blocks[space], size), left
	}
	return ranges
}

// samplesOf gives the exact range of each image's samples, or none for an image that is not used.
func (b *builder) samplesOf(images []*buffer) []Range {
	ranges := make([]Range, len(images))
	for i, image := range images {
		if image.at.Size > 0 {
			ranges[i] = Range{Working, image.at.Block, image.at.Offset + 4*b.Margin, 4 * image.Len()}
		}
	}
	return ranges
}

// stage moves what the host writes and reads to staging memory, and adds the copies that this takes.
func (b *builder) stage() {
	p := b.plan
	ends := []*Range{&p.TableInput}
	for _, ranges := range [][]Range{p.Inputs, p.Outputs} {
		for i := range ranges {
			ends = append(ends, &ranges[i])
		}
	}
	requests := make([]op.Lifetime, len(ends))
	for i, at := range ends {
		requests[i].Size = op.RoundUp(at.Size, alignment)
	}
	for i, staged := range b.pack(Staging, requests) {
		onDevice := *ends[i]
		if onDevice.Size == 0 {
			continue
		}
		staged.Size = onDevice.Size
		*ends[i] = staged
		if isOutput := i > len(p.Inputs); isOutput {
			p.Downloads = append(p.Downloads, Command{Result: staged, Sources: []Range{onDevice}})
		} else {
			p.Uploads = append(p.Uploads, Command{Result: onDevice, Sources: []Range{staged}})
		}
		p.Counts.BusBytes += int64(staged.Size)
		p.Counts.MemoryBytes += int64(staged.Size)
	}
}
