package boundary

import (
	"math"
	"sync"

	"github.com/bipole/bipole/internal/op"
)

// BipolePlanes is the number of planes in which bipole cells report.
const BipolePlanes = 4

const (
	// With this many, no line strays by a pixel from the nearest bipole's tips.
	orientations       = 48
	simpleOrientations = 8
	simpleLength       = 8 // pixels
	simpleWidth        = 0.7
	cellsInALobe       = 3
)

// lines finds long, faint, thin features as Mingolla, Ross and Grossberg's boundary system does: a shunting
// centre-surround contrast, short oriented cells, and bipole cells that sum those along a line on both sides.
// Its planes are the most, over orientations, that both lobes find of a bright and of a dark line, and that either does.
func lines(intensity *op.Image) *op.Image {
	shape, centre := intensity.Shape, intensity.At()
	contrast := op.Map(shape, centre.Div(centre.Add(surroundOf(intensity)).Plus(darkest)))
	// Its level on even ground depends on the looks.
	contrast = op.Map(shape, contrast.At().Sub(surroundOf(contrast)))
	lobes := op.Bank(op.Bank(contrast, simpleCells()), bipoleLobes())
	// A layer takes two neighbouring orientations, which read much the same pixels, and so halves the passes over the results.
	var found [2][]op.Expr
	for i := range found {
		one, other := lobes.Above(i*orientations/2), lobes.Above(i*orientations/2+orientations)
		more, less := one.Max(other), one.Min(other)
		// The weaker lobe counts most, so that a line is completed across a gap but not drawn past its end.
		negated := less.Times(-1)
		found[i] = []op.Expr{less.MulAdd(op.K(1.5), more), more.MulAdd(op.K(-1.5), negated), more, negated}
	}
	for plane, e := range found[1] {
		found[0][plane] = found[0][plane].Max(e)
	}
	return op.Fold(op.Greatest, shape.WithPlanes(orientations/2), found[0]...)
}

// surroundOf is a round mean whose σ is about 4.5 pixels, made on a coarse grid.
func surroundOf(m *op.Image) op.Expr {
	const factor = 4
	return op.Grow(op.Blur(op.Shrink(m, factor, op.Box), 1), factor, op.Tent, m.Shape).At()
}

// simpleCells each take the mean along a short line.
var simpleCells = sync.OnceValue(func() []op.Kernel {
	const reach, least = simpleLength/2 + 1, 0.25
	const gain = 3 // brings a lobe's response to one-look speckle near 1
	kernels := make([]op.Kernel, simpleOrientations)
	for k := range kernels {
		sin, cos := math.Sincos(math.Pi * float64(k) / simpleOrientations)
		total := 0.0
		for dy := -reach; dy <= reach; dy++ {
			for dx := -reach; dx <= reach; dx++ {
				along, across := float64(dx)*cos+float64(dy)*sin, (float64(dy)*cos-float64(dx)*sin)/simpleWidth
				if weight := min(simpleLength/2+0.5-math.Abs(along), 1) * math.Exp(-across*across/2); weight > least {
					kernels[k], total = append(kernels[k], op.Tap{DX: dx, DY: dy, Weight: weight}), total+weight
				}
			}
		}
		for t := range kernels[k] {
			kernels[k][t].Weight *= gain / total
		}
	}
	return kernels
})

// bipoleLobes lay simple cells end to end: one lobe for each even orientation, one for each odd one, and then the opposite ones.
var bipoleLobes = sync.OnceValue(func() []op.Kernel {
	kernels := make([]op.Kernel, 2*orientations)
	for k := range kernels {
		sin, cos := math.Sincos(math.Pi * float64(k) / orientations)
		lobe := &kernels[k/orientations*orientations+k%2*orientations/2+k%orientations/2]
		nearest := (k*simpleOrientations + orientations/2) / orientations % simpleOrientations
		for cell := range cellsInALobe {
			distance := (float64(cell) + 0.5) * simpleLength
			*lobe = append(*lobe, op.Tap{DX: int(math.Round(distance * cos)), DY: int(math.Round(distance * sin)), Plane: nearest, Weight: 1})
		}
	}
	return kernels
})
