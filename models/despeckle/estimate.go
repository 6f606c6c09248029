package despeckle

import (
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle/internal/classic"
	"github.com/bipole/bipole/models/internal/looks"
)

// targetLevel names the estimate of the intensity above which lee-sigma looks for point targets.
const targetLevel = "target_level"

// estimator measures what a filter needs of a whole band, so that no tile differs from another.
func (p Params) estimator(f filter) tile.Estimator {
	switch {
	case f.build == nil:
		return p.fill().Estimator()
	case f.has("sigma-share"):
		return tile.Estimator{Name: "looks and targets", Patches: looks.Patches, Run: estimateLooksAndTargets}
	case f.has("looks") && p.Looks == 0:
		return looks.Estimator(f.reads, looks.Patches)
	}
	return tile.Estimator{}
}

func estimateLooksAndTargets(sample tile.Sample) tile.Estimates {
	found := looks.Estimates(sample.Patches)
	found[targetLevel] = quantile(sample.Patches, classic.TargetQuantile)
	return found
}

// quantile finds the sample of a rank by its bits, half of them at a time, which is far quicker than sorting.
func quantile(patches []compute.Image, share float64) float64 {
	const half = 16
	counts := make([]int32, 1<<half)
	// count tallies the high half of each sample, or the low half of those with a given high one.
	count := func(low bool, high uint32) (total int) {
		clear(counts)
		for _, patch := range patches {
			for _, v := range patch.Pix {
				bits := uint32(max(int32(math.Float32bits(v)), 0))
				switch {
				case !hostimage.Finite(v):
				case !low:
					counts[bits>>half]++
					total++
				case bits>>half == high:
					counts[uint16(bits)]++
				}
			}
		}
		return total
	}
	total := count(false, 0)
	if total == 0 {
		return 0
	}
	rank := int32(share * float64(total))
	find := func() (bin uint32) {
		for ; rank >= counts[bin]; bin++ {
			rank -= counts[bin]
		}
		return bin
	}
	high := find()
	count(true, high)
	// The next float32 or two above a sample, so that rounding cannot put that sample above itself.
	return float64(math.Float32frombits(high<<half|find())) * (1 + 0x1p-22)
}
