package gpuplan

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
)

// Work is counted in instructions.
const (
	// sampleWork is the work that is worth doing again so that one sample need not cross device memory. It is an
	// estimate: cards do 70 or more instructions in that time, and a fused kernel must stay well within that.
	sampleWork = 24
	loadWork   = 2
	// longestKernel keeps a kernel within the instruction cache and its table within Vulkan's 16 KiB.
	longestKernel = 2400
	// mostKernelLoads bounds a kernel's filter: past it, sharing loads in filter.comp or dense.comp is cheaper.
	mostKernelLoads = 320
	// mostKernelSums are the planes that a kernel may hold in registers. A larger Filter makes one at a time.
	mostKernelSums = 48
	// mostKernelTaps is for both axes of a Separable together.
	mostKernelTaps = 25
)

// recipe is what a kernel would do for one pixel of an image, in all its planes.
type recipe struct {
	work     float64
	shared   float64   // the part of it that serves all the planes, and so is done in full for any one
	unrolled bool      // its planes have code of their own, so a kernel cannot loop over them
	reads    []reading // from memory
}

// reading is one plane of an image, or allPlanes.
type reading struct {
	image *op.Image
	plane int
}

const allPlanes = -1

func (r recipe) stored() (images []*op.Image) {
	for _, read := range r.reads {
		images = append(images, read.image)
	}
	return distinct(images)
}

// fusion decides which images are never stored, because the kernels that read them compute them again.
type fusion struct {
	fused       map[*op.Image]bool
	recipes     map[*op.Image]recipe // of the images that a kernel can make
	mostSources int
}

func fuse(program *op.Program, mostSources int) *fusion {
	f := &fusion{fused: map[*op.Image]bool{}, recipes: map[*op.Image]recipe{}, mostSources: mostSources}
	readers := map[*op.Image][]*op.Image{}
	for _, step := range program.Steps {
		for _, source := range distinct(step.Op.Sources()) {
			readers[source] = append(readers[source], step)
		}
		if suitsKernel(step) {
			f.recipes[step] = f.recipeOf(step)
		}
	}
	for _, step := range program.Steps {
		if _, ok := f.recipes[step]; ok && !slices.Contains(program.Outputs, step) {
			f.consider(step, readers[step])
		}
	}
	return f
}

// consider fuses an image into all its readers, if they have room and the memory that it saves is worth the work.
func (f *fusion) consider(image *op.Image, readers []*op.Image) {
	own := f.recipes[image]
	before, after := own.cost(image), 0.0
	changed := make([]recipe, len(readers))
	f.fused[image] = true
	for i, reader := range readers {
		old, ok := f.recipes[reader]
		if ok = ok && !gathers(reader, image); ok {
			changed[i] = f.recipeOf(reader)
			ok = changed[i].length(reader) <= max(longestFor(reader), old.length(reader)) && len(changed[i].stored()) <= max(f.mostSources, len(old.stored()))
		}
		if !ok {
			delete(f.fused, image)
			return
		}
		before, after = before+old.cost(reader), after+changed[i].cost(reader)
	}
	if after > before && !isTable(image) {
		delete(f.fused, image)
		return
	}
	for i, reader := range readers {
		f.recipes[reader] = changed[i]
	}
}

// cost is that of a whole dispatch. Starting one counts as the samples that a modest card moves meanwhile, or the image's if those are fewer.
func (r recipe) cost(image *op.Image) float64 {
	const dispatchSamples = dispatchSeconds * modestBandwidth / 4
	samples := image.Len()
	for _, read := range r.reads {
		if read.plane == allPlanes {
			samples += read.image.Len()
		} else if !slices.Contains(r.reads, reading{read.image, allPlanes}) {
			samples += pixelsOf(read.image)
		}
	}
	return r.work*float64(pixelsOf(image)) + sampleWork*(float64(samples)+min(dispatchSamples, float64(image.Len())))
}

// length is the work in a kernel's code, which loops run several times.
func (r recipe) length(image *op.Image) float64 {
	if r.unrolled {
		return r.work
	}
	return r.work / float64(layersOf(image))
}

