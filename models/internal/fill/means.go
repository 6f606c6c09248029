package fill

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/looks"
)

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

// atLevelOf scales an image so that its broad mean is that of another, from which it differs in detail.
func atLevelOf(level, detail, valid *op.Image) *op.Image {
	const sigma, most = 12, 3 // No bright pixel counts for more than so many.
	shape := level.Shape
	weight := op.Map(shape, op.K(1).Div(meanOfData(level, valid, sigma).Abs().MulAdd(op.K(most), level.At().Abs()).Plus(Faintest)))
	mean := func(m *op.Image) op.Expr { return meanOfData(op.Map(shape, m.At().Mul(weight.At())), valid, sigma) }
	return op.Map(shape, detail.At().Mul(mean(level).Div(mean(detail).Max(op.K(Faintest))).Clamp(0.5, 2)))
}
