// Package looks measures a scene's speckle: its strength, how far it is spatially correlated,
// the thermal noise that was taken out of it, and whether it was compressed for display.
//
// The first two come from squared differences of log intensity, in which speckle is
// additive and the data's scale cancels, over the most homogeneous blocks.
package looks

import (
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// Patches is how many patches of a tile.Sample give a steady estimate.
const Patches = 64

// The bounds of an estimate.
const (
	Fewest = 0.5
	Most   = 1000
)

// Speckle describes a scene's speckle.
type Speckle struct {
	// Looks is the equivalent number of looks.
	Looks float64
	// Correlation is that of log intensity between neighbours along x and along y, in [0, 1).
	Correlation [2]float64
}

const (
	homogeneousShare = 0.2 // of the blocks, used for the estimate
	fewestBlocks     = 8
	mostCorrelation  = 0.95
)

// Estimate measures the speckle in patches of intensity, with NaN for no-data.
// Where they are too small or too flat to tell, it returns one uncorrelated look and false.
func Estimate(patches []compute.Image) (Speckle, bool) {
	blocks, even := evenBlocks(patches)
	if len(blocks) == 0 {
		return Speckle{Looks: 1}, false
	}
	return withoutTexture(blocks, even), true
}

// evenBlocks returns the blocks that can be measured, and the most even of them added up.
func evenBlocks(patches []compute.Image) (blocks []*block, even variogram) {
	limits := limitsOf(patches)
	blocks = slices.Concat(hostimage.MapAll(patches, func(patch compute.Image) []*block { return blocksOf(patch, limits) })...)
	// In a small scene, a rough estimate from a few whole blocks is better than a biased one from all.
	enough := min(fewestBlocks, max(2, len(blocks)/10))
	if whole := slices.DeleteFunc(slices.Clone(blocks), (*block).spoils); len(whole) >= enough {
		blocks = whole
	} else {
		blocks = sortedBy(blocks, (*block).share)[:(len(blocks)+1)/2]
	}
	if len(blocks) == 0 {
		return nil, variogram{}
	}
	blocks = sortedBy(blocks, func(b *block) float64 { return b.unevenness })
	chosen := blocks[:min(len(blocks), max(fewestBlocks, int(homogeneousShare*float64(len(blocks)))))]
	return blocks, poolTypical(chosen)
}

// fine reports whether only next neighbours correlate.
func (s Speckle) fine() bool { return max(s.Correlation[0], s.Correlation[1]) < 0.33 }

// speckle takes the variance for speckle, at the least distance at which speckle is independent. Further off, texture adds to it.
func (b variogram) speckle() Speckle {
	if far := b.speckleOf(b.far.mean()); !far.fine() || b.second.sum == 0 {
		return far
	}
	return b.speckleOf(b.second.mean())
}

func (b variogram) speckleOf(variance float64) Speckle {
	speckle := Speckle{Looks: b.looksOf(variance)}
	for axis, near := range b.near {
		if near.count > 0 {
			// Without its tails, speckle seems to correlate less.
			speckle.Correlation[axis] = min(max(1-near.mean()/variance, 0)*(1+0.6*b.share()), mostCorrelation)
		}
	}
	return speckle
}

// poolTypical adds up the blocks whose variance is near the median: fine texture raises it, and clipping lowers it.
func poolTypical(blocks []*block) variogram {
	const spread = 1.6
	blocks = sortedBy(blocks, func(b *block) float64 { return b.far.mean() })
	median := blocks[len(blocks)/2].far.mean()
	var pooled variogram
	for _, b := range blocks {
		if v := b.far.mean(); v > median/spread && v < median*spread {
			pooled.add(b)
		}
	}
	return pooled
}

// OfLogVariance inverts the variance of the logarithm of L-look intensity, which is ψ′(L).
func OfLogVariance(variance float64) float64 { return solve(trigamma, variance) }

// solve finds the looks at which a falling function has a value.
func solve(falling func(looks float64) float64, value float64) float64 {
	low, high := float64(Fewest), float64(Most)
	for range 50 {
		if middle := math.Sqrt(low * high); falling(middle) > value {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// trigamma is ψ′(x), by its recurrence and then its asymptotic series.
func trigamma(x float64) float64 {
	sum := 0.0
	for ; x < 8; x++ {
		sum += 1 / (x * x)
	}
	return sum + (1+(0.5+(1.0/6-1/(30*x*x))/x)/x)/x
}
