package pipeline

import (
	"image"
	"math"
	"sync"

	"github.com/bipole/bipole/internal/pipeline/band"
)

// writeFunc stores a window of one of an output's bands. It is called concurrently.
type writeFunc func(outputBand int, window image.Rectangle, samples []float32) error

// quicklook shrinks a raster that arrives in windows, and changes its intensity to the units that are drawn.
// It keeps only the pixels that lie across the edges of windows.
type quicklook struct {
	from, to image.Point
	drawn    []band.Units // for each band; empty for one that is not backscatter
	next     writeFunc

	lock     sync.Mutex
	unfilled map[place]average
}

type place struct{ band, x, y int }

// average is what a pixel has had of those that it covers.
type average struct {
	sum         float64
	valid, seen int
}

// fitted is the size of a picture whose longer side is at most limit. A limit of 0 is none.
func fitted(size image.Point, limit int) image.Point {
	longer := max(size.X, size.Y)
	if limit == 0 || longer <= limit {
		return size
	}
	return image.Pt(max(1, (size.X*limit+longer/2)/longer), max(1, (size.Y*limit+longer/2)/longer))
}

// shrinking takes one axis from one length to another.
type shrinking struct{ from, to int }

// first is the first of the pixels that the shrunk pixel i covers.
func (s shrinking) first(i int) int { return i * s.from / s.to }

// covering is the shrunk pixel that covers pixel i.
func (s shrinking) covering(i int) int { return ((i+1)*s.to - 1) / s.from }

func (q *quicklook) write(outputBand int, window image.Rectangle, samples []float32) error {
	across, down := shrinking{q.from.X, q.to.X}, shrinking{q.from.Y, q.to.Y}
	left := across.covering(window.Min.X)
	averages := make([]average, across.covering(window.Max.X-1)+1-left)
	edges, run := make([]int, len(averages)+1), make([]float32, 0, len(averages))
	for i := range edges {
		edges[i] = min(max(across.first(left+i), window.Min.X), window.Max.X) - window.Min.X
	}
	for y := down.covering(window.Min.Y); down.first(y) < window.Max.Y; y++ {
		clear(averages)
		for row := max(down.first(y), window.Min.Y); row < min(down.first(y+1), window.Max.Y); row++ {
			accumulate(averages, edges, samples[(row-window.Min.Y)*window.Dx():])
		}
		// Pixels that are whole go out in runs. The one past the row's end only ends the last.
		for i := 0; i <= len(averages); i++ {
			x := left + i
			area := (across.first(x+1) - across.first(x)) * (down.first(y+1) - down.first(y))
			if i < len(averages) && q.complete(place{outputBand, x, y}, &averages[i], area) {
				run = append(run, q.value(outputBand, averages[i]))
			} else if len(run) > 0 {
				if err := q.next(outputBand, image.Rect(x-len(run), y, x, y+1), run); err != nil {
					return err
				}
				run = run[:0]
			}
		}
	}
	return nil
}

func accumulate(averages []average, edges []int, row []float32) {
	for i := range averages {
		a, covered := averages[i], row[edges[i]:edges[i+1]]
		for _, v := range covered {
			if v-v == 0 {
				a.sum += float64(v)
				a.valid++
			}
		}
		a.seen += len(covered)
		averages[i] = a
	}
}

// complete adds what other windows gave to a pixel, and reports whether that is all of its area.
func (q *quicklook) complete(at place, a *average, area int) bool {
	if a.seen == area {
		return true
	}
	q.lock.Lock()
	defer q.lock.Unlock()
	earlier := q.unfilled[at]
	*a = average{a.sum + earlier.sum, a.valid + earlier.valid, a.seen + earlier.seen}
	if a.seen < area {
		q.unfilled[at] = *a
		return false
	}
	delete(q.unfilled, at)
	return true
}

func (q *quicklook) value(outputBand int, a average) float32 {
	if a.valid == 0 {
		return float32(math.NaN())
	}
	mean := a.sum / float64(a.valid)
	if drawn := q.drawn[outputBand]; drawn.Known() {
		mean = band.Intensity.Convert(mean, drawn)
	}
	return float32(mean)
}

// finish writes the pixels that reach into windows of no-data, which never arrive.
func (q *quicklook) finish() error {
	for at, a := range q.unfilled {
		if err := q.next(at.band, image.Rect(at.x, at.y, at.x+1, at.y+1), []float32{q.value(at.band, a)}); err != nil {
			return err
		}
	}
	return nil
}
