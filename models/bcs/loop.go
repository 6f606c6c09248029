package bcs

import "github.com/bipole/bipole/internal/op"

// loop builds stages 3 and 4 of one scale. A grid is named by its factor: how many times coarser than the image it is.
type loop struct {
	Params
	schedule
	waves
	scale       int
	simpleCells *op.Image
	data        mask
	full        op.Shape

	inputs map[int]*op.Image  // Gf·c, on the cells' grid and the coarser ones
	pooled map[int]inhibition // what each of those causes by itself
}

func (n *network) newLoop(scale int, simpleCells *op.Image, data mask, w waves, full op.Shape) *loop {
	l := &loop{n.Params, n.schedules[scale], w, scale, simpleCells, data, full, map[int]*op.Image{}, map[int]inhibition{}}
	own := l.cells.Factor
	l.inputs[own] = op.Map(coarser(full, own), data.shrink(own).keep(l.input(own)))
	for _, coarseness := range []int{2, 4} {
		l.inputs[coarseness*own] = op.Shrink(l.inputs[own], coarseness, op.Box)
	}
	return l
}

// input is Gf·c (Eq. 17) on a grid.
func (l *loop) input(factor int) op.Expr {
	if l.inputs[factor] != nil {
		return l.inputs[factor].At()
	}
	return l.complexCells(l.simpleCells, l.full, factor).Times(l.FeedforwardGain)
}

func (l *loop) inputsInhibition(factor int) inhibition {
	if l.pooled[factor].Image == nil {
		l.pooled[factor] = l.pool(l.inputs[factor], factor)
	}
	return l.pooled[factor]
}

// detailGain allows for the feedback that the input's detail would have caused.
const detailGain = 1.15

// boundaries runs the loop, and returns y (Eq. 30) at full size.
func (l *loop) boundaries() *op.Image {
	var detail *op.Image
	if l.detail != 0 {
		// It comes first, so that the simple cells need not be kept through the loop.
		detail = op.Fold(op.Total, coarser(l.full, l.detail), l.complexCells(l.simpleCells, l.full, l.detail))
	}
	factor := l.factorAfter(-1)
	excitation, inhibitions := l.input(factor), []inhibition{l.inputsInhibition(max(factor, l.cells.Factor))}
	for i, r := range l.rounds {
		competing := op.Map(coarser(l.full, factor), l.competition(excitation, l.on(factor, inhibitions[i])))
		lobes := op.Bank(competing, r.lobes)
		z := l.data.shrink(factor).keep(l.feedback(competing.At(), l.bipole(lobes.At(), lobes.Above(orientations))))
		feedback, next := op.Map(competing.Shape, z), l.factorAfter(i)
		if l.foresees && i+1 == len(l.rounds) {
			// Nothing then needs the feedback as an image, unless it moves to a finer grid.
			inhibitions = append(inhibitions, foresee(inhibitions[0], inhibitions[i-1], inhibitions[i]))
		} else {
			inhibitions, z = append(inhibitions, l.inputsInhibition(factor).plus(l.pool(feedback, factor))), feedback.At()
		}
		if next != factor {
			// Its blocks lie closer to the fine feedback than any smoother interpolation does.
			z = op.Grow(feedback, factor/next, op.Box, coarser(l.full, next)).At()
		}
		excitation, factor = z.Add(l.input(next)), next
	}
	competing := l.competition(excitation, l.on(factor, inhibitions[len(l.rounds)]))
	var boundary *op.Image
	if detail == nil {
		boundary = op.Fold(op.Total, coarser(l.full, factor), competing)
	} else {
		// Most of y is in proportion to the input, so that part is exchanged for its like from the finer grid.
		slope := detailGain * l.CompetitionSaturation / l.CompetitionDecay
		rest := op.Fold(op.Total, coarser(l.full, factor), l.input(factor).MulAdd(op.K(-slope), competing))
		grown := op.Grow(rest, factor/l.detail, op.Cubic, detail.Shape)
		boundary, factor = op.Map(detail.Shape, detail.At().MulAdd(op.K(slope*l.FeedforwardGain), grown.At()).Rectify()), l.detail
	}
	if factor == 1 {
		return boundary
	}
	return op.Map(l.full.WithPlanes(1), op.Grow(boundary, factor, op.Cubic, l.full).At().Rectify())
}
