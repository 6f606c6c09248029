package terrain

import "github.com/bipole/bipole/internal/mapping/earth"

// Mesh is a rectangle of samples on the ground. What varies smoothly over it is solved at nodes,
// one for every Step samples each way from the first, and is bilinear between them.
type Mesh struct {
	Width, Height, Step int
	Places              []earth.Place // of the nodes, row by row; the last ones lie past the samples
}

// NewMesh asks where each node is. Longitudes are made continuous.
func NewMesh(width, height, step int, place func(x, y float64) earth.Place) Mesh {
	m := Mesh{Width: width, Height: height, Step: step}
	down := (height+step-1)/step + 1
	m.Places = make([]earth.Place, m.Across()*down)
	for i := range m.Places {
		m.Places[i] = place(float64(i%m.Across()*step), float64(i/m.Across()*step))
		if i > 0 {
			m.Places[i] = m.Places[i].Near(m.Places[0].Lon)
		}
	}
	return m
}

// MeshOver spans a box with four nodes, to bound the heights in it.
func MeshOver(box earth.Box) *Mesh {
	const side = 1024
	return new(NewMesh(side, side, side, func(x, y float64) earth.Place {
		return earth.Place{Lon: box.West + (box.East-box.West)*x/side, Lat: box.South + (box.North-box.South)*y/side}
	}))
}

// Across is the number of nodes in a row.
func (m *Mesh) Across() int { return (m.Width+m.Step-1)/m.Step + 1 }

// Row is a row of samples, between two of nodes.
type Row struct {
	above, below    int // the first node of each
	weight, perStep float64
}

// Row finds the nodes of a row.
func (m *Mesh) Row(y int) Row {
	above := y / m.Step * m.Across()
	return Row{above, above + m.Across(), float64(y%m.Step) / float64(m.Step), 1 / float64(m.Step)}
}

// Span takes a value at each node, and returns it at the sample k·Step of the row,
// with how much it grows from each sample to the next until the next multiple.
func (r Row) Span(nodes []float64, k int) (value, slope float64) {
	top, bottom := nodes[r.above+k:], nodes[r.below+k:]
	left, right := top[0]+r.weight*(bottom[0]-top[0]), top[1]+r.weight*(bottom[1]-top[1])
	return left, (right - left) * r.perStep
}
