package band

import (
	"context"
	"fmt"
	"image"
	"unsafe"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
)

// CountAlign divides the edges of every window that is counted by itself, but for the band's own.
const CountAlign = cellSize

// Counts is a census that was taken window by window, perhaps on several machines. Join two with maps.Copy.
// It is kept by the cell, so the survey does not depend on the windows.
type Counts map[int]CellCount

// CellCount is all that a census finds in one cell. It is for sending to the same build of the program, and never for storing.
type CellCount struct {
	Cell, Blocks  []byte
	Tallies       map[Units][]byte // for each of the units that the band may prove to be in
	Rows, Columns SentCrossings
}

// SentCrossings is a cell's crossings.
type SentCrossings struct {
	Lines []byte
	Inner map[int][]run
}

func (c crossings) sent() SentCrossings { return SentCrossings{bytesOf(c.lines...), c.inner} }

func (s SentCrossings) received() crossings { return crossings{valuesOf[crossing](s.Lines), s.Inner} }

// Count takes the census of one window of a band, for a model that reads the quantity. It reads nothing else.
func Count(ctx context.Context, source Source, window image.Rectangle, quantity tile.Quantity) (Counts, error) {
	aligned := func(edge, last int) bool { return edge%CountAlign == 0 || edge == last }
	onGrid := aligned(window.Min.X, 0) && aligned(window.Min.Y, 0) && aligned(window.Max.X, source.Width) && aligned(window.Max.Y, source.Height)
	if !onGrid || !window.In(source.Bounds()) {
		return nil, fmt.Errorf("the window %v does not lie in the band at multiples of %d", window, CountAlign)
	}
	usual := &census{Source: source, from: source.Units, to: UnitsOf(quantity)}
	usual.start()
	counts, cellSamples := Counts{}, windows.Buffer{}
	chunks := windows.Grid{Area: window, Size: image.Pt(chunkPixels/cellSize, cellSize)}
	err := windows.Each(ctx, chunks, 1, func(_ context.Context, buffer *windows.Buffer, i int) error {
		chunk := chunks.At(i)
		if err := source.Read(chunk, buffer.For(chunk)); err != nil {
			return err
		}
		for index, bounds := range cellsOf(source.Bounds(), chunk) {
			hostimage.CopyWindow(cellSamples.For(bounds), bounds, buffer.For(chunk), chunk)
			counts[index] = usual.countCell(index, bounds, cellSamples.For(bounds))
		}
		return nil
	})
	return counts, err
}

func (c *census) countCell(index int, bounds image.Rectangle, samples []float32) CellCount {
	found := c.countChunk(bounds, samples)
	sent := CellCount{Cell: bytesOf(c.cells[index]), Blocks: bytesOf(found.blocks...), Tallies: map[Units][]byte{c.from: bytesOf(found.tally)}}
	for _, units := range []Units{Amplitude, Intensity, DB} {
		if c.Guessed && units != c.from {
			sent.Tallies[units] = bytesOf(count(samples, units, c.to))
		}
	}
	if c.tracer != nil {
		sent.Rows, sent.Columns = found.cells[0].rows.sent(), found.cells[0].columns.sent()
	}
	return sent
}

// addCounts takes the census from the source's counts, and reads nothing.
func (c *census) addCounts() error {
	for index, bounds := range cellsOf(c.Bounds(), c.Bounds()) {
		sent := c.Counts[index]
		cells, tallies := valuesOf[cell](sent.Cell), valuesOf[tally](sent.Tallies[c.from])
		if len(cells) != 1 || len(tallies) != 1 {
			return fmt.Errorf("the window %v was not counted as %s", bounds, c.from)
		}
		found := chunkCount{tally: tallies[0], blocks: valuesOf[block](sent.Blocks)}
		if c.tracer != nil {
			found.cells = []crossedCell{{bounds, sent.Rows.received(), sent.Columns.received()}}
		}
		c.cells[index] = cells[0]
		c.add(&found)
	}
	return nil
}

// plain are the types that hold no pointer, and so can travel as their bytes.
type plain interface {
	cell | tally | block | crossing
}

func bytesOf[T plain](values ...T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(*new(T))))
}

func valuesOf[T plain](data []byte) []T {
	if len(data) == 0 {
		return nil
	}
	values := make([]T, len(data)/int(unsafe.Sizeof(*new(T))))
	copy(bytesOf(values...), data)
	return values
}
