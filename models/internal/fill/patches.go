package fill

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/looks"
)

// patchHalo is what the search for patches adds to the network's reach.
const patchHalo = 16

// ratioTo is the input over a result, which is speckle if nothing else was taken away. It is cut off where speckle ends.
func ratioTo(filled *op.Image, in evidence, speckle looks.Speckle) op.Expr {
	return in.speckled.At().Div(filled.At().Abs().Plus(Faintest)).Clamp(0, 1+8/math.Sqrt(speckle.Looks))
}

// withPatches gives a result back the small, faint patches that it lost, where the input's ratio to it, under a Gaussian,
// lies over so many deviations from 1. The network takes a lone patch on even ground for speckle, but that is just how a change looks.
func withPatches(filled *op.Image, in evidence, speckle looks.Speckle, sigma, deviations float64) *op.Image {
	shape := filled.Shape
	ratio := op.Map(shape, ratioTo(filled, in, speckle))
	// The root of a mean of speckle is nearly Gaussian.
	missed := op.Map(shape, meanOfData(ratio, in.valid, sigma).Rectify().Sqrt().Plus(-1))
	deviation := 0.5 / math.Sqrt(samplesIn(speckle, sideOf(sigma)))
	found := op.Map(shape, missed.At().Abs().Times(1/deviation).Plus(-deviations).Clamp(0, 1))
	// Only the middle of a patch is found, so the rest is taken with it.
	taken := meanOfData(found, in.valid, 0.8*sigma).Times(3).Min(op.K(1))
	return op.Map(shape, filled.At().Mul(taken.MulAdd(missed.At(), op.K(1)).Square()))
}
