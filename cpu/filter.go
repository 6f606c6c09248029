package cpu

import (
	"image"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

type filter struct {
	*op.Filter
	source         *node
	reachX, reachY int
	packed         [][]int32
}

// bankKey tells banks apart by their slices of kernels, and by the pitch that they were packed for.
type bankKey struct {
	first        *op.Kernel
	count, pitch int
}

func (p *planner) filter(n *node, o *op.Filter) {
	f := &filter{Filter: o, source: p.nodeOf[o.Source]}
	f.reachX, f.reachY = o.Reach()
	n.stage, n.reads = &filterStage{planeFilter: f}, []read{around(f.source, f.reachX, f.reachY)}
	if kernels, ok := bySymmetry(o); ok {
		n.stage = &orientedBank{source: f.source, reach: image.Pt(f.reachX, f.reachY), kernels: kernels}
	}
}

func (f *filter) prepare(p *planner, _ int) int {
	// An iteration applies one bank many times.
	bank := bankKey{&f.Kernels[0], len(f.Kernels), f.source.pitch()}
	if f.packed = p.banks[bank]; f.packed != nil {
		return 0
	}
	for _, kernel := range f.Kernels {
		taps := make([]simd.Tap, len(kernel))
		for i, tap := range kernel {
			taps[i] = simd.Tap{Row: f.reachY + tap.DY, Column: tap.Plane*bank.pitch + f.reachX + tap.DX, Weight: float32(tap.Weight)}
		}
		f.packed = append(f.packed, simd.PackKernel(taps))
	}
	p.banks[bank] = f.packed
	return 0
}

type filterStrip struct {
	*filter
	tier *simd.Tier
	in   *buffer
	call simd.Filtering
}

func (f *filter) forStrip(s *strip, _ []float32) stripFilter {
	return &filterStrip{f, s.tier, s.buffer(f.source), simd.Filtering{Lines: make([]int, simd.BandRows+2*f.reachY)}}
}

func (b *filterStrip) selectRows(rows span, places []int, _ bool) {
	b.in.locate(b.call.Lines, -b.in.start, rows.first-b.reachY)
	for r := range b.call.Out.Rows {
		b.call.Out.Rows[r] = places[min(r, len(places)-1)]
	}
	b.call.Rows = rows.len()
}

func (b *filterStrip) compute(out []float32, plane int, columns span) {
	b.call.Out.Data, b.call.In.Data, b.call.Kernel, b.call.Columns = out, b.in.from(0, b.in.start+columns.first-b.reachX), b.packed[plane], columns.len()
	b.tier.Filter(&b.call)
}
