package cpu

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// longestPass is the most steps that one wavefront takes.
const longestPass = 64

// diffusion takes several steps in one pass down the image, each step a row
// behind the one before, so that all but the first find their rows in cache.
//
// Its state is a ring of records, one for each row of each plane. A record holds the even and
// the odd pixels apart, so that a red-black step works on whole vectors: first the
// simd.Terms of each, then one copy of F, or two for Jacobi.
type diffusion struct {
	links, source, initial *node
	steps, copies          int
	relax                  []float64 // nil for Jacobi

	// columns reach as far past the wanted ones as the steps do. Nothing flows across their ends.
	columns span
	inside  []uint32
	half    int // samples of one parity, in whole cache lines
	record  int
	ring    int
}

func (p *planner) diffusion(n *node, o *op.Diffusion) {
	// A pass is even, to keep the colours in step, and short enough that strips overlap little.
	longest := min(max(n.Height/12&^1, 8), longestPass)
	passes := op.CeilDiv(o.Steps, longest)
	length := op.RoundUp(op.CeilDiv(o.Steps, passes), 2)
	result := p.nodeOf[o.Start]
	for done := 0; done < o.Steps; done += length {
		d := &diffusion{links: p.nodeOf[o.Links], source: p.nodeOf[o.Source], initial: result, steps: min(length, o.Steps-done), copies: 2}
		if o.Relax != nil {
			d.relax, d.copies = o.Relax[done:done+d.steps], 1
		}
		result = n
		if done+length < o.Steps {
			result = p.add(&node{layout: layout{Shape: n.Shape}})
		}
		result.stage, result.lead = d, 2*d.steps
		for i, source := range []*node{d.source, d.initial, d.links} {
			above := i / 2 // the links that come down to the row
			result.reads = append(result.reads, read{source: source, x: between(-d.steps, d.steps), y: between(d.steps-above, d.steps), clipped: true})
		}
	}
}

func (d *diffusion) prepare(p *planner, n *node) {
	d.columns = n.reads[0].columns(n.wanted.columns)
	d.columns.first = lineStart(d.columns.first)
	d.half = op.RoundUp(op.CeilDiv(d.columns.len(), 2), simd.Lanes)
	d.inside = make([]uint32, 2*d.half+2)
	for x := range d.columns.len() {
		d.inside[x+1] = simd.Open
	}
	d.record = pitchFor(d.stateAt(d.copies, 0))
	n.band = p.caches.diffusionBand(d.record)
	d.ring = min(d.steps+n.band+1, n.Height)
	n.state = n.Planes * d.ring * d.record
}

// termsAt and stateAt are places in a record. A cache line of zeros lies on either side of each line of F.
func (d *diffusion) termsAt(parity int) int { return parity * simd.Terms * d.half }

func (d *diffusion) stateAt(copy, parity int) int {
	return d.termsAt(2) + simd.Lanes + (2*copy+parity)*(d.half+simd.Lanes)
}

// diffuser is one strip's diffusion.
type diffuser struct {
	*diffusion
	*strip
	node    *node
	top     int   // the row of records[0]
	records []int // of the rows from the one above the band to the last that has entered
	admit   simd.Admission
	step    simd.Relaxation
	merge   simd.Merging
}

func (d *diffusion) start(s *strip, n *node) func(span) {
	w := &diffuser{diffusion: d, strip: s, node: n, records: make([]int, n.band+d.steps+1)}
	w.admit = simd.Admission{OddTerms: d.termsAt(1), OddState: d.stateAt(0, 1) - d.stateAt(0, 0), Inside: d.inside, Half: d.half}
	w.step.Half, w.merge.Odd = d.half, w.admit.OddState
	state, wanted, all := s.states[n.index], s.schedule.share(n).rows, span{0, n.Height}
	clear(state)
	return func(rows span) {
		w.top = rows.first - 1
		for i := range w.records {
			// A missing neighbour's weight is 0, so any finite row can stand in for it.
			w.records[i] = min(max(w.top+i, 0), n.Height-1) % d.ring * d.record
		}
		for plane := range n.Planes {
			w.step.State = state[plane*d.ring*d.record:]
			if entering := (span{rows.first + d.steps, rows.end + d.steps}).within(all); !entering.empty() {
				w.enter(plane, entering)
			}
			for step := range d.steps {
				ahead := d.steps - 1 - step
				if active := (span{max(rows.first, wanted.first-2*ahead) + ahead, rows.end + ahead}).within(all); !active.empty() {
					w.advance(step, active)
				}
			}
			if leaving := rows.within(wanted); !leaving.empty() {
				w.leave(plane, leaving)
			}
		}
	}
}

// enter fills the records of new rows.
func (w *diffuser) enter(plane int, rows span) {
	a, links := &w.admit, w.buffer(w.links)
	selectRows := func(band *simd.Band, image *buffer, plane, dy int) {
		band.Data = image.from(plane, 0)
		image.locate(band.Rows[:rows.len()], w.columns.first, rows.first+dy)
	}
	selectRows(&a.Right, links, op.LinkRight, 0)
	selectRows(&a.Up, links, op.LinkDown, -1)
	selectRows(&a.Down, links, op.LinkDown, 0)
	selectRows(&a.Decay, links, op.LinkDecay, 0)
	selectRows(&a.Source, w.buffer(w.source), plane, 0)
	selectRows(&a.Start, w.buffer(w.initial), plane, 0)
	a.Terms.Data, a.State.Data, a.Rows = w.step.State, w.step.State[w.stateAt(0, 0):], rows.len()
	for r := range rows.len() {
		y := rows.first + r
		a.Terms.Rows[r], a.State.Rows[r] = w.records[y-w.top], w.records[y-w.top]
		a.OpenAbove[r], a.OpenBelow[r] = openIf(y > 0), openIf(y+1 < w.node.Height)
	}
	w.tier.Admit(a)
}

func openIf(holds bool) uint32 {
	if holds {
		return simd.Open
	}
	return 0
}

// advance takes one step on some rows.
func (w *diffuser) advance(step int, rows span) {
	w.step.Records, w.step.Rows = w.records[rows.first-1-w.top:], rows.len()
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
	w.tier.Relax(&w.step)
}

// leave delivers rows that have taken every step.
func (w *diffuser) leave(plane int, rows span) {
	m, out, columns := &w.merge, w.buffer(w.node), w.node.columns()
	m.Out.Data, m.In.Data = out.from(plane, columns.first), w.step.State[w.stateAt(w.steps%w.copies, 0)+(columns.first-w.columns.first)/2:]
	m.Rows, m.Columns = rows.len(), columns.within(w.columns).len()
	out.locate(m.Out.Rows[:m.Rows], 0, rows.first)
	copy(m.In.Rows[:], w.records[rows.first-w.top:])
	w.tier.Merge(m)
}
