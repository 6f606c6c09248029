package cpu

import (
	"unsafe"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// layout is how an image lies in memory: row by row, and within a row plane by plane, in whole cache lines.
type layout struct {
	op.Shape
	apron int // mirrored samples kept on either side of a line, for readers at an offset
}

func (l layout) left() int { return op.RoundUp(l.apron, simd.Lanes) }

func (l layout) pitch() int { return pitchFor(2*l.left() + l.Width) }

func (l layout) size(rows int) int { return rows * l.Planes * l.pitch() }

// pitchFor rounds up to an odd number of cache lines, so that successive lines fall in different cache sets.
func pitchFor(samples int) int { return (op.CeilDiv(samples, simd.Lanes) | 1) * simd.Lanes }

// buffer holds an image's rows: all of them, or a ring of the latest.
type buffer struct {
	layout
	data              []float32
	rows, start, step int
}

func (l layout) in(memory []float32, rows int) buffer {
	return buffer{l, memory[:l.size(rows)], rows, l.left(), l.pitch()}
}

// rowAt is where in data the first plane of row y, mirrored into the image, has its column 0.
func (b *buffer) rowAt(y int) int {
	return int(uint32(op.Mirror(y, b.Height))%uint32(b.rows))*b.Planes*b.step + b.start
}

// locate fills places with rowAt for the rows from y on, moved along by x columns.
func (b *buffer) locate(places []int, x, y int) {
	if y < 0 || y+len(places) > b.Height {
		for r := range places {
			places[r] = b.rowAt(y+r) + x
		}
		return
	}
	at := b.rowAt(y)
	for r := range places {
		places[r] = at + x
		if at += b.Planes * b.step; at >= len(b.data) {
			at -= len(b.data)
		}
	}
}

// from is data, moved so that the places of the first plane's column 0 fall on another plane and column x ≥ 0.
func (b *buffer) from(plane, x int) []float32 { return b.data[plane*b.step+x:] }

// line is a plane's row y.
func (b *buffer) line(plane, y int) []float32 { return b.from(plane, 0)[b.rowAt(y):][:b.Width] }

// fillAprons completes a band of new rows.
func (b *buffer) fillAprons(tier *simd.Tier, ends *simd.Ends, rows span) {
	b.locate(ends.Lines.Rows[:rows.len()], 0, rows.first)
	if b.start <= b.Width {
		ends.Lines.Data, ends.Rows, ends.Planes, ends.Step, ends.Width, ends.Apron = b.data, rows.len(), b.Planes, b.step, b.Width, b.apron
		tier.Mirror(ends)
		return
	}
	for _, at := range ends.Lines.Rows[:rows.len()] {
		for plane := range b.Planes {
			line := b.from(plane, 0)
			for i := range b.apron {
				line[at-1-i], line[at+b.Width+i] = line[at+op.Mirror(i, b.Width)], line[at+op.Mirror(b.Width+i, b.Width)]
			}
		}
	}
}

// evenly is a band whose rows lie pitch apart.
func evenly(data []float32, pitch int) simd.Band {
	band := simd.Band{Data: data}
	for r := range band.Rows {
		band.Rows[r] = r * pitch
	}
	return band
}

// aligned allocates samples that start on a cache line, with room on both sides for the loops' stray reads.
func aligned(size int) []float32 {
	block := hostimage.OnHugePages(size + 2*simd.Overrun + simd.Lanes)
	skip := simd.Overrun + -int(uintptr(unsafe.Pointer(&block[0]))/4)&(simd.Lanes-1)
	return block[skip : skip+size : skip+size]
}

// take cuts size samples from the front of memory.
func take(memory *[]float32, size int) []float32 {
	part := (*memory)[:size:size]
	*memory = (*memory)[size:]
	return part
}
