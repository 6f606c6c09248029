package cpu

import (
	"fmt"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// plan is a program made ready to run. It serves any of that one's structure.
type plan struct {
	nodes    []*node
	layers   []*dense
	segments []*segment
	stored   int // samples for the images that pass between segments
	working  int // samples for the strips of any one segment, however many threads there are
}

// reserve is the size of a new workspace. A scene's first tile lacks two halos, and
// growing the workspace for the next would cost as much in page faults as the tile itself.
func (p *plan) reserve() int { return (p.stored + p.working) * 8 / 7 }

// planner turns a program's images into nodes.
type planner struct {
	*plan
	tallest  int
	tier     *simd.Tier
	caches   caches
	stepOf   map[op.Op]int
	nodeOf   map[*op.Image]*node
	fusible  map[*op.Image]bool
	lastRead map[*op.Image]int // of an input, by the number of nodes before its reader
	banks    map[bankKey][][]int32
}

func newPlan(program *op.Program, tier *simd.Tier, caches caches) (*plan, error) {
	p := planner{
		plan: &plan{}, tallest: 1, tier: tier, caches: caches,
		stepOf: map[op.Op]int{}, nodeOf: map[*op.Image]*node{}, lastRead: map[*op.Image]int{},
		fusible: program.Fusible(), banks: map[bankKey][][]int32{},
	}
	for i, step := range program.Steps {
		p.stepOf[step.Op], p.tallest = i, max(p.tallest, step.Height)
	}
	// An image that reads nothing and is one pixel comes first, where the cut that it needs costs nothing.
	tables := func(m *op.Image) bool { return m.Width*m.Height == 1 && len(m.Op.Sources()) == 0 }
	for _, step := range program.Steps {
		if tables(step) {
			if err := p.translate(step); err != nil {
				return nil, err
			}
		}
	}
	for i, input := range program.Inputs {
		p.nodeOf[input] = p.add(inputNode(i, input.Shape))
	}
	emit := func(image *op.Image) {
		for i, output := range program.Outputs {
			if output == image {
				p.add(outputNode(i, p.nodeOf[image]))
			}
		}
	}
	for _, input := range program.Inputs {
		emit(input)
	}
	for _, step := range program.Steps {
		if !tables(step) {
			p.copyInputsAgain(step)
			if err := p.translate(step); err != nil {
				return nil, err
			}
		}
		emit(step)
	}
	for _, n := range slices.Backward(p.nodes) {
		if !n.wanted.rows.empty() {
			n.demand()
		}
	}
	for _, n := range p.nodes {
		n.stage.prepare(&p, n)
	}
	p.segments = cut(p.nodes)
	p.placeStoredImages()
	for _, segment := range p.segments {
		p.working = max(p.working, segment.limitStrips())
	}
	return p.plan, nil
}

// copyInputsAgain gives a step new copies of the inputs that were last read long before it.
// The caller holds them anyway, so that is cheaper than to keep the old copies.
func (p *planner) copyInputsAgain(step *op.Image) {
	const longBefore = 16 // nodes
	for _, source := range step.Op.Sources() {
		if in, isInput := p.nodeOf[source].stage.(input); isInput {
			if len(p.nodes)-p.lastRead[source] > longBefore {
				p.nodeOf[source] = p.add(inputNode(in.number, source.Shape))
			}
			p.lastRead[source] = len(p.nodes)
		}
	}
}

func (p *planner) add(n *node) *node {
	n.index = len(p.nodes)
	p.nodes = append(p.nodes, n)
	return n
}

func (p *planner) translate(image *op.Image) (err error) {
	n := &node{layout: layout{Shape: image.Shape}, band: p.bandFor(image)}
	switch o := image.Op.(type) {
	case *op.Formula:
		err = p.formula(n, o)
	case *op.Separable:
		p.separable(n, o)
	case *op.Filter:
		p.filter(n, o)
	case *op.Dense:
		p.dense(n, o)
	case *op.Diffusion:
		p.diffusion(n, o)
	case *op.Coupled:
		p.coupled(n, o)
	case *op.Reduction:
		p.reduction(n, o)
	default:
		err = fmt.Errorf("the cpu backend has no operation %T", o)
	}
	p.nodeOf[image] = n
	if !p.fusible[image] {
		p.add(n)
	}
	return err
}

// bandFor shortens the bands of coarse images, since each of their rows makes the rings before them several rows longer.
// It shortens those of many planes too, so that their readers find them in the cache.
func (p *planner) bandFor(image *op.Image) int {
	filters := func(m *op.Image) bool { _, ok := m.Op.(*op.Filter); return ok && (m == image || p.fusible[m]) }
	if filters(image) || slices.ContainsFunc(image.Op.Sources(), filters) {
		return simd.BandRows
	}
	rows := min(max(simd.BandRows*image.Height/p.tallest, simd.BandRows/2), simd.BandRows)
	for rows > 1 && rows*image.Width*image.Planes > p.caches.second/2 {
		rows /= 2
	}
	return rows
}

func (p *planner) placeStoredImages() {
	segmentOf, lastReader := make([]int, len(p.nodes)), make([]int, len(p.nodes))
	for i, segment := range p.segments {
		for _, n := range segment.nodes {
			segmentOf[n.index] = i
			for _, r := range n.reads {
				lastReader[r.source.index] = i
				if segmentOf[r.source.index] == i {
					r.source.streamed = true
				} else {
					r.source.stored = true
				}
			}
		}
	}
	var stored []*node
	var requests []op.Lifetime
	for i, n := range p.nodes {
		if n.stored {
			stored = append(stored, n)
			requests = append(requests, op.Lifetime{Size: n.size(n.Height), First: segmentOf[i], Last: lastReader[i]})
		}
	}
	offsets, total := op.Pack(requests)
	for i, n := range stored {
		n.offset = offsets[i]
	}
	p.stored = total
}
