package cpu

import (
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// Winograd's F(4, 3) makes four rows of a filter of three taps with six products, and not twelve: it evaluates
// polynomials at six points. Its groups of rows start at multiples of four, so strips do not change its bits.
const winogradRows, winogradPoints = 4, 6

var (
	winogradWindow = window{first: -1, count: winogradPoints, step: winogradRows, phases: winogradRows}
	// The last point is at infinity. What is added to the product at 1 reaches every row unchanged.
	finitePoints = [winogradPoints - 1]float64{1, -1, 0.5, -0.5, 0}
)

// winograd is a term of a dense layer with a 3x3 kernel, made in that way along y.
type winograd struct {
	source       *node
	index        int // among the operation's terms
	panel, pitch int
}

// suitsWinograd reports whether the products that are spared outweigh moving each plane to the points or back.
func suitsWinograd(term op.Term, planes int) bool {
	return term.Radius == 1 && term.Source.Planes*planes >= 8*(term.Source.Planes+planes)
}

// power is a point to the kth. Infinity takes only a polynomial's highest coefficient.
func power(point, k, highest int) float64 {
	switch {
	case point < len(finitePoints):
		return math.Pow(finitePoints[point], float64(k))
	case k == highest:
		return 1
	}
	return 0
}

// vanishing is the polynomial, from its constant up, that is 0 at the other finite points, and its value at this one.
func vanishing(point int) (coefficients []float64, value float64) {
	coefficients, value = []float64{1}, 1
	for other, root := range finitePoints {
		if other == point {
			continue
		}
		coefficients = slices.Insert(coefficients, 0, 0)
		for k := range len(coefficients) - 1 {
			coefficients[k] -= root * coefficients[k+1]
		}
		if point < len(finitePoints) {
			value *= finitePoints[point] - root
		}
	}
	return coefficients, value
}

// atPoints evaluates a term's kernel, for a layer of some planes.
func atPoints(kernel []float32, planes int) (points [winogradPoints][]float32) {
	row := len(kernel) / 3
	for point := range points {
		_, value := vanishing(point)
		a, b, c := power(point, 0, 2)/value, power(point, 1, 2)/value, power(point, 2, 2)/value
		weights := make([]float32, row)
		for i := range weights {
			weights[i] = float32(a*float64(kernel[i]) + b*float64(kernel[row+i]) + c*float64(kernel[2*row+i]))
		}
		points[point] = grouped(weights, planes)
	}
	return points
}

func (w *winograd) prepare(p *planner, n *node) (scratch int) {
	lines := winogradPoints * (w.source.Planes + n.Planes)
	w.panel = p.caches.panel(n.columns().len())
	w.pitch = pitchFor(w.panel + 2)
	return lines * w.pitch
}

// sparse keeps the coefficients that are not 0. Coefficient k weighs line k·step.
func sparse(coefficients []float64, step int) (taps simd.Taps) {
	for k, coefficient := range coefficients {
		if coefficient != 0 {
			taps.Lines, taps.Weights = append(taps.Lines, k*step), append(taps.Weights, float32(coefficient))
		}
	}
	return taps
}

// winograder is one strip's term. In its scratch, each point has a line for each plane of the source, and then of the result.
type winograder struct {
	*winograd
	tier           *simd.Tier
	weights        *[winogradPoints][]float32
	in, out, sofar *buffer
	scratch, bias  []float32
	toPoints       [winogradPoints]simd.Taps // whose lines count rows of the window
	toRows         [winogradRows]simd.Taps
	forth, back    simd.Sum
	product        simd.Product
}

// start returns what adds the term, and any bias, to sofar, which may be nil, and applies the floor.
func (w *winograd) start(s *strip, n *node, weights *[winogradPoints][]float32, sofar *buffer, bias []float32, floor float32) func(span) {
	g := &winograder{winograd: w, tier: s.tier, weights: weights, in: s.buffer(w.source), out: s.buffer(n), sofar: sofar, scratch: s.scratch, bias: bias}
	perPoint := (g.in.Planes + n.Planes) * w.pitch
	g.forth.Out, g.forth.Rows, g.back.Floor = evenly(nil, perPoint), winogradPoints, &floor
	for point := range g.toPoints {
		coefficients, _ := vanishing(point)
		g.toPoints[point], g.forth.Taps[point] = sparse(coefficients, 1), sparse(coefficients, 1)
	}
	for r := range g.toRows {
		powers := make([]float64, winogradPoints)
		for point := range powers {
			powers[point] = power(point, r, winogradRows-1)
		}
		g.toRows[r] = sparse(powers, perPoint)
	}
	g.product = simd.Product{Rows: n.Planes, OutDown: w.pitch, Floor: noFloor}
	for dx := range 3 {
		for plane := range g.in.Planes {
			g.product.Lines = append(g.product.Lines, plane*w.pitch+dx)
		}
	}
	return func(rows span) {
		g.selectRows(rows)
		for columns := range n.columns().pieces(w.panel) {
			g.compute(columns)
		}
	}
}

// selectRows finds a band, which lies within one group.
func (g *winograder) selectRows(rows span) {
	var window [winogradPoints]int
	g.in.locate(window[:], -g.in.start, winogradWindow.under(rows).first)
	for point, taps := range g.toPoints {
		for t, row := range taps.Lines {
			g.forth.Taps[point].Lines[t] = window[row]
		}
	}
	g.back.Rows = rows.len()
	copy(g.back.Taps[:], g.toRows[rows.first%winogradRows:])
	g.out.locate(g.back.Out.Rows[:rows.len()], 0, rows.first)
	if g.sofar != nil {
		g.sofar.locate(g.back.Start.Rows[:rows.len()], 0, rows.first)
	}
}

func (g *winograder) compute(columns span) {
	g.forth.Columns, g.product.Columns, g.back.Columns = columns.len()+2, op.RoundUp(columns.len(), simd.Lanes), columns.len()
	for plane := range g.in.Planes {
		g.forth.In.Data, g.forth.Out.Data = g.in.from(plane, g.in.start+columns.first-1), g.scratch[plane*g.pitch:]
		g.tier.Sum(&g.forth)
	}
	g.product.Bias = g.bias
	for point, weights := range g.weights {
		useGrouped(&g.product, weights)
		g.product.B = g.scratch[g.forth.Out.Rows[point]:]
		g.product.Out = g.product.B[g.in.Planes*g.pitch:]
		g.tier.Multiply(&g.product)
		g.product.Bias = nil
	}
	for plane := range g.out.Planes {
		g.back.In.Data, g.back.Out.Data = g.scratch[(g.in.Planes+plane)*g.pitch:], g.out.from(plane, columns.first)
		if g.sofar != nil {
			g.back.Start.Data = g.sofar.from(plane, columns.first)
		}
		g.tier.Sum(&g.back)
	}
}