func (f *fusion) recipeOf(image *op.Image) (r recipe) {
	// read adds the work of finding some samples of a source, at a number of places.
	read := func(source *op.Image, samples, places int, follows bool) {
		if !f.fused[source] {
			r.work, r.reads = r.work+loadWork*float64(samples), append(r.reads, readingsOf(image, source, follows)...)
			return
		}
		if isTable(source) {
			return
		}
		inner := f.recipes[source]
		r.reads = append(r.reads, inner.reads...)
		if !inner.unrolled && isPlain(source) {
			r.work += (inner.work-inner.shared)*float64(samples)/float64(source.Planes) + inner.shared*float64(places)
			return
		}
		r.work, r.unrolled = r.work+inner.work*float64(places), r.unrolled || follows || inner.work > longestKernel/8
	}
	switch o := image.Op.(type) {
	case *op.Formula:
		r.work = float64(o.Layers * arithmeticOf(o))
		for _, source := range o.Sources() {
			samples, follows, places := 0, false, map[[2]int]bool{}
			for _, in := range o.Code {
				if a := in.Access; a.Image == source {
					moves := a.Follow || in.Code == op.OpGather
					samples, follows, places[[2]int{a.DX, a.DY}] = samples+1+flag(moves)*(o.Layers-1), follows || moves, true
				}
			}
			before := r.work
			read(source, samples, len(places), follows)
			if !follows {
				r.shared += r.work - before
			}
		}
	case *op.Separable:
		across, down := windowOf(o.X).taps, windowOf(o.Y).taps
		r.work = float64(image.Planes * (across + 1) * down)
		read(o.Source, image.Planes*across*down, across*down, true)
	case *op.Filter:
		taps, samples, places := measure(o)
		r.work, r.unrolled = float64(taps), true
		read(o.Source, samples, places, true)
	case *op.Dense:
		r.unrolled = true
		for _, term := range o.Terms {
			r.work += float64(max(len(term.Weights), image.Planes))
			read(term.Source, term.Depth(), term.Depth()/term.Source.Planes, true)
		}
	}
	r.reads = distinct(r.reads)
	return r
}

// readingsOf lists the planes of a source that an image is made from. Only a formula that follows none picks some.
func readingsOf(image, source *op.Image, follows bool) (reads []reading) {
	if follows {
		return []reading{{source, allPlanes}}
	}
	for _, in := range image.Op.(*op.Formula).Code {
		if in.Access.Image == source {
			reads = append(reads, reading{source, in.Access.Plane})
		}
	}
	return reads
}

// longestFor is less for a small image, where a long kernel leaves most of a card idle and never repays its compiling.
func longestFor(image *op.Image) float64 {
	if pixelsOf(image) < widePlane {
		return longestKernel / 16
	}
	return longestKernel
}

// suitsKernel reports whether a generated kernel makes an image better than its operation's own shader would.
func suitsKernel(image *op.Image) bool {
	mostTaps := int(longestFor(image) / 2)
	switch o := image.Op.(type) {
	case *op.Formula:
		return true
	case *op.Separable:
		return windowOf(o.X).taps*windowOf(o.Y).taps <= mostKernelTaps && len(o.X.Phases)+len(o.Y.Phases) <= 64
	case *op.Filter:
		taps := 0
		for _, kernel := range o.Kernels {
			taps += len(kernel)
		}
		if taps > mostTaps || image.Planes > mostTaps {
			return false
		}
		_, samples, _ := measure(o)
		return samples <= mostKernelLoads
	case *op.Dense:
		weights, samples := 0, 0
		for _, term := range o.Terms {
			weights, samples = weights+len(term.Weights), samples+term.Depth()
		}
		return weights <= mostTaps && image.Planes <= mostKernelSums && samples <= mostKernelLoads
	}
	return false
}

// measure counts a filter's taps, the distinct samples under them, and the distinct pixels.
func measure(f *op.Filter) (taps, samples, places int) {
	seen, pixels := map[[3]int]bool{}, map[[2]int]bool{}
	for _, kernel := range f.Kernels {
		for _, tap := range kernel {
			taps, seen[[3]int{tap.DX, tap.DY, tap.Plane}], pixels[[2]int{tap.DX, tap.DY}] = taps+1, true, true
		}
	}
	return taps, len(seen), len(pixels)
}

func arithmeticOf(f *op.Formula) (count int) {
	for _, in := range f.Code {
		count += flag(in.Code != op.OpConst && in.Code != op.OpLoad && (in.Code != op.OpStore || f.Fold != 0))
	}
	return count
}

// isPlain reports whether each of an image's planes is one layer, whose number need not be known.
func isPlain(image *op.Image) bool {
	f, ok := image.Op.(*op.Formula)
	return !ok || (f.Fold == 0 && f.Results == 1)
}

// isTable reports whether an image is a list of constants, which a kernel keeps in its own table.
func isTable(image *op.Image) bool {
	f, ok := image.Op.(*op.Formula)
	return ok && pixelsOf(image) == 1 && f.Layers == 1 && len(f.Code) <= 2*f.Results &&
		!slices.ContainsFunc(f.Code, func(in op.Instruction) bool { return in.Code != op.OpConst && in.Code != op.OpStore })
}

func gathers(reader, image *op.Image) bool {
	f, ok := reader.Op.(*op.Formula)
	return ok && slices.ContainsFunc(f.Code, func(in op.Instruction) bool { return in.Code == op.OpGather && in.Access.Image == image })
}

func layersOf(image *op.Image) int {
	if f, ok := image.Op.(*op.Formula); ok {
		return f.Layers
	}
	return image.Planes
}

func pixelsOf(image *op.Image) int { return image.Width * image.Height }

func distinct[T comparable](items []T) (once []T) {
	for _, item := range items {
		if !slices.Contains(once, item) {
			once = append(once, item)
		}
	}
	return once
}
