package cpu

import (
	"math"
	"slices"

	"github.com/bipole/bipole/cpu/internal/lower"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// evaluator is one strip's formula. Its lists hold the operands that change from call to call.
type evaluator struct {
	*formula
	call       simd.Evaluation
	feeds      []feed
	taps       []tap
	fused      []fused
	counters   []int
	lastColumn int
	cold       []feed // those that are fetched ahead
}

// feed is an operand whose slot starts at data[first + plane·step + x·along] for a panel at column x.
type feed struct {
	operand            int
	data               []float32
	first, step, along int
	// A copy, since the images push all else out of the caches between two bands, and each pointer would be a wait.
	image buffer // empty unless its rows differ
	dy    int
}

func (f *feed) at(plane, x int) []float32 { return f.data[f.first+plane*f.step+x*f.along:] }

// tap is an operand whose offset changes with the layer.
type tap struct {
	operand, reach int
	image          *buffer
	byLayer        []op.Tap
	lines          []int // the rows within reach of the band
}

// fused is an operand that is filtered into its slot.
type fused struct {
	stripFilter
	operand int
	holds   int // the plane that was last filtered in this panel
}

func (f *formula) start(s *strip, n *node) func(span) {
	e := &evaluator{formula: f, lastColumn: n.columns().end - 1, call: simd.Evaluation{Slots: make([]simd.Slot, len(f.Operands))}}
	states, scratches := s.states[n.index], s.scratch
	for i := range f.Operands {
		state, scratch := f.room(n, i)
		e.call.Slots[i] = e.slot(s, n, i, take(&states, state), take(&scratches, scratch))
	}
	e.call.Spare = take(&scratches, len(f.Operands)*simd.Lanes)
	e.chooseCold()
	for j := range e.fused {
		e.fused[j].stripFilter = f.planeFilters[e.fused[j].operand].forStrip(s, scratches)
	}
	return func(rows span) {
		e.selectRows(rows)
		for columns := range n.columns().pieces(f.panel) {
			e.panel(rows, columns)
		}
	}
}

// slot prepares operand i, as far as it is the same for every band.
func (e *evaluator) slot(s *strip, n *node, i int, state, scratch []float32) simd.Slot {
	operand, source := &e.Operands[i], e.sources[i]
	switch operand.Kind {
	case lower.Constant:
		value := operand.Value
		if operand.Number > 0 {
			value = float32(s.program.Steps[e.step].Op.(*op.Formula).Code[operand.Number-1].Value)
		}
		simd.Fill(state, value)
		return simd.Constant(state)
	case lower.LayerNumber, lower.Scalar, lower.Weight:
		for layer := range e.Layers {
			value := float32(layer)
			switch operand.Kind {
			case lower.Scalar:
				value = s.buffer(source).line(operand.Access.PlaneOf(layer), 0)[0]
			case lower.Weight:
				value = float32(tapOf(operand, layer).Weight)
			}
			simd.Fill(state[layer*simd.Lanes:], value)
		}
		e.feeds = append(e.feeds, feed{operand: i, data: state, step: simd.Lanes})
		return simd.Constant(nil)
	case lower.RowNumber, lower.RowKey:
		slot := simd.Constant(nil)
		slot.Band, e.counters = evenly(scratch, simd.Lanes), append(e.counters, i)
		return slot
	case lower.Temporary:
		return simd.Temporary(scratch)
	case lower.Table:
		table := s.buffer(source)
		return simd.Slot{Band: simd.Band{Data: table.from(0, table.start)}, Pitch: table.step}
	case lower.Tap:
		t := tap{operand: i, image: s.buffer(source)}
		for layer := range e.Layers {
			t.byLayer = append(t.byLayer, tapOf(operand, layer))
		}
		_, t.reach = operand.Access.Image.Op.(*op.Filter).Reach()
		t.lines = make([]int, simd.BandRows+2*t.reach)
		e.taps = append(e.taps, t)
	case lower.Columns:
		for x := range state {
			state[x] = float32(x)
		}
		e.feeds = append(e.feeds, feed{operand: i, data: state, along: 1})
	default:
		if e.planeFilters[i] != nil {
			e.fused = append(e.fused, fused{operand: i})
			return simd.Row(scratch)
		}
		if operand.Kind == lower.Result {
			source = n
		}
		image := s.buffer(source)
		e.feeds = append(e.feeds, feed{i, image.data, image.start + operand.Access.DX, image.step, 1, *image, operand.Access.DY})
	}
	return simd.Row(nil)
}

// chooseCold picks the largest images whose planes change with the layer, or with one layer the largest of all.
func (e *evaluator) chooseCold() {
	for _, f := range e.feeds {
		if f.image.data != nil && (e.Layers == 1 || e.planes[f.operand] != e.planes[len(e.Operands)+f.operand]) {
			e.cold = append(e.cold, f)
		}
	}
	slices.SortStableFunc(e.cold, func(a, b feed) int { return len(b.data) - len(a.data) })
	e.cold = e.cold[:min(len(e.cold), len(e.call.Ahead))]
	for i := range e.call.Ahead {
		e.call.Ahead[i].Data = e.call.Spare // a fetch from nowhere would walk the page tables
	}
}

// selectRows finds the rows of a band.
func (e *evaluator) selectRows(rows span) {
	e.call.Rows = rows.len()
	for i := range e.feeds {
		if f := &e.feeds[i]; f.image.data != nil {
			f.image.locate(e.call.Slots[f.operand].Rows[:rows.len()], -f.image.start, rows.first+f.dy)
		}
	}
	for _, t := range e.taps {
		t.image.locate(t.lines, -t.image.start, rows.first-t.reach)
	}
	for i := range e.cold {
		own := &e.call.Slots[e.cold[i].operand].Rows
		e.call.Ahead[i].Rows = *own
		if e.Layers == 1 { // What comes next is the row below.
			copy(e.call.Ahead[i].Rows[:], own[1:rows.len()])
		}
	}
	for _, f := range e.fused {
		slot := &e.call.Slots[f.operand]
		slot.Band = evenly(slot.Data, pitchFor(e.formula.panel))
		f.selectRows(rows, slot.Rows[:rows.len()], true)
	}
}

// panel computes every layer of some columns, so that what the layers share stays in the cache.
func (e *evaluator) panel(rows, columns span) {
	slots := e.call.Slots
	e.call.Columns, e.call.Code = columns.len(), e.First
	for layer := range e.Layers {
		planes := e.planes[layer*len(slots):]
		for j := range e.feeds {
			f := &e.feeds[j]
			slots[f.operand].Data = f.at(planes[f.operand], columns.first)
		}
		for j := range e.taps {
			t := &e.taps[j]
			at, slot := &t.byLayer[layer], &slots[t.operand]
			slot.Data, slot.Rows = t.image.from(at.Plane, t.image.start+columns.first+at.DX), [simd.BandRows]int(t.lines[t.reach+at.DY:])
		}
		for j := range e.fused {
			if f := &e.fused[j]; layer == 0 || f.holds != planes[f.operand] {
				f.holds = planes[f.operand]
				f.compute(slots[f.operand].Data, f.holds, columns)
			}
		}
		for i := range e.cold {
			if f := &e.cold[i]; e.Layers == 1 {
				e.call.Ahead[i].Data = slots[f.operand].Data
			} else if layer+1 < e.Layers {
				e.call.Ahead[i].Data = f.at(planes[len(slots)+f.operand], columns.first)
			} else {
				e.call.Ahead[i].Data = f.at(e.planes[f.operand], min(columns.end, e.lastColumn))
			}
		}
		for _, i := range e.counters {
			e.count(i, rows, layer)
		}
		e.loops[min(layer, 1)](&e.call)
		e.call.Code = e.Later
	}
}

// count fills the slot of an operand that is made from the row's number.
func (e *evaluator) count(i int, rows span, layer int) {
	for y := rows.first; y < rows.end; y++ {
		value := float32(y)
		if operand := &e.Operands[i]; operand.Kind == lower.RowKey {
			value = math.Float32frombits(op.RowKey(y, layer, operand.Seed))
		}
		simd.Fill(e.call.Slots[i].Data[(y-rows.first)*simd.Lanes:], value)
	}
}
