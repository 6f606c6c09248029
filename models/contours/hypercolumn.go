package contours

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vision/lattice"
)

// hypercolumn holds one value for each edge cell, and last for the no-edge cell.
type hypercolumn [Orientations + 1]op.Expr

// cellsOf reads the hypercolumn that starts at a plane of a state.
func cellsOf(state *op.Image, first int) (h hypercolumn) {
	for i := range h {
		h[i] = state.Plane(first + i)
	}
	return h
}

// drive is the log odds that each cell has from its evidence, which starts at plane first, and from other hypercolumns.
// lateral may be nil.
func drive(evidence *op.Image, first int, lateral *op.Image) (h hypercolumn) {
	for i := range Orientations {
		h[i] = evidence.Plane(first + i)
		if lateral != nil {
			h[i] = h[i].Add(lateral.Plane(i)).Add(lateral.Plane(sharedPlane))
		}
	}
	h[noEdgePlane] = op.K(0)
	return h
}

// state stores the cells' activities.
func (h hypercolumn) state(size op.Shape) *op.Image {
	return op.Stack(size.WithPlanes(1), slices.Concat(h[:], []op.Expr{op.Sum(h[:Orientations]...)})...)
}

func (h hypercolumn) greatest() op.Expr {
	top := h[0]
	for _, cell := range h[1:] {
		top = top.Max(cell)
	}
	return top
}

// softmax turns drives into mean activities, when exactly one cell is on.
func (h hypercolumn) softmax() hypercolumn {
	// Shares under e⁻³⁰ matter to nothing, and would slow a CPU down once they were denormal.
	top, least := h.greatest(), op.K(-30)
	for i := range h {
		h[i] = h[i].Sub(top).Max(least).Exp()
	}
	share := op.K(1).Div(op.Sum(h[:]...))
	for i := range h {
		h[i] = h[i].Mul(share)
	}
	return h
}

// draw turns on exactly one cell, with the probabilities of softmax.
func (h hypercolumn) draw(noise *lattice.Noise) hypercolumn {
	for i := range h {
		h[i] = noise.Perturb(h[i])
	}
	top, zero, unclaimed := h.greatest(), op.K(0), op.K(1)
	for i := range h {
		h[i] = h[i].Less(top).Select(zero, unclaimed)
		unclaimed = unclaimed.Sub(h[i])
	}
	return h
}

// compete updates cells one by one under the printed term K̂0·(Σs − 1)². respond turns log odds into activity.
func (h hypercolumn) compete(cells hypercolumn, exclusion float64, respond func(logOdds op.Expr) op.Expr) hypercolumn {
	slope := op.K(-2 * lattice.Quantise(exclusion))
	excess := op.Sum(cells[:]...).Plus(-0.5)
	for i := range cells {
		others := excess.Sub(cells[i])
		cells[i] = respond(others.MulAdd(slope, h[i]))
		excess = others.Add(cells[i])
	}
	return cells
}
