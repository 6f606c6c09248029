package looks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/internal/hostimage"
)

// withoutTexture corrects an estimate from usual, the most even blocks, whose variance may hold texture that lasts from date to date.
func withoutTexture(blocks []*block, usual variogram) Speckle {
	const fewest = 24
	apparent := usual.speckle()
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return b.around.count < 3*fullPairs || b.far.count < 0.9*fullPairs })
	if len(blocks) < fewest {
		return apparent
	}
	// Blocks are chosen by the ground round them and measured by their own pixels, so that the choice cannot pick out chance.
	blocks = sortedBy(blocks, func(b *block) float64 { return b.around.mean() })
	smoothest := poolTypical(blocks[:max(fewest/4, len(blocks)/16)])
	best := bySmoothestGround(smoothest, apparent)
	// Interpolation and clipping take the skew out of speckle too, so the skew tells only of a fine grain that has its tails.
	// Bright points lean the other way and could cancel it all, so the smoothest ground bounds the result.
	if apparent.fine() && !usual.cutsTails() {
		const mostGain = 1.4
		best.Looks = max(best.Looks, min(bySkew(blocks[:len(blocks)/2], apparent.Looks), mostGain*smoothest.speckle().Looks))
	}
	return best
}

// bySmoothestGround takes the least variance that is not chance, since speckle is the same everywhere and texture is not.
func bySmoothestGround(pooled variogram, apparent Speckle) Speckle {
	pixelsAGrain := 1.0
	for _, correlation := range apparent.Correlation {
		pixelsAGrain *= 1 + 3*correlation*correlation
	}
	chance := math.Sqrt((3 + 3/max(apparent.Looks, 1)) * pixelsAGrain / pooled.far.count)
	smooth := pooled.speckle()
	for axis, correlation := range apparent.Correlation {
		if smooth.Correlation[axis] > correlation+0.03+(1-correlation)*chance { // stretched by geocoding, and smooth for that reason
			return apparent
		}
	}
	if trigamma(smooth.Looks) > trigamma(apparent.Looks)*(1-max(3*chance, 0.1)) {
		return apparent
	}
	return smooth
}

// bySkew inverts the third cumulant of log intensity. That of speckle is ψ″(L), and texture, which leans neither way, adds little to it.
func bySkew(blocks []*block, apparent float64) float64 {
	mean, chance := leanOf(blocks)
	if mean < 0 || mean+4*chance > lean(1.1*apparent) {
		return apparent
	}
	return solve(lean, mean+chance)
}

// lean is −ψ″(L).
func lean(looks float64) float64 {
	return (trigamma(0.99*looks) - trigamma(1.01*looks)) / (0.02 * looks)
}

// leanOf measures that in some blocks, and gives its standard error.
func leanOf(blocks []*block) (mean, chance float64) {
	cumulants := make([]float64, len(blocks))
	hostimage.InParallel(len(blocks), func(i int) { cumulants[i] = -blocks[i].thirdCumulant() })
	mean, deviation := stat.MeanStdDev(cumulants, nil)
	return mean, stat.StdErr(deviation, float64(len(blocks)))
}
