package cpu

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// axis is an op.Axis in float32, without the taps at either end that are 0 in every phase.
type axis struct {
	window
	weights [][]float32 // by phase
}

func newAxis(a op.Axis) axis {
	used := span{}
	for _, phase := range a.Phases {
		used = used.union(nonzero(phase))
	}
	made := axis{window: window{a.First + used.first, used.len(), a.Step, len(a.Phases)}}
	for _, phase := range a.Phases {
		weights := make([]float32, used.len())
		for t := range weights {
			weights[t] = float32(phase[used.first+t])
		}
		made.weights = append(made.weights, weights)
	}
	return made
}

// nonzero bounds the weights that are not 0. It is never empty.
func nonzero[T float32 | float64](weights []T) span {
	s := span{0, len(weights)}
	for s.len() > 1 && weights[s.end-1] == 0 {
		s.end--
	}
	for s.len() > 1 && weights[s.first] == 0 {
		s.first++
	}
	return s
}

// picks reports whether each output is one of the inputs.
func (a *axis) picks() bool {
	return a.count == 1 && !slices.ContainsFunc(a.weights, func(w []float32) bool { return w[0] != 1 })
}

// separable filters a band along y, and then along x.
type separable struct {
	source *node
	x, y   axis
	across []float32 // the weights along x, as their loop takes them
	pitch  int       // of the rows between the two

	onlyDown, onlyAcross bool
}

func (p *planner) separable(n *node, o *op.Separable) {
	f := &separable{source: p.nodeOf[o.Source], x: newAxis(o.X), y: newAxis(o.Y)}
	f.onlyDown = f.x.picks() && f.x.step*f.x.phases == 1
	f.onlyAcross = f.y.picks() && f.x.step == 1 && !f.onlyDown
	switch f.across = f.x.weights[0]; {
	case f.x.step > 1:
		// The first halving filters, and the rest drop every other sample.
		f.across = append(f.across, make([]float32, f.x.count%2)...)
		f.x.count = len(f.across) + f.x.step - 2
	case f.x.phases > 1:
		period := max(f.x.phases, simd.Lanes)
		f.across = aligned(f.x.count * period)
		for i := range f.across {
			f.across[i] = f.x.weights[i%f.x.phases][i/period]
		}
	}
	n.stage, n.reads = &filterStage{planeFilter: f}, []read{{source: f.source, x: f.x.window, y: f.y.window}}
}

func (f *separable) prepare(_ *planner, width int) int {
	f.pitch = pitchFor(f.x.under(span{0, width}).len() + simd.Lanes + 1)
	return simd.BandRows * f.pitch
}

type separableStrip struct {
	*separable
	tier        *simd.Tier
	in          *buffer
	between     simd.Band
	lines       []int // the source's rows under the band
	down, slide simd.Sum
	resample    simd.Resampling
	last        *simd.Pass // of the loop that makes the result
}

func (f *separable) forStrip(s *strip, scratch []float32) stripFilter {
	b := &separableStrip{separable: f, tier: s.tier, in: s.buffer(f.source), between: evenly(scratch, f.pitch)}
	b.lines, b.down.Out = make([]int, f.y.under(span{0, simd.BandRows}).len()+1), b.between
	switch {
	case f.onlyDown:
		b.last = &b.down.Pass
	case f.x.step*f.x.phases > 1:
		b.last, b.resample.Weights, b.resample.Phases = &b.resample.Pass, f.across, f.x.phases
	default:
		taps := simd.Taps{Lines: make([]int, f.x.count), Weights: f.across}
		for t := range taps.Lines {
			taps.Lines[t] = t
		}
		for r := range b.slide.Taps {
			b.slide.Taps[r] = taps
		}
		b.last = &b.slide.Pass
	}
	if !f.onlyDown {
		b.last.In = b.between
	}
	return b
}

func (b *separableStrip) selectRows(rows span, places []int, share bool) {
	// Lines are placed at the start of their aprons, since a panel may begin there.
	reached, made := b.y.under(rows), 0
	b.in.locate(b.lines[:reached.len()], -b.in.start, reached.first)
	for r := range places {
		y := rows.first + r
		if share && b.onlyAcross && r > 0 && y%b.y.phases != 0 {
			places[r] = places[r-1]
			continue
		}
		lines, weights := b.lines[y/b.y.phases*b.y.step+b.y.first-reached.first:], b.y.weights[y%b.y.phases]
		if used := nonzero(weights); b.onlyAcross {
			b.last.In.Rows[made] = lines[0]
		} else {
			b.down.Taps[made] = simd.Taps{Lines: lines[used.first:], Weights: weights[used.first:used.end]}
		}
		b.last.Out.Rows[made] = places[r]
		made++
	}
	b.down.Rows, b.last.Rows = made, made
}

func (b *separableStrip) compute(out []float32, plane int, columns span) {
	reached := b.x.under(columns)
	b.last.Out.Data, b.last.In.Data, b.last.Columns = out, b.in.from(plane, b.in.start+reached.first), columns.len()
	if b.onlyDown {
		b.tier.Sum(&b.down)
		return
	}
	if !b.onlyAcross {
		first := lineStart(reached.first)
		b.down.In.Data, b.down.Columns = b.in.from(plane, b.in.start+first), reached.end-first
		b.tier.Sum(&b.down)
		b.last.In.Data = b.between.Data[reached.first-first:]
	}
	switch {
	case b.x.step > 1:
		b.shrink()
	case b.x.phases > 1:
		b.resample.Phase = columns.first % b.x.phases
		b.tier.Grow(&b.resample)
	default:
		b.tier.Sum(&b.slide)
	}
}

var evenSamples = []float32{1, 0}

// shrink halves the rows where they lie, until the last halving makes the result.
func (b *separableStrip) shrink() {
	call := &b.resample
	out, columns := call.Out, call.Columns
	call.Weights = b.across
	for step := b.x.step; step > 2; step /= 2 {
		call.Out, call.Columns = b.between, columns*step/2
		b.tier.Halve(call)
		call.In.Data, call.Weights = b.between.Data, evenSamples
	}
	call.Out, call.Columns = out, columns
	b.tier.Halve(call)
}
