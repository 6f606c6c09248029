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
	source   *node
	reach    image.Point
	quartets []simd.Quartet
	// gainAt is the step of that formula in the program, and its constant's place there. It is nil for the filter alone.
	gainAt *[2]int
}

// quartetsOf splits a filter's kernels by their symmetries. It returns nil if they lack them.
func quartetsOf(o *op.Filter) (quartets []simd.Quartet) {
	const pairs = simd.Orientations / 2
	if len(o.Kernels) != simd.Orientations || o.Source.Planes != 1 {
		return nil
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
					return nil
				}
			}
			q, share := simd.Quartet{Left: reachX - x, Right: reachX + x, Up: reachY - y, Down: reachY + y}, 0.5
			if x == 0 || y == 0 {
				share /= 2 // Each pixel is in the quartet twice.
			}
			for k := range pairs {
				q.S[k], q.D[k] = float32(share*(right[k]+left[k])), float32(share*(right[k]-left[k]))
			}
			q.D[0] = float32(share * (right[pairs] - left[pairs]))
			if q.S != [pairs]float32{} || q.D != [pairs]float32{} {
				quartets = append(quartets, q)
			}
		}
	}
	return quartets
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
	call := &simd.OrientedBank{Lines: make([]int, simd.BandRows+2*b.reach.Y), Quartets: b.quartets, Step: out.step, Gain: 1, Mask: simd.Signed}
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
