package cpu

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// diffusion has a ring for each plane. A record holds the simd.Terms of each parity, then one copy of F, or two for Jacobi.
type diffusion struct {
	wavefront
	copies int
	relax  []float64 // nil for Jacobi
}

func (p *planner) diffusion(n *node, o *op.Diffusion) {
	all := wavefront{links: p.nodeOf[o.Links], source: p.nodeOf[o.Source], initial: p.nodeOf[o.Start], steps: o.Steps}
	p.inPasses(n, all, func(pass wavefront, done int) stage {
		if o.Relax == nil {
			return &diffusion{pass, 2, nil}
		}
		return &diffusion{pass, 1, o.Relax[done:]}
	})
}

func (d *diffusion) prepare(p *planner, n *node) {
	d.chooseColumns(n)
	d.reserve(p, n, d.stateAt(d.copies, 0), n.Planes)
}

// termsAt and stateAt are places in a record.
func (d *diffusion) termsAt(parity int) int { return parity * simd.Terms * d.half }

func (d *diffusion) stateAt(copy, parity int) int {
	return d.termsAt(2) + simd.Lanes + (2*copy+parity)*d.line()
}

// diffuser is one strip's diffusion.
type diffuser struct {
	*diffusion
	front *front
	plane int
	step  simd.Relaxation
}

func (d *diffusion) start(s *strip, n *node) func(span) {
	w := &diffuser{diffusion: d, front: d.newFront(s, n), step: simd.Relaxation{Half: d.half}}
	return func(rows span) {
		w.front.moveTo(rows)
		for w.plane = range n.Planes {
			w.step.State = s.states[n.index][w.plane*d.ring*d.record:]
			w.front.pass(rows, w.enter, w.advance, w.leave)
		}
	}
}

func (w *diffuser) enter(rows span) {
	f, a := w.front, &w.front.admit
	f.selectLinks(rows)
	f.selectRows(&a.Source, w.source, w.plane, rows)
	f.selectRows(&a.Start, w.initial, w.plane, rows)
	a.Terms.Data, a.State.Data = w.step.State, w.step.State[w.stateAt(0, 0):]
	f.tier.Admit(a)
}

func (w *diffuser) advance(step int, rows span) {
	w.step.Records, w.step.Rows = w.front.recordsFrom(rows.first-1), rows.len()
	if w.relax != nil {
		parity := (rows.first + step) & 1
		w.update([2]int{parity, 1 - parity}, 0, 0, float32(w.relax[step]))
		return
	}
	for parity := range 2 {
		w.update([2]int{parity, parity}, step&1, 1-step&1, 1)
	}
}

// update moves the pixels of one parity in each row, by turns, from a copy of F to another, or to the same.
func (w *diffuser) update(parities [2]int, from, to int, factor float32) {
	for r, own := range parities {
		w.step.Colours[r] = simd.Colour{Terms: w.termsAt(own), Now: w.stateAt(from, own), Next: w.stateAt(to, own), Beside: w.stateAt(from, 1-own) + own - 1}
	}
	w.step.Factor, w.step.Keep = factor, 1-factor
	w.front.tier.Relax(&w.step)
}

func (w *diffuser) leave(rows span) {
	w.front.deliver(w.plane, rows, w.step.State[w.stateAt(w.steps%w.copies, 0):])
}
