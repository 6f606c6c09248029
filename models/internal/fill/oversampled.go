package fill

import (
	"github.com/bipole/bipole/internal/op"
)

// blocks is the coarse grid on which oversampled speckle is filtered.
type blocks struct {
	op.Grids
	valid, share *op.Image // a tile's mask, and its mean in each block; nil if all is data
}

func newBlocks(size [2]int, valid *op.Image) blocks {
	b := blocks{Grids: op.Grids{X: op.Grid{Factor: size[0]}, Y: op.Grid{Factor: size[1]}}, valid: valid}
	if valid != nil {
		b.share = b.Shrink(valid, op.Box)
	}
	return b
}

// shrink moves a tile to the blocks.
func (b blocks) shrink(in evidence) evidence {
	coarse := evidence{speckled: b.mean(in.speckled), valid: b.hasData(), expected: b.mean(in.expected), shared: in.shared}
	if coarse.expected != nil {
		coarse.expected = op.Map(coarse.expected.Shape, coarse.expected.At().Max(op.K(leastExpected)))
	}
	for _, other := range in.companions {
		coarse.companions = append(coarse.companions, newBlocks([2]int{b.X.Factor, b.Y.Factor}, other.valid).shrink(other))
	}
	return coarse
}

// mean is that of the data in each block, and 0 in a block that has none. It takes nil to nil.
func (b blocks) mean(m *op.Image) *op.Image {
	switch {
	case m == nil:
		return nil
	case b.valid == nil:
		return b.Shrink(m, op.Box)
	}
	sums := b.Shrink(op.Map(m.Shape, m.At().Mul(b.valid.At())), op.Box)
	return op.Map(sums.Shape, sums.At().Div(b.share.At().Max(op.K(Faintest))))
}

// hasData is the mask of the blocks.
func (b blocks) hasData() *op.Image {
	if b.valid == nil {
		return nil
	}
	return op.Map(b.share.Shape, op.K(0).Less(b.share.At()))
}

// enlarge takes filled blocks back to the pixels. Ground is interpolated, but what a point
// has above the ground goes to the pixels that it came from, so that it stays as sharp as it was.
func (b blocks) enlarge(filled, speckled *op.Image) *op.Image {
	fine := speckled.Shape
	power := op.Map(fine, speckled.At().Rectify())
	points := op.Map(filled.Shape, aboveGround(filled))
	ground := b.Grow(op.Map(filled.Shape, filled.At().Sub(points.At())), op.Tent, fine).At()
	kept := b.Grow(op.Map(filled.Shape, points.At().Div(b.mean(power).At().Plus(Faintest))), op.Box, fine).At()
	if b.valid != nil {
		ground = ground.Div(b.Grow(b.hasData(), op.Tent, fine).At().Max(op.K(Faintest))).Mul(b.valid.At())
	}
	return op.Map(fine, kept.MulAdd(power.At(), ground))
}
