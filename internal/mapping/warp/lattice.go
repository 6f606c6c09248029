package warp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/sentinel1"
)

const (
	// nodeStep is the samples between a lattice's nodes. At 10 m, interpolating over it errs by 3 cm.
	nodeStep = 64
	// The geometry of a node is solved at reliefs of 0, 1 and 2 times heightStep, and is a parabola through those.
	heightStep = 2500.0
)

// lattice is the geometry at the nodes of a mesh.
type lattice struct {
	terrain.Mesh
	points [3][]r3.Vec // at each of those heights
	solved [3][]sentinel1.RangeDoppler
}

// newLattice solves a mesh of samples, which lie at place's whole coordinates.
func (p *Plan) newLattice(width, height int, place func(x, y float64) earth.Place) (*lattice, error) {
	l := &lattice{Mesh: terrain.NewMesh(width, height, nodeStep, place)}
	base, err := p.ground.Base(&l.Mesh)
	if err != nil {
		return nil, err
	}
	for k := range l.points {
		l.points[k], l.solved[k] = make([]r3.Vec, len(base)), make([]sentinel1.RangeDoppler, len(base))
	}
	for i, node := range l.Places {
		foot, up := node.At(base[i]), node.Up()
		for k := range l.points {
			l.points[k][i] = r3.Add(foot, r3.Scale(float64(k)*heightStep, up))
			l.solved[k][i] = p.radar.RangeDoppler(l.points[k][i])
		}
	}
	return l, nil
}

// field is a quantity over a lattice: at each node, the coefficients of a parabola in the relief.
type field struct {
	*terrain.Mesh
	terms [3][]float64
}

func (l *lattice) field(value func(height, node int) float64) field {
	f := field{Mesh: &l.Mesh}
	for k := range f.terms {
		f.terms[k] = make([]float64, len(l.Places))
	}
	for i := range l.Places {
		a, b, c := value(0, i), value(1, i), value(2, i)
		f.terms[0][i], f.terms[1][i], f.terms[2][i] = a, (4*b-3*a-c)/(2*heightStep), (a-2*b+c)/(2*heightStep*heightStep)
	}
	return f
}

func (l *lattice) lines() field {
	return l.field(func(k, i int) float64 { return l.solved[k][i].Line })
}

func (l *lattice) ranges() field {
	return l.field(func(k, i int) float64 { return l.solved[k][i].Range })
}

// lookAngles are from the direction of the Earth's centre, in radians.
func (l *lattice) lookAngles() field {
	return l.field(func(k, i int) float64 {
		radar := l.solved[k][i].Radar
		return math.Acos(r3.Cos(radar, r3.Sub(radar, l.points[k][i])))
	})
}

// tanIncidence is that of level ground at a node.
func (l *lattice) tanIncidence(node int) float64 {
	return tanIncidence(l.Places[node], l.points[0][node], l.solved[0][node].Radar)
}

// tanIncidence is the tangent of the angle between the vertical at a point and the direction to the radar.
func tanIncidence(place earth.Place, point, radar r3.Vec) float64 {
	cos := r3.Cos(place.Up(), r3.Sub(radar, point))
	return math.Sqrt(1-cos*cos) / cos
}

// seen is false if part of the lattice lies behind the radar, and so far from its swath.
func (l *lattice) seen() bool {
	return !slices.ContainsFunc(l.solved[0], func(s sentinel1.RangeDoppler) bool { return !s.Right })
}

// row gives the field's values along a row of samples with the given reliefs.
func (f field) row(y int, reliefs []float32, values []float64) {
	row := f.Row(y)
	for k, x := 0, 0; x < f.Width; k, x = k+1, x+f.Step {
		a, da := row.Span(f.terms[0], k)
		b, db := row.Span(f.terms[1], k)
		c, dc := row.Span(f.terms[2], k)
		reliefs := reliefs[x:min(x+f.Step, f.Width)]
		values := values[x:][:len(reliefs)]
		for i, relief := range reliefs {
			h := float64(relief)
			values[i] = a + h*(b+h*c)
			a, b, c = a+da, b+db, c+dc
		}
	}
}

// extremes bounds a field that only rises or only falls with the relief.
func (f field) extremes(span terrain.Span) (least, most float64) {
	values := make([]float64, 0, 2*len(f.Places))
	for i := range f.Places {
		for _, h := range []float64{span.Low, span.High} {
			values = append(values, f.terms[0][i]+h*(f.terms[1][i]+h*f.terms[2][i]))
		}
	}
	return slices.Min(values), slices.Max(values)
}
