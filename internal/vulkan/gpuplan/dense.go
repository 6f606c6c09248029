package gpuplan

import (
	"github.com/bipole/bipole/internal/op"
)

// As in dense.comp.
const (
	denseColumn, mostDenseGroups = 4, 4
	absentTerm, unweightedTerm   = -2, -1
)

func (b *builder) dense(result *buffer, d *op.Dense) {
	groups := mostDenseGroups
	for result.Planes%(groups*op.DenseGroup) != 0 {
		groups--
	}
	first, together := b.buffers[d.Terms[0].Source], groups*op.DenseGroup
	p := pass{
		shader: "dense", constants: []int{groups, absentTerm, absentTerm},
		result: result, sources: []*buffer{first, first, b.table(b.denseTable(d, together))},
		arguments: []int{flag(d.Rectify), result.Width, result.Height, 0, 0},
		groups:    [3]int{result.Planes / together, op.CeilDiv(result.Width, tile), op.CeilDiv(result.Height, tileRows*denseColumn)},
		samples:   result.Len(),
	}
	var rounds []float64
	for i, term := range d.Terms {
		p.sources[i], p.arguments[3+i], p.constants[1+i] = b.buffers[term.Source], term.Source.Planes, unweightedTerm
		p.samples += term.Source.Len()
		if side := 2*term.Radius + 1; term.Weights != nil {
			p.constants[1+i], p.far = term.Radius, p.far || term.Radius > min(result.Width, result.Height)
			p.flops += 2 * int64(term.Depth()) * int64(result.Len())
			rounds = append(rounds, float64(side), float64(side*term.Source.Planes))
		}
	}
	p.onePath(rounds...)
	b.add(p)
}

// denseTable gathers the biases and weights of each run of planes.
func (b *builder) denseTable(d *op.Dense, planes int) (table []word) {
	add := func(term, first int) {
		for plane := range planes {
			table = append(table, b.numberOf(d, term, first+plane))
		}
	}
	for first := 0; first < len(d.Bias); first += planes {
		add(biasTerm, first)
		for t, term := range d.Terms {
			side := 2*term.Radius + 1
			for i := 0; i < term.Depth() && term.Weights != nil; i++ {
				dy, column := i%side, i/side // a column is a dx and a plane
				add(t, (dy*side*term.Source.Planes+column)*len(d.Bias)+first)
			}
		}
	}
	return table
}
