package fill

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/looks"
)

// broadSigma parts the detail that the bands share from the level that each has of its own.
const broadSigma = 7.5

// Jointly plans a band that shares its boundaries with the file's others.
func (p Params) Jointly(own tile.Survey, others []tile.Survey) tile.Plan {
	f, companions := p.For(own), make([]*Filter, len(others))
	for i, survey := range others {
		companions[i] = p.For(survey)
	}
	f.jointGain = looks.JointGain(own.Estimates, 1+len(others))
	build := func(values, valid, guide *op.Image) tile.Result {
		in := evidence{speckled: f.speckled(values, valid), valid: valid}
		for i, c := range companions {
			hasData := op.Map(values.Shape, op.K(tile.NoCompanion).Less(guide.Plane(i)))
			in.companions = append(in.companions, evidence{speckled: c.speckled(op.Map(values.Shape, guide.Plane(i)), hasData), valid: hasData})
		}
		return tile.Planes(values.Shape, f.encode(f.withoutNoise(f.fill(in, f.Speckle).At())))
	}
	return tile.Plan{Halo: f.guidedHalo(), Scale: f.Scale, Found: f.Found, Notices: f.Notices, Guided: build}
}

// fillJointly finds the boundaries in the mean of a file's bands, which has gain times a band's looks, and fills in both
// that mean and the band between them. It returns the band, and the mean with what is plainly the band's own.
func fillJointly(network *boundary.Network, in evidence, speckle looks.Speckle, gain float64) (alone, mixed *op.Image) {
	shape, all, ofAll := in.speckled.Shape, together(in), speckle
	ofAll.Looks *= gain
	both := diffuse(network, evidence{speckled: op.Stack(shape, all.At(), in.speckled.At()), valid: in.valid}, all.At(), ofAll)
	common, own := op.Map(shape, both.Plane(0).Plus(Faintest)), both.Plane(1)

	// The band keeps its own value at a point, and where it differs from the mean by more than speckle can have left.
	const doubtful, sure = 0.45, 0.7
	ratio := op.Map(shape, own.Div(common.At()).Clamp(0, 2).Plus(-1))
	differs := ratio.At().Abs().Plus(-doubtful).Times(1 / (sure - doubtful))
	fitted := common.At().Mul(ownContrast(common, ratio, in.valid))
	return op.Map(shape, own), op.Map(shape, fitted.Lerp(own, differs.Max(pointShare(common)).Clamp(0, 1)))
}

// ownContrast is the factor that gives the common detail the contrast that it has in one band, by a local regression of the band's excess over it.
func ownContrast(common, excess, valid *op.Image) op.Expr {
	const sigma, leastVariance = 12, 0.01
	shape := common.Shape
	logs := op.Map(shape, common.At().Max(op.K(leastExpected)).Log())
	detail := op.Map(shape, logs.At().Sub(meanOfData(logs, valid, broadSigma)).Clamp(-1, 1))
	moment := func(m *op.Image) op.Expr { return meanOfData(op.Map(shape, detail.At().Mul(m.At())), valid, sigma) }
	return moment(excess).Div(moment(detail).Plus(leastVariance)).Mul(detail.At()).Exp()
}

// together is the mean of a band and its companions, each brought to the band's own level round every pixel.
func together(in evidence) *op.Image {
	shape := in.speckled.Shape
	own := op.Map(shape, in.speckled.At().Rectify())
	sums := op.Stack(shape, own.At(), op.K(1))
	for _, other := range in.companions {
		shared := other.valid
		if in.valid != nil {
			shared = op.Map(shape, other.valid.At().Mul(in.valid.At()))
		}
		matched := other.speckled.At().Rectify().Mul(shared.At()).Mul(broadRatio(own, other.speckled, shared))
		sums = op.Stack(shape, sums.Plane(0).Add(matched), sums.Plane(1).Add(shared.At()))
	}
	// Where a companion has no data, the speckle is toned down to what the network is told.
	mean := op.Map(shape, sums.Plane(0).Div(sums.Plane(1)))
	return op.Map(shape, meanOfData(mean, in.valid, 1).Lerp(mean.At(), sums.Plane(1).Times(1/float64(1+len(in.companions))).Sqrt()))
}

// broadRatio is the geometric mean of the ratio of two bands, where both have data. No bright point sways it.
func broadRatio(own, other, shared *op.Image) op.Expr {
	const block, darkest = 2, 1e-6
	logOf := func(m *op.Image) op.Expr {
		return op.Shrink(op.Map(m.Shape, m.At().Rectify().Mul(shared.At())), block, op.Box).At().Plus(darkest).Log()
	}
	weight := op.Shrink(shared, block, op.Box)
	mean := meanOfData(op.Map(weight.Shape, logOf(own).Sub(logOf(other))), weight, broadSigma/block)
	return op.Grow(op.Map(weight.Shape, mean.Exp()), block, op.Tent, own.Shape).At()
}
