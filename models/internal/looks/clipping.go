package looks

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// limits are the least and the greatest sample. Data that was clipped, or whose zeros were raised, piles up there.
type limits struct{ floor, ceiling float32 }

// limitsOf gives no floor under 0.
func limitsOf(patches []compute.Image) limits {
	all := limits{math.MaxFloat32, 0}
	for _, own := range hostimage.MapAll(patches, func(patch compute.Image) limits {
		own := limits{math.MaxFloat32, 0}
		for _, v := range patch.Pix {
			if v < own.floor {
				own.floor = v
			}
			if v > own.ceiling {
				own.ceiling = v
			}
		}
		return own
	}) {
		all = limits{min(all.floor, own.floor), max(all.ceiling, own.ceiling)}
	}
	return limits{max(all.floor, 0), all.ceiling}
}

// clipping counts some samples, and those of them that lie at the limits.
type clipping struct{ samples, atFloor, atCeiling int }

func (c *clipping) merge(d clipping) {
	*c = clipping{c.samples + d.samples, c.atFloor + d.atFloor, c.atCeiling + d.atCeiling}
}

func (c clipping) share() float64 { return float64(c.atFloor+c.atCeiling) / float64(max(c.samples, 1)) }

// spoils reports whether so many of a block's samples are clipped that the rest are no fair sample.
func (c clipping) spoils() bool { return c.atFloor+c.atCeiling > 4 }

// cutsTails reports whether enough is clipped to change the moments of the rest.
func (c clipping) cutsTails() bool { return c.share() > 1e-3 }

// looksOf is OfLogVariance for the samples that were not clipped, which lack the tails of the speckle.
func (c clipping) looksOf(variance float64) float64 {
	if !c.cutsTails() {
		return OfLogVariance(variance)
	}
	return solve(c.logVariance, variance)
}

// logVariance is that of the logarithm of speckle, between the quantiles at which it was clipped.
func (c clipping) logVariance(looks float64) float64 {
	const steps, below, above = 400, 12, 5 // deviations
	var logs, weights [steps]float64
	step, total := math.Sqrt(trigamma(looks))*(below+above)/steps, 0.0
	for i := range logs {
		logs[i] = step * (float64(i) - steps*below/(below+above))
		weights[i] = math.Exp(looks * (logs[i] + 1 - math.Exp(logs[i])))
		total += weights[i]
	}
	first, last, passed := total*float64(c.atFloor)/float64(c.samples), total*(1-float64(c.atCeiling)/float64(c.samples)), 0.0
	for i, weight := range weights {
		weights[i] = max(min(passed+weight, last)-max(passed, first), 0)
		passed += weight
	}
	return stat.PopVariance(logs[:], weights[:])
}
