package cpu

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// coupled has one ring for all planes. A record holds F and the source of each plane. Before them lie the
// simd.Terms of a source of 1, which the planes share: once for the ends of the scales, and once for their middle.
type coupled struct {
	wavefront
	*op.Coupled
	ones []float32
}

func (p *planner) coupled(n *node, o *op.Coupled) {
	all := wavefront{links: p.nodeOf[o.Links], source: p.nodeOf[o.Source], initial: p.nodeOf[o.Start], steps: 2 * o.Sweeps}
	p.inPasses(n, all, func(pass wavefront, _ int) stage { return &coupled{wavefront: pass, Coupled: o} })
}

func (c *coupled) prepare(p *planner, n *node) {
	c.chooseColumns(n)
	c.reserve(p, n, c.stateAt(n.Planes, 0), 1)
	c.ones = slices.Repeat([]float32{1}, 2*c.half)
}

// termsAt and stateAt are places in a record. A plane's source lies two lines after its F.
func (c *coupled) termsAt(plane, parity int) int {
	middle := plane % op.CoupledScales % 2
	return (2*middle + parity) * simd.Terms * c.half
}

func (c *coupled) stateAt(plane, parity int) int {
	return 4*simd.Terms*c.half + simd.Lanes + (4*plane+parity)*c.line()
}

// coupler is one strip's coupled diffusion.
type coupler struct {
	*coupled
	front  *front
	state  []float32
	split  simd.Splitting
	planes [op.CoupledPlanes]simd.CoupledRelaxation
}

func (c *coupled) start(s *strip, n *node) func(span) {
	w := &coupler{coupled: c, front: c.newFront(s, n), state: s.states[n.index]}
	w.split = simd.Splitting{Odd: c.line(), Inside: c.inside[1:]}
	for plane := range w.planes {
		step := &w.planes[plane]
		step.Relaxation = simd.Relaxation{State: w.state, Half: c.half, Factor: float32(c.Factor), Keep: 1 - float32(c.Factor)}
		step.Source = 2 * c.line()
		for i, neighbour := range c.Neighbours(plane) {
			step.Neighbours[i], step.Links[i] = c.stateAt(neighbour.Plane, 0)-c.stateAt(plane, 0), float32(neighbour.Link)
		}
	}
	return func(rows span) {
		w.front.moveTo(rows)
		w.front.pass(rows, w.enter, w.advance, w.leave)
	}
}

func (w *coupler) enter(rows span) {
	f, a := w.front, &w.front.admit
	f.selectLinks(rows)
	a.Source.Data = w.ones
	w.split.Out.Rows, w.split.Rows, w.split.Columns = a.State.Rows, rows.len(), 2*w.half
	for plane, step := range &w.planes {
		own := w.state[w.stateAt(plane, 0):]
		if plane < 2 { // the first at an end of the scales, and the first in their middle
			a.Leak = step.Links[0] + step.Links[1] + step.Links[2] + step.Links[3]
			a.Terms.Data, a.State.Data = w.state[w.termsAt(plane, 0):], own
			f.selectRows(&a.Start, w.initial, plane, rows)
			f.tier.Admit(a)
		} else {
			w.take(own, w.initial, plane, rows)
		}
		w.take(own[step.Source:], w.source, plane, rows)
	}
}

// take splits new rows of an image's plane into their records.
func (w *coupler) take(even []float32, image *node, plane int, rows span) {
	w.split.Out.Data = even
	w.front.selectRows(&w.split.In, image, plane, rows)
	w.front.tier.Split(&w.split)
}

func (w *coupler) advance(step int, rows span) {
	for plane := range w.planes {
		p := &w.planes[plane]
		p.Records, p.Rows = w.front.recordsFrom(rows.first-1), rows.len()
		for r := range p.Colours {
			own := (rows.first + r + plane + step) & 1
			p.Colours[r] = simd.Colour{Terms: w.termsAt(plane, own), Now: w.stateAt(plane, own), Beside: w.stateAt(plane, 1-own) + own - 1}
		}
		w.front.tier.Couple(p)
	}
}

func (w *coupler) leave(rows span) {
	for plane := range w.planes {
		w.front.deliver(plane, rows, w.state[w.stateAt(plane, 0):])
	}
}
