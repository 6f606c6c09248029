package cpu

import (
	"context"
	"slices"
	"sync"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// workspace is the memory of one run. Later runs use it again.
type workspace struct {
	tier            *simd.Tier
	memory          []float32
	stored, working []float32
	strips          []*strip
	nodes           int
	inputs, outputs []compute.Image
	program         *op.Program
	weights         []denseWeights // its own, for each of the plan's layers
}

func (w *workspace) begin(p *plan, program *op.Program, inputs, outputs []compute.Image) {
	if size := p.stored + p.working; len(w.memory) < size {
		w.memory, w.stored, w.working, w.strips = nil, nil, nil, nil // so that the old block can go first
		w.memory = aligned(p.reserve())
	}
	w.stored, w.working = w.memory[:p.stored], w.memory[p.stored:]
	w.nodes, w.inputs, w.outputs = len(p.nodes), inputs, outputs
	if w.program != program {
		w.program, w.weights = program, w.weights[:0]
		for _, layer := range p.layers {
			w.weights = append(w.weights, layer.pack(program.Steps[layer.step].Op.(*op.Dense)))
		}
	}
}

// run computes a segment in count strips, and calls release as each of the extra threads ends.
func (w *workspace) run(ctx context.Context, g *segment, count int, release func()) {
	for len(w.strips) < count {
		w.strips = append(w.strips, &strip{workspace: w})
	}
	free := w.working
	for i, schedule := range g.split(count) {
		if len(free) < schedule.size {
			free = aligned(schedule.size)
		}
		w.strips[i].begin(schedule, take(&free, schedule.size))
	}
	var others sync.WaitGroup
	for _, s := range w.strips[1:count] {
		others.Go(func() {
			defer release()
			s.run(ctx)
		})
	}
	w.strips[0].run(ctx)
	others.Wait()
}

// strip is one thread's share of a segment.
type strip struct {
	*workspace
	schedule *schedule
	buffers  []buffer    // by node
	states   [][]float32 // by node
	scratch  []float32
	ends     simd.Ends
}

func (s *strip) buffer(n *node) *buffer { return &s.buffers[n.index] }

func (s *strip) whole(n *node) buffer { return n.in(s.stored[n.offset:], n.Height) }

func (s *strip) begin(schedule *schedule, memory []float32) {
	s.schedule = schedule
	s.buffers = slices.Grow(s.buffers[:0], s.nodes)[:s.nodes]
	s.states = slices.Grow(s.states[:0], s.nodes)[:s.nodes]
	for i, n := range schedule.nodes {
		for _, r := range n.reads {
			if schedule.share(r.source) == nil {
				*s.buffer(r.source) = s.whole(r.source)
			}
		}
		if ring := schedule.shares[i].ring; n.streamed {
			*s.buffer(n) = n.in(take(&memory, n.size(ring)), ring)
		} else if n.stored {
			*s.buffer(n) = s.whole(n)
		}
		s.states[n.index] = take(&memory, n.state)
	}
	s.scratch = memory
}

func (s *strip) run(ctx context.Context) {
	defer simd.RestoreMode(simd.FlushDenormals())
	bands := make([]func(span), len(s.schedule.nodes))
	for i, n := range s.schedule.nodes {
		if !s.schedule.shares[i].rows.empty() {
			bands[i] = n.stage.start(s, n)
		}
	}
	for _, t := range s.schedule.tasks {
		if ctx.Err() != nil {
			return
		}
		bands[t.node.index-s.schedule.nodes[0].index](t.rows)
		s.deliver(t.node, t.rows)
	}
}

// deliver completes new rows: their aprons, and the stored copy of a streamed image.
func (s *strip) deliver(n *node, rows span) {
	own, out := s.schedule.share(n), s.buffer(n)
	if rows = rows.within(own.rows); n.apron > 0 && !rows.empty() {
		out.fillAprons(s.tier, &s.ends, rows)
	}
	if n.streamed && n.stored {
		whole, size := s.whole(n), n.size(1)
		for y := max(rows.first, own.owned.first); y < min(rows.end, own.owned.end); y++ {
			copy(whole.data[y*size:][:size], out.data[y%out.rows*size:])
		}
	}
}
