package earth

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Table is a projection that another program has worked out, at the nodes of a lattice over some part of the Earth.
// It is cubic between them. Past the lattice it goes straight on, and tells only that a place is far off.
type Table struct {
	local        Projection // in which the lattice is square
	first        r2.Vec
	across, down int
	nodes        []r2.Vec
	east, north  r2.Vec // from node to node, in the middle
}

// tableStep is the metres between nodes. The grids that shift datums are about as fine.
const tableStep = 4000

// NewTable asks for the coordinates of places round a box.
func NewTable(box Box, project func([]Place) ([]r2.Vec, error)) (t *Table, err error) {
	t = &Table{}
	if t.local, err = ByCode(CodeFor(box.Middle())); err != nil {
		return nil, err
	}
	least, most := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, p := range box.Outline() {
		x, y := t.local.Project(p)
		least, most = r2.Vec{X: min(least.X, x), Y: min(least.Y, y)}, r2.Vec{X: max(most.X, x), Y: max(most.Y, y)}
	}
	t.first = r2.Vec{X: math.Floor(least.X/tableStep) - 1, Y: math.Floor(least.Y/tableStep) - 1}
	across, down := most.X/tableStep-t.first.X+3, most.Y/tableStep-t.first.Y+3
	if !(across*down < 2e6) {
		return nil, errors.New("the map is too large for it: give --bounds")
	}
	t.across, t.down = int(across), int(down)
	places := make([]Place, t.across*t.down)
	for i := range places {
		places[i] = t.placeOf(r2.Vec{X: float64(i % t.across), Y: float64(i / t.across)}).Near(box.Middle().Lon)
	}
	if t.nodes, err = project(places); err != nil {
		return nil, err
	}
	middle := t.down/2*t.across + t.across/2
	t.east, t.north = r2.Sub(t.nodes[middle], t.nodes[middle-1]), r2.Sub(t.nodes[middle], t.nodes[middle-t.across])
	if !t.smooth() {
		return nil, errors.New("its map ends or is cut there")
	}
	return t, nil
}

// smooth reports whether each node lies about half way between its neighbours.
func (t *Table) smooth() bool {
	between := func(i, step int) bool {
		before, after := r2.Sub(t.nodes[i], t.nodes[i-step]), r2.Sub(t.nodes[i+step], t.nodes[i])
		return r2.Norm(r2.Sub(after, before)) < r2.Norm(before)/2
	}
	for y := 1; y < t.down-1; y++ {
		for x := 1; x < t.across-1; x++ {
			if i := y*t.across + x; !between(i, 1) || !between(i, t.across) {
				return false
			}
		}
	}
	return true
}

func (t *Table) placeOf(node r2.Vec) Place {
	return t.local.Place((t.first.X+node.X)*tableStep, (t.first.Y+node.Y)*tableStep)
}

// cubic gives the weights of the four nodes round a point of an axis, the first of them, and how far the point is past the last that has four.
func cubic(at float64, nodes int) (weights [4]float64, first int, past float64) {
	held := 1.0
	if at > 1 {
		held = min(at, float64(nodes-2))
	}
	first = min(int(held), nodes-3) - 1
	f := held - float64(first+1)
	return [4]float64{-f * (f - 1) * (f - 2) / 6, (f + 1) * (f - 1) * (f - 2) / 2, -(f + 1) * f * (f - 2) / 2, (f + 1) * f * (f - 1) / 6}, first, at - held
}

func (t *Table) at(node r2.Vec) r2.Vec {
	columns, left, pastX := cubic(node.X, t.across)
	rows, bottom, pastY := cubic(node.Y, t.down)
	sum := r2.Add(r2.Scale(pastX, t.east), r2.Scale(pastY, t.north))
	for y, row := range rows {
		for x, column := range columns {
			sum = r2.Add(sum, r2.Scale(row*column, t.nodes[(bottom+y)*t.across+left+x]))
		}
	}
	return sum
}

// Project interpolates.
func (t *Table) Project(p Place) (x, y float64) {
	x, y = t.local.Project(p)
	at := t.at(r2.Vec{X: x/tableStep - t.first.X, Y: y/tableStep - t.first.Y})
	return at.X, at.Y
}

// Place undoes Project, by Newton's method.
func (t *Table) Place(x, y float64) Place {
	const nudge = 1e-3
	node := r2.Vec{X: float64(t.across / 2), Y: float64(t.down / 2)}
	for range 20 {
		here := t.at(node)
		east, north := r2.Sub(t.at(r2.Add(node, r2.Vec{X: nudge})), here), r2.Sub(t.at(r2.Add(node, r2.Vec{Y: nudge})), here)
		miss := r2.Sub(r2.Vec{X: x, Y: y}, here)
		step := r2.Scale(nudge/r2.Cross(east, north), r2.Vec{X: r2.Cross(miss, north), Y: r2.Cross(east, miss)})
		node = r2.Add(node, step)
		if r2.Norm(step) < 1e-7 {
			break
		}
	}
	return t.placeOf(node)
}
