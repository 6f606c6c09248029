package band

import (
	"context"
	"errors"
	"image"
	"math"
	"runtime"
	"sync"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/internal/tile"
)

const (
	cellSize    = tile.PatchSize
	chunkPixels = 32 * cellSize * cellSize
	// leastDB is darker than any measurement. Values below it are a fill that lacks its tag.
	leastDB = -200
)

// tally counts finite samples by their sign, and sums those that are not zero in a model's units.
type tally struct {
	positive, zero, negative, fill int64
	sum                            float64
}

func (t *tally) add(u tally) {
	*t = tally{t.positive + u.positive, t.zero + u.zero, t.negative + u.negative, t.fill + u.fill, t.sum + u.sum}
}

func (t tally) finite() int64 { return t.positive + t.zero + t.negative }

func (t tally) mostlyNegative() bool { return t.negative > t.positive }

// cell is what is kept of each square of cellSize.
type cell struct {
	valid, zeros uint16
	clipped      bool
}

// census is one pass over a band.
type census struct {
	Source
	from, to Units

	total  tally
	cells  []cell
	blocks []block // under BySpeckle
	tracer *tracer // nil if zeros are data
}

// chunks cuts the band into windows of whole cells, in the shape that the file is cheapest to read in.
func (s Source) chunks() windows.Grid {
	height := cellSize
	if s.Block.X < s.Width {
		height = min(op.RoundUp(max(s.Block.Y, 1), cellSize), 8*cellSize)
	}
	return windows.Grid{Area: s.Bounds(), Size: image.Pt(chunkPixels/height/cellSize*cellSize, height)}
}

// errSeenEnough ends a loop early.
var errSeenEnough = errors.New("seen enough")

// startsNegative counts the first chunk that holds data, which is enough to tell dB from linear units in nearly every file.
func (s Source) startsNegative(ctx context.Context) (bool, error) {
	var seen tally
	chunks := s.chunks()
	err := windows.Each(ctx, chunks, 1, func(_ context.Context, buffer *windows.Buffer, i int) error {
		samples := buffer.For(chunks.At(i))
		if err := s.Read(chunks.At(i), samples); err != nil {
			return err
		}
		seen = count(samples, Intensity, Intensity)
		if seen.positive+seen.negative > 0 {
			return errSeenEnough
		}
		return nil
	})
	if errors.Is(err, errSeenEnough) {
		err = nil
	}
	return seen.mostlyNegative(), err
}

// chunkCount is what a worker finds in one chunk.
type chunkCount struct {
	tally
	blocks []block
	cells  []crossedCell
}

func (c *census) start() {
	c.cells = make([]cell, cellCount(c.Bounds()))
	if c.ZeroBorder {
		c.tracer = newTracer(c.Width, c.Height)
	}
}

// take reads the band with the given number of workers. What they find is added in the chunks' order, whatever
// that number. None waits for its turn: it leaves its count to the one that finishes the chunk before.
func (c *census) take(ctx context.Context, workers int) error {
	c.start()
	if c.Counts != nil {
		return c.addCounts()
	}
	var lock sync.Mutex
	chunks, early, next := c.chunks(), map[int]*chunkCount{}, 0
	return windows.Each(ctx, chunks, min(workers, runtime.GOMAXPROCS(0)), func(_ context.Context, buffer *windows.Buffer, i int) error {
		chunk := chunks.At(i)
		samples := buffer.For(chunk)
		if err := c.Read(chunk, samples); err != nil {
			return err
		}
		counted := c.countChunk(chunk, samples)
		lock.Lock()
		defer lock.Unlock()
		for early[i] = counted; early[next] != nil; next++ {
			c.add(early[next])
			delete(early, next)
		}
		return nil
	})
}

func (c *census) countChunk(chunk image.Rectangle, samples []float32) *chunkCount {
	found, stride := &chunkCount{}, chunk.Dx()
	for index, bounds := range cellsOf(c.Bounds(), chunk) {
		var t tally
		rows := samples[(bounds.Min.Y-chunk.Min.Y)*stride+bounds.Min.X-chunk.Min.X:]
		for y := range bounds.Dy() {
			t.add(count(rows[y*stride:][:bounds.Dx()], c.from, c.to))
		}
		c.cells[index] = cell{uint16(t.finite()), uint16(t.zero), t.zero > 0 && t.zero < t.finite() && isClipped(bounds.Size(), rows, stride)}
		found.add(t)
		if c.Scrutiny == BySpeckle {
			found.blocks = append(found.blocks, blocksOf(index, len(c.cells), bounds.Size(), rows, stride, c.Guessed && !c.Bytes)...)
		}
		if c.tracer != nil {
			found.cells = append(found.cells, crossCell(bounds, c.cells[index], rows, stride))
		}
	}
	return found
}

func (c *census) add(found *chunkCount) {
	c.total.add(found.tally)
	c.blocks = append(c.blocks, found.blocks...)
	for _, crossed := range found.cells {
		c.tracer.add(crossed)
	}
}

// count tallies samples. Each loop holds one conversion, as this runs on every pixel of a scene.
func count(samples []float32, from, to Units) (t tally) {
	var sum float64
	if !from.Logarithmic() {
		if sum, usual := simd.SumUsual(samples, from.powerTo(to)); usual {
			return tally{positive: int64(len(samples)), sum: sum}
		}
	}
	others := 0
	usual := func(v float32) bool { return v > 0 && v <= math.MaxFloat32 }
	switch {
	case from.Logarithmic():
		return countDB(samples, from, to)
	case from == to:
		for _, v := range samples {
			if usual(v) {
				sum += float64(v)
			} else {
				others++
			}
		}
	case to == Amplitude:
		for _, v := range samples {
			if usual(v) {
				sum += float64(float32(math.Sqrt(float64(v))))
			} else {
				others++
			}
		}
	default:
		for _, v := range samples {
			if usual(v) {
				sum += float64(v) * float64(v)
			} else {
				others++
			}
		}
	}
	if others > 0 {
		t = countSigns(samples)
	}
	t.positive, t.sum = int64(len(samples)-others), sum
	return t
}

func countDB(samples []float32, from, to Units) tally {
	brightest := float32(19 * from.perDecade()) // float32 holds no more intensity
	t := countSigns(samples)
	slope := to.exponent() / from.perDecade() * math.Ln10 / math.Ln2
	var sum float64
	for _, v := range samples {
		if v > -brightest && v < brightest && v != 0 {
			sum += exp2(float64(v) * slope)
		}
	}
	t.sum = sum
	return t
}

// countSigns compares bits, which compiles to code without branches.
func countSigns(samples []float32) tally {
	const sign, infinity = 1 << 31, 0x7f800000
	one := func(holds bool) int64 {
		if holds {
			return 1
		}
		return 0
	}
	var positive, zero, negative, fill int64
	fillBits := math.Float32bits(leastDB)
	for _, v := range samples {
		bits := math.Float32bits(v)
		positive += one(bits-1 < infinity-1)
		zero += one(bits<<1 == 0)
		negative += one(bits-sign-1 < infinity-1)
		fill += one(bits-fillBits < sign+infinity-fillBits)
	}
	return tally{positive: positive, zero: zero, negative: negative, fill: fill}
}
