package band

import (
	"image"
	"slices"
)

// shortestRun is how many zeros must reach the image's edge, or other no-data, to count as a border.
const shortestRun = 8

// run is the zeros of a row or column from first up to end.
type run [2]int32

func (r run) first() int { return int(r[0]) }
func (r run) end() int   { return int(r[1]) }

// runs are those of every row, or of every column, in order.
type runs struct {
	Starts []int32 `json:"starts"` // the index of each line's first run, and one more
	Runs   []run   `json:"runs"`
}

func (r runs) of(line int) []run { return r.Runs[r.Starts[line]:r.Starts[line+1]] }

// fit reports whether the runs are in order, and suit a number of lines of a length.
func (r runs) fit(lines, length int) bool {
	if len(r.Starts) != lines+1 || r.Starts[0] != 0 || int(r.Starts[lines]) != len(r.Runs) || !slices.IsSorted(r.Starts) {
		return false
	}
	for line := range lines {
		reached := 0
		for _, run := range r.of(line) {
			if run.first() < reached || run.end() <= run.first() || run.end() > length {
				return false
			}
			reached = run.end()
		}
	}
	return true
}

// within calls visit with each part of a line's runs from first up to end.
func (r runs) within(line, first, end int, visit func(first, end int)) {
	all := r.of(line)
	at, _ := slices.BinarySearchFunc(all, first+1, func(r run, i int) int { return r.end() - i })
	for ; at < len(all) && all[at].first() < end; at++ {
		visit(max(first, all[at].first()), min(end, all[at].end()))
	}
}

// border is the zero border: the runs of zeros, along rows and columns, that reach the image's edge or other no-data.
type border struct {
	Rows    runs `json:"rows"`
	Columns runs `json:"columns"`
}

// count is the number of a cell's zeros that are border. scratch has room for the cell.
func (b *border) count(cell image.Rectangle, zeros int, scratch []float32) int {
	inRows, inColumns := 0, 0
	for y := cell.Min.Y; y < cell.Max.Y; y++ {
		b.Rows.within(y, cell.Min.X, cell.Max.X, func(first, end int) { inRows += end - first })
	}
	for x := cell.Min.X; x < cell.Max.X; x++ {
		b.Columns.within(x, cell.Min.Y, cell.Max.Y, func(first, end int) { inColumns += end - first })
	}
	if most := max(inRows, inColumns); most == zeros || min(inRows, inColumns) == 0 {
		return most
	}
	scratch = scratch[:cell.Dx()*cell.Dy()]
	clear(scratch)
	b.mask(cell, scratch)
	return len(scratch) - int(countSigns(scratch).zero)
}

// mask makes the border no-data in a window's samples.
func (b *border) mask(window image.Rectangle, samples []float32) {
	fill := func(start, count, step int) {
		for i := range count {
			samples[start+i*step] = nan
		}
	}
	width := window.Dx()
	for y := window.Min.Y; y < window.Max.Y; y++ {
		b.Rows.within(y, window.Min.X, window.Max.X, func(first, end int) { fill((y-window.Min.Y)*width+first-window.Min.X, end-first, 1) })
	}
	for x := window.Min.X; x < window.Max.X; x++ {
		b.Columns.within(x, window.Min.Y, window.Max.Y, func(first, end int) { fill((first-window.Min.Y)*width+x-window.Min.X, end-first, width) })
	}
}
