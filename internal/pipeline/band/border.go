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

// line follows one row or column from its start.
type line struct {
	runs     []run
	first    int32 // of the zeros so far, if inZeros
	inZeros  bool
	pastData bool // the last sample that was not zero was data
}

func (l *line) zero(i int) {
	if !l.inZeros {
		l.first, l.inZeros = int32(i), true
	}
}

func (l *line) other(i int, v float32) {
	data := v-v == 0
	if l.inZeros && int32(i)-l.first >= shortestRun && (!l.pastData || !data) {
		l.runs = append(l.runs, run{l.first, int32(i)})
	}
	l.inZeros, l.pastData = false, data
}

// tracer finds the zero border from the cells of a band, which it must be given from left to right and from top to bottom.
type tracer struct{ rows, columns []line }

func newTracer(width, height int) *tracer { return &tracer{make([]line, height), make([]line, width)} }

// add takes a cell that has the given number of zeros. Its rows start stride apart.
func (t *tracer) add(cell image.Rectangle, zeros int, samples []float32, stride int) {
	rows, columns := t.rows[cell.Min.Y:cell.Max.Y], t.columns[cell.Min.X:cell.Max.X]
	follow := func(lines []line, start, length, across, along int) {
		for i := range lines {
			l, values := &lines[i], samples[i*across:]
			switch zeros {
			case 0: // Only its ends can meet a run.
				l.other(start, values[0])
				l.other(start+length-1, values[(length-1)*along])
			case cell.Dx() * cell.Dy():
				l.zero(start)
			default:
				for n := range length {
					if v := values[n*along]; v == 0 {
						l.zero(start + n)
					} else {
						l.other(start+n, v)
					}
				}
			}
		}
	}
	follow(rows, cell.Min.X, cell.Dx(), stride, 1)
	follow(columns, cell.Min.Y, cell.Dy(), 1, stride)
}

// finish ends every line at the image's edge.
func (t *tracer) finish() *border {
	gather := func(lines []line, length int) runs {
		all := runs{Starts: make([]int32, 1, len(lines)+1)}
		for i := range lines {
			lines[i].other(length, nan)
			all.Runs = append(all.Runs, lines[i].runs...)
			all.Starts = append(all.Starts, int32(len(all.Runs)))
		}
		return all
	}
	return &border{gather(t.rows, len(t.columns)), gather(t.columns, len(t.rows))}
}

// runs are those of every row, or of every column, in order.
type runs struct {
	Starts []int32 `json:"starts"` // the index of each line's first run, and one more
	Runs   []run   `json:"runs"`
}

// fit reports whether the runs are in order, and suit a number of lines of a length.
func (r runs) fit(lines, length int) bool {
	if len(r.Starts) != lines+1 || r.Starts[0] != 0 || int(r.Starts[lines]) != len(r.Runs) || !slices.IsSorted(r.Starts) {
		return false
	}
	for line := range lines {
		reached := 0
		for _, run := range r.Runs[r.Starts[line]:r.Starts[line+1]] {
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
	all := r.Runs[r.Starts[line]:r.Starts[line+1]]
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
