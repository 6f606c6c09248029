package bcs

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/fill"
)

// The preset clear has the paper's three ideas in another order. Boundaries that know the speckle
// come first, intensity fills in between them, and only then is contrast normalised, against a median.
const (
	// surroundHalo is what the surround adds to the halo of the filling-in.
	surroundHalo = 16
	// saturation is the contrast in dB that local contrast approaches.
	saturation = 5
)

// The surround is read off local histograms of dB over the band's mean, on a coarse grid.
const (
	surroundGrid       = 4
	surroundSize       = 4 // σ, in coarse pixels
	bins, binWidth     = 40, 2.0
	darkestBin         = -50.0
	quantileFromMedian = 0.12
)

func (p Params) clearFill() fill.Params {
	settings := fill.Defaults()
	settings.Looks, settings.Strength = p.Looks, 1.08 // local contrast magnifies what speckle is left
	return settings
}

// clearPlan sets the preset up for one band of intensity.
func (p Params) clearPlan(survey tile.Survey) tile.Plan {
	filter := p.clearFill().For(survey)
	offset := 0.0
	if p.Level > 0 {
		offset = 10*math.Log10(filter.Scale) - 20*math.Log10(p.Level)
	}
	build := func(values, valid *op.Image) tile.Result {
		const darkest = 1e-8
		shape := values.Shape
		surface := op.Map(shape, filter.Intensity(values, valid).Max(op.K(darkest)).Log().Times(10/math.Ln10))
		surround := op.Map(shape, medianSurround(surface, valid))
		difference := surface.At().Sub(surround.At())
		contrast := difference.Div(difference.Times(1.0 / saturation).Square().Plus(1).Sqrt())
		return tile.Result{
			Output: op.Map(shape, contrast.Lerp(surface.At().Plus(offset), op.K(p.Brightness))),
			Stages: []tile.Stage{{Name: "surface", Image: surface}, {Name: "surround", Image: surround}, {Name: "contrast", Image: op.Map(shape, contrast)}},
		}
	}
	return tile.Plan{Halo: filter.Halo() + surroundHalo, Scale: filter.Scale, Found: filter.Found, Notices: filter.Notices, Build: build}
}

// medianSurround is the median of the data nearby. No ship moves it, and it steps where a coast does.
func medianSurround(surface, valid *op.Image) op.Expr {
	const faint = 1e-6
	shrink := func(m *op.Image) *op.Image { return op.Shrink(m, surroundGrid, op.Box) }
	level, weight, total := shrink(surface), op.K(1), op.K(1)
	if valid != nil {
		data := shrink(valid)
		weight, total = data.At(), op.Blur(data, surroundSize).At().Plus(faint)
		level = op.Map(data.Shape, shrink(op.Map(surface.Shape, surface.At().Mul(valid.At()))).At().Div(weight.Plus(faint)))
	}
	// Plane k is the share of the surround that lies over bin k. Each pixel spans two bins, so that no level is favoured.
	histogram := level.WithPlanes(bins)
	over := level.At().Sub(op.Layer().MulAdd(op.K(binWidth), op.K(darkestBin))).MulAdd(op.K(0.5/binWidth), op.K(0.5)).Clamp(0, 1)
	shares := op.Blur(op.Map(histogram, over.Mul(weight)), surroundSize)
	quantile := func(share float64) op.Expr {
		return shares.At().Sub(total.Times(1-share)).Div(shares.At().Sub(shares.Above(1)).Max(op.K(faint))).Clamp(0, 1).Times(binWidth)
	}
	coarse := op.Fold(op.Total, histogram, quantile(0.5-quantileFromMedian), quantile(0.5), quantile(0.5+quantileFromMedian))
	// Other ground nearby still pushes a median to one side of its own kind. The mean of what is like it stays put.
	const alike = 6
	off := op.Layer().MulAdd(op.K(binWidth), op.K(binWidth/2)).Sub(coarse.Plane(1))
	mass := shares.At().Sub(shares.Above(1)).Rectify().Mul(op.K(1).Sub(off.Times(1.0 / alike).Square()).Rectify())
	moments := op.Fold(op.Total, histogram, mass.Mul(off), mass)
	centred := coarse.Plane(1).Add(moments.Plane(0).Div(moments.Plane(1).Plus(faint)))
	fine := op.Grow(op.Stack(level.Shape, coarse.Plane(0), centred, coarse.Plane(2)), surroundGrid, op.Tent, surface.Shape)
	low, median, high := fine.Plane(0), fine.Plane(1), fine.Plane(2)
	// At a strong edge the quantiles part, and the grid cannot say on which side a pixel lies. Its own level can.
	const joined, parted = 3.0, 7.0
	own := surface.At().Plus(-darkestBin).Max(low.Plus(-binWidth / 2)).Min(high.Plus(binWidth / 2))
	return median.Lerp(own, high.Sub(low).Plus(-joined).Times(1/(parted-joined)).Clamp(0, 1)).Plus(darkestBin)
}
