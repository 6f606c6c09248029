package looks

import (
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

const (
	blockSize = 16
	cellSize  = 8
	// farLag is a distance at which speckle is independent, even in data that is oversampled threefold.
	farLag = 4
	// fewestPairs is the least number of differences from which a block's variance means anything.
	fewestPairs = 48
	fullPairs   = 2 * blockSize * (blockSize - farLag)
)

type average struct{ sum, count float64 }

func (a *average) add(value float64) { a.merge(average{value, 1}) }
func (a *average) merge(b average)   { a.sum, a.count = a.sum+b.sum, a.count+b.count }
func (a average) mean() float64      { return a.sum / a.count }

// variogram holds half the squared differences of log intensity.
type variogram struct {
	near   [2]average // between neighbours along x and along y
	second average    // at a distance of 2, on both axes
	far    average    // at farLag, on both axes
	clipping
}

// block is a square of a patch. It holds what it is chosen by, and the rest is measured only if it is chosen.
type block struct {
	logs       *logPatch
	window     image.Rectangle
	far        average // as in a variogram
	around     average // far, over the blocks that touch this one
	unevenness float64
	clipping
}

func (v *variogram) add(b *block) {
	v.merge(b.clipping)
	v.far.merge(b.far)
	v.second.merge(b.logs.onBothAxes(b.window, 2))
	v.near[0].merge(b.logs.differences(b.window, 1, 0))
	v.near[1].merge(b.logs.differences(b.window, 0, 1))
}

// logPatch is log intensity, with NaN wherever there is no finite sample within the limits.
type logPatch struct {
	compute.Image
	cells []average // row by row
}

func (p *logPatch) bounds() image.Rectangle { return image.Rect(0, 0, p.Width, p.Height) }

func (p *logPatch) row(y, first, end int) []float32 { return p.Pix[y*p.Width+first : y*p.Width+end] }

// newLogPatch also counts the samples at the limits, in each block.
func newLogPatch(patch compute.Image, l limits) (logs *logPatch, clipped []clipping) {
	logs = &logPatch{Image: compute.NewImage(patch.Width, patch.Height, 1)}
	columns := op.CeilDiv(patch.Width, blockSize)
	clipped = make([]clipping, columns*op.CeilDiv(patch.Height, blockSize))
	made := logs.Pix[:len(patch.Pix)]
	for i, v := range patch.Pix {
		if v > l.floor && v < l.ceiling && hostimage.IsNormal(v) {
			made[i] = hostimage.Log(v)
			continue
		}
		made[i] = float32(math.NaN())
		switch own := &clipped[i/patch.Width/blockSize*columns+i%patch.Width/blockSize]; {
		case v <= l.floor:
			own.atFloor++
		case v >= l.ceiling:
			own.atCeiling++
		}
	}
	for y := 0; y < patch.Height; y += cellSize {
		for x := 0; x < patch.Width; x += cellSize {
			logs.cells = append(logs.cells, logs.average(image.Rect(x, y, x+cellSize, y+cellSize).Intersect(logs.bounds())))
		}
	}
	return logs, clipped
}

// blocksOf returns those of a patch that can be measured.
func blocksOf(patch compute.Image, l limits) []*block {
	logs, clipped := newLogPatch(patch, l)
	grid := image.Rect(0, 0, op.CeilDiv(patch.Width, blockSize), op.CeilDiv(patch.Height, blockSize))
	all, measured := make([]block, len(clipped)), make([]*block, 0, len(clipped))
	for i := range all {
		corner := image.Pt(i%grid.Dx(), i/grid.Dx()).Mul(blockSize)
		window := image.Rectangle{corner, corner.Add(image.Pt(blockSize, blockSize))}.Intersect(logs.bounds())
		if far := logs.onBothAxes(window, farLag); far.count >= fewestPairs && far.sum > 0 {
			clipped[i].samples = window.Dx() * window.Dy()
			all[i] = block{logs: logs, window: window, far: far, unevenness: logs.unevenness(corner), clipping: clipped[i]}
			measured = append(measured, &all[i])
		}
	}
	for _, b := range measured {
		for _, step := range [8]image.Point{{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}} {
			if at := b.window.Min.Div(blockSize).Add(step); at.In(grid) && !all[at.Y*grid.Dx()+at.X].spoils() {
				b.around.merge(all[at.Y*grid.Dx()+at.X].far)
			}
		}
	}
	return measured
}

func (p *logPatch) onBothAxes(window image.Rectangle, lag int) average {
	both := p.differences(window, lag, 0)
	both.merge(p.differences(window, 0, lag))
	return both
}

func (p *logPatch) differences(window image.Rectangle, dx, dy int) average {
	var sum float64
	count := 0
	for y := window.Min.Y; y < window.Max.Y-dy && window.Dx() > dx; y++ {
		here := p.row(y, window.Min.X, window.Max.X-dx)
		there := p.row(y+dy, window.Min.X+dx, window.Max.X)[:len(here)]
		var squares float32
		for x, v := range here {
			if d := there[x] - v; d == d {
				squares += d * d
				count++
			}
		}
		sum += float64(squares)
	}
	return average{sum / 2, float64(count)}
}

// unevenness is the variance among the means of the cells in and round the block at a corner. It hardly
// depends on the speckle between near pixels, so choosing blocks by it does not bias the estimate.
func (p *logPatch) unevenness(corner image.Point) float64 {
	across := op.CeilDiv(p.Width, cellSize)
	first := corner.Div(cellSize)
	cells := image.Rectangle{first, first.Add(image.Pt(blockSize, blockSize).Div(cellSize))}.Inset(-1).Intersect(image.Rect(0, 0, across, len(p.cells)/across))
	var means, squares average
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		for _, cell := range p.cells[y*across+cells.Min.X : y*across+cells.Max.X] {
			if cell.count > 0 {
				means.add(cell.mean())
				squares.add(cell.mean() * cell.mean())
			}
		}
	}
	if means.count < 2 {
		return math.Inf(1)
	}
	return (squares.sum - means.sum*means.mean()) / (means.count - 1)
}

// thirdCumulant is that of log intensity.
func (b *block) thirdCumulant() float64 {
	all := b.logs.average(b.window)
	mean, cubes := float32(all.mean()), 0.0
	for y := b.window.Min.Y; y < b.window.Max.Y; y++ {
		var inRow float32
		for _, v := range b.logs.row(y, b.window.Min.X, b.window.Max.X) {
			if d := v - mean; d == d {
				inRow += d * d * d
			}
		}
		cubes += float64(inRow)
	}
	return cubes / all.count
}

func (p *logPatch) average(window image.Rectangle) average {
	var sum float64
	count := 0
	for y := window.Min.Y; y < window.Max.Y; y++ {
		var inRow float32
		for _, v := range p.row(y, window.Min.X, window.Max.X) {
			if v == v {
				inRow += v
				count++
			}
		}
		sum += float64(inRow)
	}
	return average{sum, float64(count)}
}

// sortedBy returns items in the order of a measure, and in their own where that is equal.
func sortedBy[T any](items []T, measure func(T) float64) []T {
	type keyed struct {
		key   float64
		place int
	}
	keys := make([]keyed, len(items))
	for i, item := range items {
		keys[i] = keyed{measure(item), i}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		switch {
		case a.key < b.key:
			return -1
		case a.key > b.key:
			return 1
		}
		return a.place - b.place
	})
	sorted := make([]T, len(items))
	for i, k := range keys {
		sorted[i] = items[k.place]
	}
	return sorted
}
