package cpu

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// longestPass is the most steps that one wavefront takes.
const longestPass = 64

// wavefront takes several steps of a diffusion in one pass down the image, each step a row
// behind the one before, so that all but the first find their rows in cache.
//
// Its state is a ring of records, one for each row. A record holds the even and
// the odd pixels apart, so that a red-black step works on whole vectors.
type wavefront struct {
	links, source, initial *node
	steps                  int

	// columns reach as far past the wanted ones as the steps do. Nothing flows across their ends.
	columns span
	inside  []uint32
	half    int // samples of one parity, in whole cache lines
	record  int
	ring    int
}

// inPasses makes n the last of a chain of wavefronts, given the first's images and all the steps.
// stageOf gets each of them, and the steps before it.
func (p *planner) inPasses(n *node, all wavefront, stageOf func(pass wavefront, done int) stage) {
	// A pass is even, to keep the colours in step, and short enough that strips overlap little.
	longest := min(max(n.Height/12&^1, 8), longestPass)
	length := op.RoundUp(op.CeilDiv(all.steps, op.CeilDiv(all.steps, longest)), 2)
	pass := all
	for done := 0; done < all.steps; done += length {
		pass.steps = min(length, all.steps-done)
		result := n
		if done+length < all.steps {
			result = p.add(&node{layout: layout{Shape: n.Shape}})
		}
		result.stage, result.lead = stageOf(pass, done), 2*pass.steps
		for i, source := range []*node{pass.source, pass.initial, pass.links} {
			above := i / 2 // the links that come down to the row
			result.reads = append(result.reads, read{source: source, x: between(-pass.steps, pass.steps), y: between(pass.steps-above, pass.steps), clipped: true})
		}
		pass.initial = result
	}
}

func (w *wavefront) chooseColumns(n *node) {
	w.columns = n.reads[0].columns(n.wanted.columns)
	w.columns.first = lineStart(w.columns.first)
	w.half = op.RoundUp(op.CeilDiv(w.columns.len(), 2), simd.Lanes)
	w.inside = make([]uint32, 2*w.half+2)
	for x := range w.columns.len() {
		w.inside[x+1] = simd.Open
	}
}

// line is the distance from a line of one parity to the next. A cache line of zeros lies between them.
func (w *wavefront) line() int { return w.half + simd.Lanes }

// reserve sizes the band, and the state of so many rings.
func (w *wavefront) reserve(p *planner, n *node, record, rings int) {
	w.record = pitchFor(record)
	n.band = p.caches.diffusionBand(w.record)
	w.ring = min(w.steps+n.band+1, n.Height)
	n.state = rings * w.ring * w.record
}

// front is where one strip's wavefront has come to.
type front struct {
	*wavefront
	*strip
	node    *node
	top     int   // the row of records[0]
	records []int // of the rows from the one above the band to the last that has entered
	admit   simd.Admission
	merge   simd.Merging
}

func (w *wavefront) newFront(s *strip, n *node) *front {
	clear(s.states[n.index])
	f := &front{wavefront: w, strip: s, node: n, records: make([]int, n.band+w.steps+1)}
	f.admit = simd.Admission{OddTerms: simd.Terms * w.half, OddState: w.line(), Inside: w.inside, Half: w.half}
	f.merge.Odd = w.line()
	return f
}

// moveTo finds the records for a band.
func (f *front) moveTo(rows span) {
	f.top = rows.first - 1
	for i := range f.records {
		// A missing neighbour's weight is 0, so any finite row can stand in for it.
		f.records[i] = min(max(f.top+i, 0), f.node.Height-1) % f.ring * f.record
	}
}

// recordsFrom are those of row y and after.
func (f *front) recordsFrom(y int) []int { return f.records[y-f.top:] }

// pass does what finishes a band: new rows enter, each step advances on its own rows, and those that have taken every step leave.
func (f *front) pass(rows span, enter func(span), advance func(step int, rows span), leave func(span)) {
	wanted, all := f.schedule.share(f.node).rows, span{0, f.node.Height}
	if entering := (span{rows.first + f.steps, rows.end + f.steps}).within(all); !entering.empty() {
		enter(entering)
	}
	for step := range f.steps {
		ahead := f.steps - 1 - step
		if active := (span{max(rows.first, wanted.first-2*ahead) + ahead, rows.end + ahead}).within(all); !active.empty() {
			advance(step, active)
		}
	}
	if leaving := rows.within(wanted); !leaving.empty() {
		leave(leaving)
	}
}

// selectRows points a band at the wavefront's columns in a plane of an image.
func (f *front) selectRows(band *simd.Band, image *node, plane int, rows span) {
	from := f.buffer(image)
	band.Data = from.from(plane, 0)
	from.locate(band.Rows[:rows.len()], f.columns.first, rows.first)
}

// selectLinks readies admit for new rows, but for its source, its start and the Data that it writes.
func (f *front) selectLinks(rows span) {
	a := &f.admit
	f.selectRows(&a.Right, f.links, op.LinkRight, rows)
	f.selectRows(&a.Up, f.links, op.LinkDown, span{rows.first - 1, rows.end - 1})
	f.selectRows(&a.Down, f.links, op.LinkDown, rows)
	f.selectRows(&a.Decay, f.links, op.LinkDecay, rows)
	a.Rows = rows.len()
	copy(a.Terms.Rows[:], f.recordsFrom(rows.first))
	a.State.Rows = a.Terms.Rows
	for r := range rows.len() {
		y := rows.first + r
		a.OpenAbove[r], a.OpenBelow[r] = openIf(y > 0), openIf(y+1 < f.node.Height)
	}
}

func openIf(holds bool) uint32 {
	if holds {
		return simd.Open
	}
	return 0
}

// deliver writes a plane of the result, whose even pixels in the first record are at even.
func (f *front) deliver(plane int, rows span, even []float32) {
	m, out, columns := &f.merge, f.buffer(f.node), f.node.columns()
	m.Out.Data, m.In.Data = out.from(plane, columns.first), even[(columns.first-f.columns.first)/2:]
	m.Rows, m.Columns = rows.len(), columns.within(f.columns).len()
	out.locate(m.Out.Rows[:m.Rows], 0, rows.first)
	copy(m.In.Rows[:], f.recordsFrom(rows.first))
	f.tier.Merge(m)
}
