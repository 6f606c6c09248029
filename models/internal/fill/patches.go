package fill

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/looks"
)

// patchHalo is what the search for patches adds to the network's reach.
const patchHalo = 16

// samplesIn is how many independent looks a square of some side holds.
func samplesIn(speckle looks.Speckle, side float64) float64 {
	samples := speckle.Looks
	for _, correlation := range speckle.Correlation {
		samples *= max(1, side/(1+2.5*correlation))
	}
	return samples
}

// sideOf is that of the square that averages as much as a Gaussian does.
func sideOf(sigma float64) float64 { return 2 * math.Sqrt(math.Pi) * sigma }

// ratioTo is the input over a result, which is speckle if nothing else was taken away. It is cut off where speckle ends.
func ratioTo(filled *op.Image, in tileOf, speckle looks.Speckle) op.Expr {
	return in.speckled.At().Div(filled.At().Abs().Plus(Faintest)).Clamp(0, 1+8/math.Sqrt(speckle.Looks))
}

// withPatches gives a result back the small, faint patches that it lost, where the input's ratio to it, under a Gaussian,
// lies far from 1. The network takes a lone patch on even ground for speckle, but that is just how a change looks.
func withPatches(filled *op.Image, in tileOf, speckle looks.Speckle) *op.Image {
	const sigma = 3
	shape, deviations := filled.Shape, 1.75+2*in.shared*in.shared // Ground that keeps its speckle has seldom changed.
	ratio := op.Map(shape, ratioTo(filled, in, speckle))
	// The root of a mean of speckle is nearly Gaussian.
	missed := op.Map(shape, meanOfData(ratio, in.valid, sigma).Rectify().Sqrt().Plus(-1))
	deviation := 0.5 / math.Sqrt(samplesIn(speckle, sideOf(sigma)))
	found := op.Map(shape, missed.At().Abs().Times(1/deviation).Plus(-deviations).Clamp(0, 1))
	// Only the middle of a patch is found, so the rest is taken with it.
	taken := meanOfData(found, in.valid, 0.8*sigma).Times(3).Min(op.K(1))
	return op.Map(shape, filled.At().Mul(taken.MulAdd(missed.At(), op.K(1)).Square()))
}

// atLevelOf scales an image so that its broad mean is that of another, from which it differs in detail.
func atLevelOf(level, detail, valid *op.Image) *op.Image {
	const sigma, most = 12, 3 // No bright pixel counts for more than so many.
	shape := level.Shape
	weight := op.Map(shape, op.K(1).Div(meanOfData(level, valid, sigma).Abs().MulAdd(op.K(most), level.At().Abs()).Plus(Faintest)))
	mean := func(m *op.Image) op.Expr { return meanOfData(op.Map(shape, m.At().Mul(weight.At())), valid, sigma) }
	return op.Map(shape, detail.At().Mul(mean(level).Div(mean(detail).Max(op.K(Faintest))).Clamp(0.5, 2)))
}

// pointShare is 1 on a point target, and 0 on other ground.
func pointShare(filled *op.Image) op.Expr {
	return aboveGround(filled).Div(filled.At().Abs().Plus(Faintest)).Times(1.2).Clamp(0, 1)
}

// meanOfData is a Gaussian mean that leaves no-data out. A wide one is made on a coarse grid.
func meanOfData(m, valid *op.Image, sigma float64) op.Expr {
	grid := op.Grid{Factor: 1}
	for grid.Factor < 4 && sigma >= 3*float64(grid.Factor) {
		grid.Factor *= 2
	}
	if grid.Factor > 1 {
		const ofResampling = 0.25 // the variance that the way there and back adds
		sigma = math.Sqrt(math.Pow(sigma/float64(grid.Factor), 2) - ofResampling)
	}
	blur := func(m *op.Image) *op.Image {
		return grid.Grow(op.Blur(grid.Shrink(m, op.Box), sigma), op.Tent, m.Shape)
	}
	if valid == nil {
		return blur(m).At()
	}
	sums := blur(op.Stack(m.Shape, m.At().Mul(valid.At()), valid.At()))
	return sums.Plane(0).Div(sums.Plane(1).Plus(Faintest))
}
