package looks

import (
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
)

// WidestBlock is the most pixels that are averaged along an axis. It suits grains of up to about eight.
const WidestBlock = 4

// Oversampling tells how speckle whose grains span several pixels is averaged down to the kind that most products have.
// The zero value is for speckle of that kind.
type Oversampling struct {
	Block       [2]int     // the pixels that are averaged, along x and along y: powers of two
	gain        float64    // in looks
	correlation [2]float64 // between the averages
}

// The names of its estimates.
const (
	blockX, blockY                       = "block_x", "block_y"
	blockGain                            = "block_looks_gain"
	blockCorrelationX, blockCorrelationY = "block_correlation_x", "block_correlation_y"
)

// Widest is the longer side of the block, and 1 where nothing is averaged.
func (o Oversampling) Widest() int { return max(o.Block[0], o.Block[1], 1) }

// Averaged is what becomes of the band's speckle, or of the like with other looks.
func (o Oversampling) Averaged(s Speckle) Speckle {
	if o.Widest() == 1 {
		return s
	}
	// A mean of correlated samples has a longer bright tail than the variance of its logarithm shows.
	return Speckle{min(s.Looks*math.Pow(o.gain, 0.8), Most), o.correlation}
}

// Thin keeps one pixel of each block. Its speckle has the band's looks, and a grain that is fine enough to measure.
func (o Oversampling) Thin(patches []compute.Image) []compute.Image {
	if o.Widest() == 1 {
		return patches
	}
	return reduce(patches, o.Block, [2]int{1, 1})
}

// reduce gives each block of the patches the mean of a part of it.
func reduce(patches []compute.Image, block, part [2]int) []compute.Image {
	return hostimage.MapAll(patches, func(patch compute.Image) compute.Image {
		m := compute.NewImage(patch.Width/block[0], patch.Height/block[1], 1)
		for i := range m.Pix {
			for j := range part[0] * part[1] {
				m.Pix[i] += patch.At(i%m.Width*block[0]+j%part[0], i/m.Width*block[1]+j/part[0], 0)
			}
			m.Pix[i] /= float32(part[0] * part[1])
		}
		return m
	})
}

// coarse reports whether the grain along an axis is wider than the despeckler does well on.
func (s Speckle) coarse(axis int) bool {
	// The deep minima of few looks make their logarithm correlate less.
	return s.Correlation[axis] > min(0.89-0.36/max(s.Looks, 1), 0.84)
}

// OversampledEstimates is [Estimates] for a filter that can average oversampled speckle down.
func OversampledEstimates(patches []compute.Image) tile.Estimates {
	// Past this, what varies smoothly from pixel to pixel is more likely ground.
	const mostLooks = 40
	plain, known := Estimate(patches)
	o, thinned := Oversampling{Block: [2]int{1, 1}}, plain
	for known && o.Widest() < WidestBlock && (thinned.coarse(0) || thinned.coarse(1)) {
		wider := o
		for axis := range wider.Block {
			if thinned.coarse(axis) {
				wider.Block[axis] *= 2
			}
		}
		next, measured := Estimate(wider.Thin(patches))
		if !measured {
			break
		}
		o, thinned = wider, next
	}
	if o.Widest() == 1 || thinned.Looks > mostLooks {
		return named(plain, known)
	}
	// Averaging takes the skew out of speckle, which a whole estimate would read as texture.
	_, before := evenBlocks(o.Thin(patches))
	measured, after := evenBlocks(reduce(patches, o.Block, o.Block))
	if len(measured) == 0 {
		return named(plain, known)
	}
	averaged := after.speckleOf(after.far.mean())
	found := named(Speckle{thinned.Looks, plain.Correlation}, true)
	found[blockX], found[blockY], found[blockGain] = float64(o.Block[0]), float64(o.Block[1]), averaged.Looks/before.looksOf(before.far.mean())
	found[blockCorrelationX], found[blockCorrelationY] = averaged.Correlation[0], averaged.Correlation[1]
	return found
}

// OversamplingFrom reads those estimates, and holds them to their bounds.
func OversamplingFrom(estimates tile.Estimates) Oversampling {
	side := func(name string) (pixels int) {
		for pixels = 1; pixels < WidestBlock && float64(pixels) < estimates[name]; {
			pixels *= 2
		}
		return pixels
	}
	return Oversampling{
		Block:       [2]int{side(blockX), side(blockY)},
		gain:        min(max(estimates[blockGain], 1), WidestBlock*WidestBlock),
		correlation: [2]float64{correlationIn(estimates, blockCorrelationX), correlationIn(estimates, blockCorrelationY)},
	}
}
