package band

import (
	"image"
	"iter"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

// Source is a band as it is stored.
type Source struct {
	Width, Height int
	Block         image.Point // the size of the pieces that are decoded whole, if any are
	// Read fills samples with a window's rows, NaN for no-data. It is called concurrently.
	Read       func(window image.Rectangle, samples []float32) error
	Units      Units
	Reason     string // where Units came from, for people
	Guessed    bool   // Units yields to what the samples show
	Bytes      bool   // the samples are 8-bit, and nothing states their units
	ZeroBorder bool   // runs of zeros that reach the edge, or other no-data, are no-data
	Scrutiny   Scrutiny
	// Refusal, if it is set, is why the band's name shows it to be no backscatter. It holds under BySpeckle.
	Refusal NotBackscatter
	// Verdict, if there is one, was reached together with other bands, and takes the place of the band's own.
	Verdict Verdict
	// Counts, if there are any, take the place of a pass over the band.
	Counts Counts
}

// Scrutiny is how far a band's units are questioned.
type Scrutiny int

// The degrees of scrutiny.
const (
	Trusted   Scrutiny = iota // not at all
	BySigns                   // samples that are mostly negative can only be dB
	BySpeckle                 // the speckle's statistics correct a guess too, and signed data is refused
)

// InMemory is one plane as a source whose units are trusted, and whose zeros are data.
func InMemory(m compute.Image, units Units) Source {
	read := func(window image.Rectangle, samples []float32) error {
		hostimage.CopyWindow(samples, window, m.Pix, image.Rect(0, 0, m.Width, m.Height))
		return nil
	}
	return Source{Width: m.Width, Height: m.Height, Read: read, Units: units}
}

// Bounds is the whole band.
func (s Source) Bounds() image.Rectangle { return image.Rect(0, 0, s.Width, s.Height) }

// Part is a window of the band, as a band of its own. Where it passes the band's edges it has no data.
func (s Source) Part(window image.Rectangle) Source {
	whole := s
	s.Width, s.Height = window.Dx(), window.Dy()
	s.Read = func(inner image.Rectangle, samples []float32) error {
		return whole.readPadded(inner.Add(window.Min), samples)
	}
	return s
}

func (s Source) readPadded(window image.Rectangle, samples []float32) error {
	if window.In(s.Bounds()) {
		return s.Read(window, samples)
	}
	for i := range window.Dx() * window.Dy() {
		samples[i] = nan
	}
	within := window.Intersect(s.Bounds())
	if within.Empty() {
		return nil
	}
	data := make([]float32, within.Dx()*within.Dy())
	err := s.Read(within, data)
	hostimage.CopyWindow(samples, window, data, within)
	return err
}

// Footprint is the number of bytes that a survey of the band needs, beside its buffers.
func (s Source) Footprint() int64 {
	return 6*int64(cellCount(s.Bounds())) + 12*int64(s.Width+s.Height)
}

// cellsOf yields the index and the bounds of each of a band's cells that a window touches.
func cellsOf(band, window image.Rectangle) iter.Seq2[int, image.Rectangle] {
	return func(yield func(int, image.Rectangle) bool) {
		for y := window.Min.Y / cellSize * cellSize; y < window.Max.Y; y += cellSize {
			for x := window.Min.X / cellSize * cellSize; x < window.Max.X; x += cellSize {
				index := y/cellSize*op.CeilDiv(band.Dx(), cellSize) + x/cellSize
				if !yield(index, image.Rect(x, y, x+cellSize, y+cellSize).Intersect(band)) {
					return
				}
			}
		}
	}
}

func cellCount(band image.Rectangle) int {
	return op.CeilDiv(band.Dx(), cellSize) * op.CeilDiv(band.Dy(), cellSize)
}
