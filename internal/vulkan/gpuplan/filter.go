package gpuplan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bipole/bipole/internal/op"
)

// As in filter.comp.
const column, longRun, batchRows = 8, 4, 16

// layout is one of the shader's ways to go through a kernel. Without a window it has direct taps.
// With one it has patches: the taps of one plane that one window of shared memory serves.
type layout struct{ window, run int }

// layouts has the smaller windows first, which leave room for more workgroups.
var layouts = []layout{{48, longRun}, {48, 1}, {64, longRun}, {64, 1}, {0, 1}}

func (l layout) patchWidth() int { return l.window - tile + 1 }

// patchHeight allows for a run that reaches past the last tap.
func (l layout) patchHeight() int { return l.patchWidth() - (l.run - 1) }

// What a sample costs an invocation, in reads of shared memory.
const directCost, windowCost = 3, 4

// bankKey finds the kernels again that a model's loop applies many times.
type bankKey struct {
	first *op.Kernel
	count int
}

// bank is kernels in the shader's form.
type bank struct {
	layout
	planes int // that it reads
	passes []bankPass
}

// effort is what an invocation does for a part of a kernel.
type effort struct{ pieces, batches, runs int }

func (e effort) plus(f effort) effort {
	return effort{e.pieces + f.pieces, e.batches + f.batches, e.runs + f.runs}
}

func (e effort) iterations() int { return 3*e.pieces + e.batches + e.runs }

type bankPass struct {
	table  *buffer
	effort // of all the kernels
}

// piece is a part of a kernel that is not divided between passes: a patch, or one direct tap.
type piece struct {
	words []uint32
	effort
	cost int
}

func (b *builder) filter(result *buffer, f *op.Filter) {
	key := bankKey{&f.Kernels[0], len(f.Kernels)}
	if _, ok := b.banks[key]; !ok {
		b.banks[key] = b.newBank(f.Kernels)
	}
	bank, pixels := b.banks[key], result.Width*result.Height
	reachX, reachY := f.Reach()
	for i, part := range bank.passes {
		resume := flag(i > 0)
		p := pass{
			shader: fmt.Sprint("filter_", bank.window), constants: []int{bank.run}, far: reachX > result.Width || reachY > result.Height,
			result: result, sources: []*buffer{b.buffers[f.Source], part.table},
			arguments: []int{resume, result.Width, result.Height},
			groups:    [3]int{result.Planes, op.CeilDiv(result.Width, tile), op.CeilDiv(result.Height, tile)},
			flops:     2 * int64(part.runs*bank.run) * int64(pixels), samples: bank.planes*pixels + (1+resume)*result.Len(),
		}
		each := func(count int) float64 { return float64(count) / float64(result.Planes) }
		rounds := []float64{each(part.pieces), each(part.batches), each(part.runs)}
		if bank.window == 0 {
			rounds = rounds[:1]
		}
		p.setInterior(tilesWithin(tile, -reachX, tile+reachX, result.Width), tilesWithin(tile, -reachY, tile+reachY+bank.run-1, result.Height), result.Planes, rounds...)
		b.add(p)
	}
}

// newBank lays the kernels out in the cheapest of the shader's ways.
func (b *builder) newBank(kernels []op.Kernel) bank {
	var made bank
	sorted, planes, taps := make([]op.Kernel, len(kernels)), map[int]bool{}, 0
	for k, kernel := range kernels {
		sorted[k], taps = slices.SortedStableFunc(slices.Values(kernel), byColumns), taps+len(kernel)
		for _, tap := range kernel {
			planes[tap.Plane] = true
		}
	}
	made.planes = len(planes)

	var best [][]piece
	least := 0
	for _, l := range layouts {
		pieces, cost := make([][]piece, len(kernels)), 0
		if l.window == 0 && taps*column*directCost >= least {
			continue
		}
		for k := 0; k < len(sorted) && (best == nil || cost < least); k++ {
			pieces[k] = l.piecesOf(sorted[k])
			for _, p := range pieces[k] {
				cost += p.cost
			}
		}
		if best == nil || cost < least {
			best, least, made.layout = pieces, cost, l
		}
	}
	for len(made.passes) == 0 || slices.ContainsFunc(best, func(left []piece) bool { return len(left) > 0 }) {
		made.passes = append(made.passes, b.takePass(best))
	}
	return made
}

// takePass removes from each kernel as many pieces as an invocation may loop over.
func (b *builder) takePass(kernels [][]piece) bankPass {
	table, total := make([]uint32, 4*len(kernels)), effort{}
	for k, left := range kernels {
		table[4*k] = uint32(len(table) / 4)
		for iterations := 0; len(left) > 0 && (iterations == 0 || iterations+left[0].iterations() <= maxIterations); left = left[1:] {
			table, total, iterations = append(table, left[0].words...), total.plus(left[0].effort), iterations+left[0].iterations()
		}
		table[4*k+1], kernels[k] = uint32(len(table)/4), left
	}
	return bankPass{b.table(fixed(table...)), total}
}

func byColumns(a, b op.Tap) int { return cmp.Or(a.Plane-b.Plane, a.DX-b.DX, a.DY-b.DY) }

// piecesOf divides a kernel that is sorted by columns.
func (l layout) piecesOf(kernel op.Kernel) (pieces []piece) {
	if l.window == 0 {
		for _, tap := range kernel {
			pieces = append(pieces, piece{words(tap.DX, tap.DY, tap.Plane, floatBits(tap.Weight)), effort{pieces: 1, runs: 1}, column * directCost})
		}
		return pieces
	}
	for len(kernel) > 0 {
		end := 1
		for end < len(kernel) && kernel[end].Plane == kernel[0].Plane && kernel[end].DX < kernel[0].DX+l.patchWidth() {
			end++
		}
		for strip := kernel[:end]; len(strip) > 0; {
			top := slices.MinFunc(strip, func(a, b op.Tap) int { return a.DY - b.DY }).DY
			var inside, below op.Kernel
			for _, tap := range strip {
				if tap.DY < top+l.patchHeight() {
					inside = append(inside, tap)
				} else {
					below = append(below, tap)
				}
			}
			pieces, strip = append(pieces, l.patchOf(inside, top)), below
		}
		kernel = kernel[end:]
	}
	return pieces
}

// patchOf gathers sorted taps into runs, adding up any that name the same sample.
func (l layout) patchOf(taps op.Kernel, top int) piece {
	window, run := l.window, l.run
	plane, left, columns := taps[0].Plane, taps[0].DX, tile+taps[len(taps)-1].DX-taps[0].DX
	var body []uint32
	rows, runs := 0, 0
	for ; len(taps) > 0; runs++ {
		first := taps[0]
		var weights [longRun]float64
		for ; len(taps) > 0 && taps[0].DX == first.DX && taps[0].DY < first.DY+run; taps = taps[1:] {
			weights[taps[0].DY-first.DY] += taps[0].Weight
		}
		rows = max(rows, tile+first.DY-top+run-1)
		body = append(body, words((first.DY-top)*window+first.DX-left, floatBits(weights[0]), 0, 0)...)
		if run == longRun {
			body = append(body, words(floatBits(weights[0]), floatBits(weights[1]), floatBits(weights[2]), floatBits(weights[3]))...)
		}
	}
	batches := op.CeilDiv(rows, batchRows)
	return piece{
		words:  append(words(left, top, plane, 0, columns, rows, runs, 0), body...),
		effort: effort{1, batches, runs},
		cost:   windowCost*2*batches*batchRows/tileRows + runs*(column+run-1),
	}
}
