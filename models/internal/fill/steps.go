package fill

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/looks"
)

// evidence is a band's tile, and what else is known of its ground. All but speckled may be empty.
type evidence struct {
	speckled   *op.Image
	valid      *op.Image  // 1 on data, and 0 elsewhere
	expected   *op.Image  // in proportion to the ground, as far as other dates show it
	shared     float64    // how much of its speckle those dates have too
	companions []evidence // the file's other bands, each with a mask
}

// fill despeckles a tile, on a coarser grid if its speckle is oversampled.
func (f *Filter) fill(in evidence, speckle looks.Speckle) *op.Image {
	if f.oversampling.Widest() == 1 {
		return f.fillGrains(in, speckle)
	}
	b := newBlocks(f.oversampling.Block, in.valid)
	return b.enlarge(f.fillGrains(b.shrink(in), f.oversampling.Averaged(speckle)), in.speckled)
}

// fillGrains takes a tile whose pixels are about as large as the grains of its speckle.
func (f *Filter) fillGrains(in evidence, speckle looks.Speckle) *op.Image {
	const caution = 0.06 // At one look it halves the false spots, and costs no accuracy.
	speckle.Looks = (speckle.Looks - caution) / (f.params.Strength * f.params.Strength)
	network, seen := boundary.Fitted[f.params.Quality](), in.speckled.At().Rectify()
	var conserved, filled *op.Image // the first has the band's sum
	switch {
	case in.expected != nil:
		conserved = diffuse(network, in, seen.Div(in.expected.At()), speckle)
		filled = withPatches(conserved, in, speckle, 2.8, 1.7+2*in.shared*in.shared) // Ground that keeps its speckle has seldom changed.
	case in.companions != nil:
		conserved, filled = fillJointly(network, in, speckle, f.jointGain)
		filled = withPatches(filled, in, speckle, 3.2, 1.7)
	default:
		conserved = diffuse(network, in, seen, speckle)
		filled = conserved
	}
	for _, wave := range f.waves {
		block := f.oversampling.Block
		filled = withWave(filled, in, speckle, looks.Wave{X: wave.X * float64(block[0]), Y: wave.Y * float64(block[1])})
	}
	if filled == conserved {
		return filled
	}
	return op.Map(filled.Shape, atLevelOf(conserved, filled, in.valid).At().Lerp(conserved.At(), pointShare(conserved)))
}
