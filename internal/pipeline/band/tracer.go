package band

import (
	"image"

	"github.com/bipole/bipole/internal/hostimage"
)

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

func (l *line) other(i int, isData bool) {
	if l.inZeros && int32(i)-l.first >= shortestRun && (!l.pastData || !isData) {
		l.runs = append(l.runs, run{l.first, int32(i)})
	}
	l.inZeros, l.pastData = false, isData
}

// crossing is all that matters of a line's way through one cell. It is found without the cells before, and so in parallel.
type crossing struct {
	leading, trailing       uint8 // zeros; a line of nothing else has them all as leading
	firstIsData, lastIsData bool  // of the other samples
}

// crossings are those of a cell's rows, or of its columns. They are empty if the cell is all data and has no zero.
type crossings struct {
	lines []crossing
	inner map[int][]run // by line: the border that starts and ends within the cell
}

// cross follows count lines of a length, whose samples lie along apart, and which lie across apart. They start at start in the band.
func cross(samples []float32, count, length, across, along, start int, mayHoldBorder bool) crossings {
	made := crossings{lines: make([]crossing, count)}
	for i := range made.lines {
		at := func(n int) float32 { return samples[i*across+n*along] }
		first, last := 0, length-1
		for first < length && at(first) == 0 {
			first++
		}
		if first == length {
			made.lines[i].leading = uint8(length)
			continue
		}
		for at(last) == 0 {
			last--
		}
		made.lines[i] = crossing{uint8(first), uint8(length - 1 - last), hostimage.Finite(at(first)), hostimage.Finite(at(last))}
		if !mayHoldBorder {
			continue
		}
		var inner line
		for n := first; n <= last; n++ {
			if v := at(n); v == 0 {
				inner.zero(start + n)
			} else {
				inner.other(start+n, hostimage.Finite(v))
			}
		}
		if inner.runs != nil {
			if made.inner == nil {
				made.inner = map[int][]run{}
			}
			made.inner[i] = inner.runs
		}
	}
	return made
}

// follow takes lines on through a cell.
func (c crossings) follow(lines []line, start, length int) {
	for i := range lines {
		l := &lines[i]
		if c.lines == nil {
			l.other(start, true)
			continue
		}
		way := c.lines[i]
		if way.leading > 0 {
			l.zero(start)
		}
		if int(way.leading) == length {
			continue
		}
		l.other(start+int(way.leading), way.firstIsData)
		l.runs, l.pastData = append(l.runs, c.inner[i]...), way.lastIsData
		if way.trailing > 0 {
			l.zero(start + length - int(way.trailing))
		}
	}
}

// crossedCell is a cell as a tracer takes it.
type crossedCell struct {
	bounds        image.Rectangle
	rows, columns crossings
}

// crossCell takes a cell's count, and its samples, whose rows start stride apart.
func crossCell(bounds image.Rectangle, counted cell, samples []float32, stride int) crossedCell {
	width, height := bounds.Dx(), bounds.Dy()
	hasNoData := int(counted.valid) < width*height
	if counted.zeros == 0 && !hasNoData {
		return crossedCell{bounds: bounds}
	}
	mayHoldBorder := hasNoData && counted.zeros >= shortestRun
	return crossedCell{bounds,
		cross(samples, height, width, stride, 1, bounds.Min.X, mayHoldBorder),
		cross(samples, width, height, 1, stride, bounds.Min.Y, mayHoldBorder)}
}

// tracer finds the zero border from the cells of a band, which it must be given from left to right and from top to bottom.
type tracer struct{ rows, columns []line }

func newTracer(width, height int) *tracer { return &tracer{make([]line, height), make([]line, width)} }

func (t *tracer) add(c crossedCell) {
	c.rows.follow(t.rows[c.bounds.Min.Y:c.bounds.Max.Y], c.bounds.Min.X, c.bounds.Dx())
	c.columns.follow(t.columns[c.bounds.Min.X:c.bounds.Max.X], c.bounds.Min.Y, c.bounds.Dy())
}

// finish ends every line at the image's edge.
func (t *tracer) finish() *border {
	gather := func(lines []line, length int) runs {
		all := runs{Starts: make([]int32, 1, len(lines)+1)}
		for i := range lines {
			lines[i].other(length, false)
			all.Runs = append(all.Runs, lines[i].runs...)
			all.Starts = append(all.Starts, int32(len(all.Runs)))
		}
		return all
	}
	return &border{gather(t.rows, len(t.columns)), gather(t.columns, len(t.rows))}
}
