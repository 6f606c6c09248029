package product

import (
	"image"
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/internal/tile"
)

// rim is lines that a slice borrows from the one before or after it. A filter that saw only one side of a seam would leave a step along it.
// They are surroundings and are never mapped, so the nearest column will do. The zero value has none.
type rim struct {
	from    *sentinel1.Product
	lines   int
	shift   int   // from a line of the slice to the same one of its neighbour
	columns []int // the neighbour's, for each of the slice's
}

// newRim takes the line of a slice at which it meets another.
func newRim(s, neighbour *slice, line, lines int) rim {
	place := s.radar.Place(float64(line), 0, 0)
	theirs := neighbour.radar.RangeDoppler(place.At(0)).Line
	r := rim{from: neighbour.Product, lines: lines, shift: int(math.Round(theirs)) - line, columns: make([]int, s.Pixels)}
	for x := range r.columns {
		column := neighbour.radar.Pixel(theirs, s.radar.Slant(float64(line), float64(x)))
		r.columns[x] = min(max(int(math.Round(column)), 0), neighbour.Pixels-1)
	}
	return r
}

// lendRims gives each slice of a mosaic what the filter needs of its neighbours. Saved surveys are of the slices as they are.
func (r *run) lendRims() {
	if r.chain.Model == nil || r.Engine.Options.Surveys != nil || r.Depth == pipeline.HeadersOnly {
		return
	}
	lines := op.RoundUp(max(r.chain.Model.Halo, 1), tile.PatchSize)
	for i, later := range r.slices[1:] {
		earlier := r.slices[i]
		earlier.after, later.before = newRim(earlier, later, earlier.Lines, lines), newRim(later, earlier, 0, lines)
	}
}

// read fills samples with a window in the slice's own lines and columns. It is no-data past the neighbour's far end.
func (r rim) read(channel int, window image.Rectangle, samples []float32) error {
	for i := range samples {
		samples[i] = float32(math.NaN())
	}
	columns := r.columns[window.Min.X:window.Max.X]
	theirs := image.Rect(columns[0], window.Min.Y+r.shift, columns[len(columns)-1]+1, window.Max.Y+r.shift).Intersect(image.Rect(0, 0, r.from.Pixels, r.from.Lines))
	if theirs.Empty() {
		return nil
	}
	borrowed := make([]float32, theirs.Dx()*theirs.Dy())
	if err := r.from.Channels[channel].Read(theirs, borrowed); err != nil {
		return err
	}
	for y := range theirs.Dy() {
		row := samples[(theirs.Min.Y-r.shift-window.Min.Y+y)*len(columns):]
		for x, column := range columns {
			row[x] = borrowed[y*theirs.Dx()+column-theirs.Min.X]
		}
	}
	return nil
}
