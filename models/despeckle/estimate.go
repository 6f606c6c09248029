package despeckle

import (
	"slices"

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

func quantile(patches []compute.Image, share float64) float64 {
	var samples []float32
	for _, patch := range patches {
		for _, v := range patch.Pix {
			if hostimage.Finite(v) {
				samples = append(samples, max(v, 0))
			}
		}
	}
	if len(samples) == 0 {
		return 0
	}
	slices.Sort(samples)
	// The next float32 or two above a sample, so that rounding cannot put that sample above itself.
	return float64(samples[int(share*float64(len(samples)))]) * (1 + 0x1p-22)
}
