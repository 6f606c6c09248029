package cpu

import (
	"fmt"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/internal/lower"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// formula runs the accumulator machine on a panel of a band, for each layer in turn.
type formula struct {
	*lower.Code
	*op.Formula
	loops        [2]func(*simd.Evaluation) // for First and Later
	sources      []*node                   // by operand, for those that read an image
	planeFilters []planeFilter             // by operand, for those whose image is fused into the formula
	planes       []int                     // by layer, then by operand
	panel        int
	step         int // of the program, whose constants may differ from those of Formula
}

func (p *planner) formula(n *node, o *op.Formula) error {
	if p.takesOver(n, o) {
		return nil
	}
	p.unfuseBanks(o)
	f := &formula{Code: lower.Formula(o, p.fusible), Formula: o, step: p.stepOf[o]}
	for i, code := range [][]simd.Instruction{f.First, f.Later} {
		if f.loops[i] = p.tier.Compiled[f.Listing(code)]; f.loops[i] == nil {
			f.loops[i] = p.tier.Evaluate
		}
	}
	f.sources, f.planeFilters, n.stage = make([]*node, len(f.Operands)), make([]planeFilter, len(f.Operands)), f
	for i, operand := range f.Operands {
		source := p.nodeOf[operand.Access.Image]
		switch f.sources[i] = source; {
		case operand.Kind == lower.Table && !indexable(source.Shape):
			return fmt.Errorf("a lookup in a %v image is %w", source.Shape, compute.ErrTooLarge)
		case operand.Kind == lower.Scalar || operand.Kind == lower.Table:
			n.reads = append(n.reads, read{source: source, whole: true})
		case operand.Kind == lower.Tap:
			f.sources[i] = source.reads[0].source
			if operand.Number == 0 {
				n.reads = append(n.reads, source.reads...)
			}
		case operand.Kind != lower.Samples:
		case p.fusible[operand.Access.Image]:
			f.planeFilters[i], n.reads = source.stage.(*filterStage).planeFilter, append(n.reads, source.reads...)
		default:
			n.readAlso(source, operand.Access.DX, operand.Access.DY)
		}
	}
	for layer := range o.Layers {
		for i := range f.Operands {
			f.planes = append(f.planes, planeOf(&f.Operands[i], o, layer))
		}
	}
	return nil
}

// indexable reports whether the machine can count an image's lines in float32, and its samples in int32.
func indexable(shape op.Shape) bool {
	return shape.Height*shape.Planes <= 1<<24 && (layout{shape, op.MaxAxisTaps}).size(shape.Height) <= math.MaxInt32
}

func planeOf(operand *lower.Operand, o *op.Formula, layer int) int {
	switch {
	case operand.Kind == lower.Samples:
		return operand.Access.PlaneOf(layer)
	case operand.Kind != lower.Result:
		return layer
	case o.Fold != 0:
		return operand.Number
	}
	return operand.Number*o.Layers + layer
}

// tapOf is what a Tap or a Weight stands for in a layer. A kernel that lacks it gives the pixel itself no weight.
func tapOf(operand *lower.Operand, layer int) op.Tap {
	kernel := operand.Access.Image.Op.(*op.Filter).Kernels[operand.Access.PlaneOf(layer)]
	if operand.Number < len(kernel) {
		return kernel[operand.Number]
	}
	return op.Tap{}
}

// readAlso adds the pixel at an offset in source to what n reads.
func (n *node) readAlso(source *node, dx, dy int) {
	at := slices.IndexFunc(n.reads, func(r read) bool {
		return r.source == source && r.x.step*r.x.phases*r.y.step*r.y.phases == 1
	})
	if at < 0 {
		n.reads = append(n.reads, read{source: source, x: between(dx, dx), y: between(dy, dy)})
		return
	}
	widen := func(w window, to int) window { return between(min(w.first, to), max(w.first+w.count-1, to)) }
	n.reads[at].x, n.reads[at].y = widen(n.reads[at].x, dx), widen(n.reads[at].y, dy)
}

func (f *formula) prepare(p *planner, n *node) {
	f.panel = p.caches.panel(n.columns().len())
	filterScratch := 0
	for i := range f.Operands {
		state, scratch := f.room(n, i)
		n.state, n.scratch = n.state+state, n.scratch+scratch
		if f.planeFilters[i] != nil {
			filterScratch = max(filterScratch, f.planeFilters[i].prepare(p, f.panel))
		}
	}
	n.scratch += len(f.Operands)*simd.Lanes + filterScratch
}

// room is the memory that an operand's slot needs of its own.
func (f *formula) room(n *node, operand int) (state, scratch int) {
	switch kind := f.Operands[operand].Kind; {
	case kind == lower.Constant:
		return simd.Lanes, 0
	case kind == lower.LayerNumber || kind == lower.Scalar || kind == lower.Weight:
		return f.Layers * simd.Lanes, 0
	case kind == lower.Columns:
		return op.RoundUp(n.Width, simd.Lanes), 0
	case kind == lower.RowNumber || kind == lower.RowKey:
		return 0, simd.BandRows * simd.Lanes
	case kind == lower.Temporary:
		return 0, simd.Block
	case f.planeFilters[operand] != nil:
		return 0, simd.BandRows * pitchFor(f.panel)
	}
	return 0, 0
}
