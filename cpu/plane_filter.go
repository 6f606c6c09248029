package cpu

import "github.com/bipole/bipole/internal/simd"

// planeFilter is a Filter or a Separable. It makes any plane by itself, so a formula can use its result while that is in the cache.
type planeFilter interface {
	// prepare is as a stage's, and returns the scratch that a stripFilter needs for panels of a width.
	prepare(p *planner, width int) (scratch int)
	forStrip(s *strip, scratch []float32) stripFilter
}

// stripFilter is one strip's planeFilter.
type stripFilter interface {
	// selectRows readies a band, whose rows are to lie at places. With share, it may move rows that are equal to one place.
	selectRows(rows span, places []int, share bool)
	// compute fills those places in out with some columns of a plane.
	compute(out []float32, plane int, columns span)
}

// filterStage is the stage of a planeFilter's image that is not fused into a formula.
type filterStage struct {
	planeFilter planeFilter
	panel       int
}

func (g *filterStage) prepare(p *planner, n *node) {
	g.panel = p.caches.panel(n.columns().len())
	n.scratch = g.planeFilter.prepare(p, g.panel)
}

func (g *filterStage) start(s *strip, n *node) func(span) {
	out, b, places := s.buffer(n), g.planeFilter.forStrip(s, s.scratch), make([]int, simd.BandRows)
	return func(rows span) {
		out.locate(places[:rows.len()], 0, rows.first)
		b.selectRows(rows, places[:rows.len()], false)
		for columns := range n.columns().pieces(g.panel) {
			for plane := range n.Planes {
				b.compute(out.from(plane, columns.first), plane, columns)
			}
		}
	}
}
