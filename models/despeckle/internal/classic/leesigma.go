package classic

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bipole/bipole/internal/op"
)

// TargetQuantile is the share of a scene that is darker than a point target.
const TargetQuantile = 0.98

// targetSize is how many of a 3×3 window's pixels a target has more than.
const targetSize = 5

// LeeSigma is the improved sigma filter (Lee and others, 2009): Kuan's estimate from
// the pixels in the range that holds the given share of speckle round a 3×3 estimate.
// Clusters of pixels above bright are point targets, and stay as they are.
func (b Band) LeeSigma(radius int, looks, share, bright float64) *op.Image {
	pixel := b.Values.At()
	prior := b.Kuan(1, looks).At()
	low, high, noise := sigmaRange(looks, share)
	// No-data is 0, and so is never above the lower bound.
	near := within(b.Values, radius, prior.Times(low), prior.Times(high))
	estimate := leastSquares(pixel, moments{near.count.Max(op.K(1)), near.sum, near.sumOfSquares}, noise)
	filtered := b.image(near.count.Select(estimate, pixel))
	return b.image(b.pointTargets(bright).Select(pixel, filtered.At()))
}

// within sums the window's pixels that lie strictly between two bounds. Its count may be 0.
func within(m *op.Image, radius int, low, high op.Expr) moments {
	offsets := square(radius)
	sums := accumulate(m.Shape, []op.Expr{op.K(0), op.K(0), op.K(0)}, len(offsets), func(i int, sums []op.Expr) []op.Expr {
		v := m.Near(offsets[i].X, offsets[i].Y)
		inside := low.Less(v).Mul(v.Less(high))
		kept := inside.Mul(v)
		return []op.Expr{sums[0].Add(inside), sums[1].Add(kept), kept.MulAdd(kept, sums[2])}
	})
	all := op.Stack(m.Shape, sums...) // A formula that also used them would have too many values alive.
	return moments{all.Plane(0), all.Plane(1), all.Plane(2)}
}

// pointTargets is not 0 on the bright pixels in and beside the core of a cluster.
func (b Band) pointTargets(bright float64) op.Expr {
	lit := b.image(op.K(bright).Less(b.Values.At()))
	core := b.image(op.K(targetSize).Less(boxSum(lit, 1)).Mul(lit.At()))
	return boxSum(core, 1).Mul(lit.At())
}

// sigmaRange is the range (I₁, I₂) that holds a share ξ of speckle and keeps its mean
// at 1, and the variance η² within it. The paper tabulates them for 1 to 4 looks.
func sigmaRange(looks, share float64) (low, high, variance float64) {
	mass := func(order float64) float64 {
		return mathext.GammaIncReg(order, looks*high) - mathext.GammaIncReg(order, looks*low)
	}
	narrow, wide := 0.0, 100.0
	for range 60 {
		// The mean is 1 when I·exp(−I) is equal at both ends.
		width := (narrow + wide) / 2
		low = width / math.Expm1(width)
		high = low + width
		if mass(looks) < share {
			narrow = width
		} else {
			wide = width
		}
	}
	return low, high, (looks+1)/looks*mass(looks+2)/mass(looks) - 1
}
