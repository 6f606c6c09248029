package cpu

import (
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// dense makes each row as a product of matrices: the weights, and the source's lines under the kernel.
type dense struct {
	step, number int // in the program, and among the plan's layers
	terms        []denseTerm
	fast         *winograd // a term that is made another way, or nil
	added        *node     // or nil
	floor        float32
}

type denseTerm struct {
	source        *node
	index, radius int // index is among the operation's terms
}

// denseWeights are one program's, in the order that a dense reads them.
type denseWeights struct {
	bias   []float32
	terms  [][]float32
	points [winogradPoints][]float32 // of the fast term
}

var noFloor = float32(math.Inf(-1))

func (p *planner) dense(n *node, o *op.Dense) {
	d := &dense{step: p.stepOf[o], number: len(p.layers), floor: noFloor}
	if o.Rectify {
		d.floor = 0
	}
	for i, term := range o.Terms {
		source := p.nodeOf[term.Source]
		reads := around(source, term.Radius, term.Radius)
		switch {
		case term.Weights == nil:
			d.added = source
		case d.fast == nil && suitsWinograd(term, n.Planes):
			d.fast = &winograd{source: source, index: i}
			reads.y, n.band, n.aligned = winogradWindow, winogradRows, true
		default:
			d.terms = append(d.terms, denseTerm{source, i, term.Radius})
		}
		n.reads = append(n.reads, reads)
	}
	n.stage, p.layers = d, append(p.layers, d)
}

func (d *dense) pack(o *op.Dense) denseWeights {
	packed := denseWeights{bias: o.Bias}
	for _, term := range d.terms {
		packed.terms = append(packed.terms, grouped(o.Terms[term.index].Weights, len(o.Bias)))
	}
	if d.fast != nil {
		packed.points = atPoints(o.Terms[d.fast.index].Weights, len(o.Bias))
	}
	return packed
}

// grouped reorders a matrix with a column for each plane, so that each group of planes has its weights together.
func grouped(weights []float32, planes int) []float32 {
	made := make([]float32, 0, len(weights))
	for group := 0; group < planes; group += simd.ProductRows {
		for row := range slices.Chunk(weights, planes) {
			made = append(made, row[group:][:simd.ProductRows]...)
		}
	}
	return made
}

func useGrouped(p *simd.Product, weights []float32) {
	p.A, p.AGroup, p.ADown, p.AAcross = weights, simd.ProductRows*len(weights)/p.Rows, 1, simd.ProductRows
}

func (d *dense) prepare(p *planner, n *node) {
	if d.fast != nil {
		n.scratch = d.fast.prepare(p, n)
	}
}

func (d *dense) start(s *strip, n *node) func(span) {
	out, columns, weights := s.buffer(n), n.columns(), &s.weights[d.number]
	p := &simd.Product{Rows: n.Planes, Columns: op.RoundUp(columns.len(), simd.Lanes), OutDown: out.step}
	var sofar *buffer // what the next term adds to
	if d.added != nil {
		sofar = s.buffer(d.added)
	}
	plain := func(rows span) {
		for y := rows.first; y < rows.end; y++ {
			p.Out, p.Start, p.Bias = out.data[out.rowAt(y)+columns.first:], nil, weights.bias
			if sofar != nil {
				p.Start, p.StartDown = sofar.data[sofar.rowAt(y)+columns.first:], sofar.step
			}
			for i, term := range d.terms {
				p.Floor = d.floor
				if i+1 < len(d.terms) || d.fast != nil {
					p.Floor = noFloor
				}
				term.selectRows(p, weights.terms[i], s.buffer(term.source), columns.first, y)
				s.tier.Multiply(p)
				p.Start, p.StartDown, p.Bias = p.Out, p.OutDown, nil
			}
		}
	}
	switch {
	case d.fast == nil:
		return plain
	case len(d.terms) == 0:
		return d.fast.start(s, n, &weights.points, sofar, weights.bias, d.floor)
	}
	fast := d.fast.start(s, n, &weights.points, out, nil, d.floor)
	return func(rows span) {
		plain(rows)
		fast(rows)
	}
}

// selectRows sets the two factors for row y, from column x.
func (t *denseTerm) selectRows(p *simd.Product, weights []float32, source *buffer, x, y int) {
	depth := len(weights) / p.Rows
	useGrouped(p, weights)
	p.B, p.Lines = source.data, slices.Grow(p.Lines[:0], depth)[:depth]
	lines := p.Lines
	for dy := -t.radius; dy <= t.radius; dy++ {
		row := source.rowAt(y+dy) + x
		for dx := -t.radius; dx <= t.radius; dx++ {
			for plane := range lines[:source.Planes] {
				lines[plane] = row + dx + plane*source.step
			}
			lines = lines[source.Planes:]
		}
	}
}
