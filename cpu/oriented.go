package cpu

import (
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// orientedBank is a Filter whose kernels have the symmetries that simd.OrientedBank needs, as those of simple cells do.
// It can also be the formula that takes the magnitudes of its planes, times a gain, which spares a pass over all of them.
type orientedBank struct {
	ready
	source  *node
	reach   image.Point
	kernels simd.OrientedKernels
	// gainAt is the step of that formula in the program, and its constant's place there. It is nil for the filter alone.
	gainAt *[2]int
}

// bySymmetry splits a filter's kernels, and reports whether they have the symmetries for that.
func bySymmetry(o *op.Filter) (kernels simd.OrientedKernels, ok bool) {
	const pairs = simd.Orientations / 2
	if len(o.Kernels) != simd.Orientations || o.Source.Planes != 1 {
		return kernels, false
	}
	reachX, reachY := o.Reach()
	weights, peak := make([][simd.Orientations]float64, (2*reachX+1)*(2*reachY+1)), 0.0
	at := func(x, y int) *[simd.Orientations]float64 { return &weights[(reachY+y)*(2*reachX+1)+reachX+x] }
	for k, kernel := range o.Kernels {
		for _, tap := range kernel {
			at(tap.DX, tap.DY)[k] += tap.Weight
			peak = max(peak, math.Abs(tap.Weight))
		}
	}
	differ := func(a, b float64) bool { return math.Abs(a-b) > 1e-9*peak }
	for y := range reachY + 1 {
		for x := range reachX + 1 {
			right, left := at(x, y), at(-x, y)
			for k := range simd.Orientations {
				mirrored := -left[(simd.Orientations-k)%simd.Orientations]
				if k == 0 {
					mirrored = -mirrored
				}
				if differ(right[k], mirrored) || differ(right[k], -at(-x, -y)[k]) || differ(left[k], -at(x, -y)[k]) {
					return kernels, false
				}
			}
			q := simd.Quartet{Left: reachX - x, Right: reachX + x, Up: reachY - y, Down: reachY + y}
			for k := range pairs {
				q.S[k], q.D[k] = float32(right[k]+left[k])/2, float32(right[k]-left[k])/2
			}
			q.D[0] = float32(right[pairs]-left[pairs]) / 2
			switch {
			case *right == [simd.Orientations]float64{}:
			case x == 0:
				kernels.OnColumn = append(kernels.OnColumn, q)
			case y == 0:
				kernels.OnRow = append(kernels.OnRow, q)
			default:
				kernels.AddOffAxes(q)
			}
		}
	}
	return kernels, true
}

// takesOver makes n the bank that a formula reads, if the formula is only its magnitudes times a constant.
func (p *planner) takesOver(n *node, o *op.Formula) bool {
	shape := []op.Opcode{op.OpLoad, op.OpAbs, op.OpConst, op.OpMul, op.OpStore}
	if o.Fold != 0 || !slices.EqualFunc(o.Code, shape, func(in op.Instruction, code op.Opcode) bool { return in.Code == code }) {
		return false
	}
	access := o.Code[0].Access
	bank, isBank := p.nodeOf[access.Image].stage.(*orientedBank)
	if !isBank || !p.fusible[access.Image] || n.Shape != access.Image.Shape || !access.Follow || access.Plane != 0 {
		return false
	}
	bank.gainAt = &[2]int{p.stepOf[o], slices.Index(shape, op.OpConst)}
	n.stage, n.reads = bank, p.nodeOf[access.Image].reads
	return true
}

// unfuseBanks gives a node of its own to each bank that a formula reads, since a bank makes all its planes at once.
func (p *planner) unfuseBanks(o *op.Formula) {
	for _, source := range o.Sources() {
		if _, isBank := p.nodeOf[source].stage.(*orientedBank); isBank && p.fusible[source] {
			p.fusible[source] = false
			p.add(p.nodeOf[source])
		}
	}
}

func (b *orientedBank) start(s *strip, n *node) func(span) {
	in, out, columns := s.buffer(b.source), s.buffer(n), n.columns()
	call := &simd.OrientedBank{Lines: make([]int, simd.BandRows+2*b.reach.Y), Kernels: b.kernels, Step: out.step, Gain: 1, Mask: simd.Signed}
	call.In.Data, call.Out.Data, call.Columns = in.from(0, in.start+columns.first-b.reach.X), out.from(0, columns.first), columns.len()
	if b.gainAt != nil {
		call.Gain, call.Mask = float32(s.program.Steps[b.gainAt[0]].Op.(*op.Formula).Code[b.gainAt[1]].Value), simd.Magnitude
	}
	return func(rows span) {
		in.locate(call.Lines[:rows.len()+2*b.reach.Y], -in.start, rows.first-b.reach.Y)
		out.locate(call.Out.Rows[:rows.len()], 0, rows.first)
		call.Rows = rows.len()
		s.tier.Orient(call)
	}
}
