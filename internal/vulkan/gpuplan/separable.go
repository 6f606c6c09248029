package gpuplan

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/bipole/bipole/internal/op"
)

const (
	mostUnrolledTaps = 48
	// Past this many taps on both axes together, loads cost more than a second pass over memory.
	manyTaps = 30
)

// sharedRows lists the values of ROWS for which separable.comp is compiled.
var sharedRows = []int{48, 96, 128}

var identity = op.Axis{Phases: [][]float64{{1}}, Step: 1}

func tapsOf(axis op.Axis) int { return len(axis.Phases[0]) }

func shiftOf(axis op.Axis) int { return bits.TrailingZeros(uint(len(axis.Phases))) }

func keepsRate(axis op.Axis) bool { return axis.Step == 1 && len(axis.Phases) == 1 }

// rowsUnder is the number of source rows that a tile's rows read, at most.
func rowsUnder(y op.Axis, height int) int {
	return (op.CeilDiv(height, len(y.Phases))-1)*y.Step + tapsOf(y)
}

func (b *builder) separable(result *buffer, s *op.Separable) {
	source := b.buffers[s.Source]
	if keepsRate(s.X) && keepsRate(s.Y) && tapsOf(s.X)+tapsOf(s.Y) > manyTaps {
		turned := newBuffer(op.Shape{Width: result.Height, Height: source.Width, Planes: source.Planes})
		b.longAxis(turned, source, s.Y)
		b.longAxis(result, turned, s.X)
		return
	}
	for height := tile; height >= tileRows; height /= 2 {
		rows := rowsUnder(s.Y, height)
		if at, _ := slices.BinarySearch(sharedRows, rows); at < len(sharedRows) && rows/tileRows*(tapsOf(s.X)+2) <= maxIterations {
			b.bothAxes(result, source, s.X, s.Y, height, sharedRows[at])
			return
		}
	}
	across := newBuffer(op.Shape{Width: result.Width, Height: source.Height, Planes: source.Planes})
	b.bothAxes(across, source, s.X, identity, tileRows, 0)
	b.bothAxes(result, across, identity, s.Y, tileRows, 0)
}

// bothAxes has the given rows of shared memory, or none.
func (b *builder) bothAxes(result, source *buffer, x, y op.Axis, tileHeight, shared int) {
	var weights []uint32
	for _, phase := range slices.Concat(x.Phases, y.Phases) {
		weights = appendFloats(weights, phase)
	}
	unrolled := func(axis op.Axis) int { return tapsOf(axis) * flag(tapsOf(axis) <= mostUnrolledTaps) }
	p := pass{
		shader: fmt.Sprint("separable_", shared), constants: []int{unrolled(x), unrolled(y), shiftOf(x), shiftOf(y)},
		far:    crossesTwice(x, result.Width, source.Width) || crossesTwice(y, result.Height, source.Height),
		result: result, sources: []*buffer{source, b.table(fixed(weights...))},
		arguments: []int{tileHeight, result.Width, result.Height, source.Width, source.Height, x.Step, y.Step, x.First, y.First, tapsOf(x), tapsOf(y)},
		groups:    [3]int{op.CeilDiv(result.Width, tile), op.CeilDiv(result.Height, tileHeight), result.Planes},
		samples:   source.Len() + result.Len(),
	}

	// An invocation filters some rows along x, and some outputs along y.
	outputs := float64(tileHeight) / tileRows
	rows := outputs * float64(tapsOf(y))
	loop := func(axis op.Axis, times float64) []float64 {
		return slices.Repeat([]float64{times * float64(tapsOf(axis))}, flag(unrolled(axis) == 0))
	}
	rounds := slices.Concat([]float64{outputs}, loop(y, outputs), loop(x, rows))
	if shared > 0 {
		rows = float64(rowsUnder(y, tileHeight)) / tileRows
		rounds = slices.Concat([]float64{rows}, loop(x, rows), []float64{outputs}, loop(y, outputs))
	}
	p.flops = 2 * int64(p.groups[1]*result.Width*result.Planes) * int64(tileRows*(rows*float64(tapsOf(x))+outputs*float64(tapsOf(y))))
	p.setInterior(interiorOf(x, tile, result.Width, source.Width), interiorOf(y, tileHeight, result.Height, source.Height), result.Planes, rounds...)
	b.add(p)
}

// crossesTwice reports whether one reflection is too few for an axis.
func crossesTwice(axis op.Axis, outputs, inputs int) bool {
	return axis.First < -inputs || axis.First+rowsUnder(axis, outputs) > 2*inputs
}

// interiorOf finds the whole tiles on an axis whose taps need no mirror.
func interiorOf(axis op.Axis, side, outputs, inputs int) (inside interval) {
	firstTap := func(output int) int { return output/len(axis.Phases)*axis.Step + axis.First }
	for i := range outputs / side {
		if firstTap(i*side) < 0 {
			inside.first = i + 1
		}
		if firstTap((i+1)*side-1)+tapsOf(axis) <= inputs {
			inside.end = i + 1
		}
	}
	return inside
}

// longAxis filters source's columns into result's rows.
func (b *builder) longAxis(result, source *buffer, axis op.Axis) {
	blocks := op.CeilDiv(tapsOf(axis), column)
	weights := append(appendFloats(nil, axis.Phases[0]), make([]uint32, blocks*column-tapsOf(axis))...)
	p := pass{
		shader: "separable_long", far: crossesTwice(axis, result.Width, source.Height),
		result: result, sources: []*buffer{source, b.table(fixed(weights...))},
		arguments: []int{result.Width, source.Width, source.Height, axis.First, blocks},
		groups:    [3]int{op.CeilDiv(source.Width, tile), op.CeilDiv(result.Width, tile), result.Planes},
		flops:     2 * int64(len(weights)) * int64(result.Len()), samples: source.Len() + result.Len(),
	}
	rows := tilesWithin(tile, axis.First, axis.First+tile+len(weights), source.Height)
	rows.end = min(rows.end, p.groups[1])
	p.setInterior(interval{0, p.groups[0]}, rows, result.Planes, float64(blocks))
	b.add(p)
}

func appendFloats(to []uint32, values []float64) []uint32 {
	for _, v := range values {
		to = append(to, uint32(floatBits(v)))
	}
	return to
}
