package warp

import (
	"image"
	"slices"
	"sync"

	"github.com/bipole/bipole/internal/mapping/terrain"
)

// WorkerBytes allows for the buffers of one call of [Pass.Add].
func (p *Plan) WorkerBytes() int64 { return 6 << 20 * int64(p.planes(true)) }

// source is what one image has of a tile, within a rim of no-data.
type source struct {
	plan   *Plan
	window image.Rectangle // in looks
	values []float32       // plane after plane
}

// workspace holds one tile's buffers.
type workspace struct {
	source        source
	reliefs       []float32
	gaps          []bool
	lines, pixels []float64    // of one row
	cells         []cell       // likewise
	fine, weights [3][]float32 // of the samples, for each plane; only seams have weights
	planes        [3][]float32 // of the map's pixels
}

// cell is where a sample lies in a source: past an index, by parts of a column and of a row.
type cell struct {
	index  int32
	fx, fy float32
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (s *source) plane(k int) []float32 { return s.values[k*area(s.window):][:area(s.window)] }

// gather joins the pieces' parts of a window.
func (s *source) gather(pass *Pass, window image.Rectangle, pieces []*piece) {
	planes := pass.planes(pass.layers)
	s.plan, s.window = pass.Plan, window.Inset(-1)
	s.values = resize(s.values, planes*area(s.window))
	s.values[0] = nan
	for n := 1; n < len(s.values); n *= 2 {
		copy(s.values[n:], s.values[:n])
	}
	for k := range planes {
		for _, p := range pieces {
			part, from, to := p.window.Intersect(window), p.values[k*area(p.window):], s.plane(k)
			for y := part.Min.Y; y < part.Max.Y; y++ {
				copy(to[(y-s.window.Min.Y)*s.window.Dx()+part.Min.X-s.window.Min.X:][:part.Dx()],
					from[(y-p.window.Min.Y)*p.window.Dx()+part.Min.X-p.window.Min.X:])
			}
		}
	}
}

// resample makes a window of the map from what was gathered, this pass's own first. The tile has no values if it has no data.
func (s *Pass) resample(window image.Rectangle, sources []*source, w *workspace) (Tile, error) {
	l, err := s.latticeOf(window)
	if err != nil {
		return Tile{}, err
	}
	count, planes := l.Width*l.Height, w.planes[:s.planes(s.layers)]
	w.reliefs, w.gaps = resize(w.reliefs, count), resize(w.gaps, count)
	w.lines, w.pixels = resize(w.lines, l.Width), resize(w.pixels, l.Width)
	for k := range planes {
		w.fine[k], planes[k] = resize(w.fine[k], count), resize(planes[k], area(window))
	}
	if err := s.ground.Relief(&l.Mesh, w.reliefs, w.gaps); err != nil {
		return Tile{}, err
	}
	if len(sources) == 1 {
		w.eachRow(s.Plan, l, func(first int) {
			w.locate(sources[0])
			for k := range planes {
				w.interpolate(sources[0], k, w.fine[k][first:][:l.Width])
			}
		})
	} else if err := w.blend(window, sources, len(planes)); err != nil {
		return Tile{}, err
	}
	for k, plane := range planes {
		average(w.fine[k], image.Pt(l.Width, l.Height), s.samples, plane)
	}
	values := planes[powerPlane]
	if !slices.ContainsFunc(values, func(v float32) bool { return v == v }) {
		return Tile{}, nil
	}

	made := Tile{Window: window, Values: values}
	if s.layers {
		made.Layers, err = s.layersOf(window, l, planes)
	}
	if s.request.Flatten {
		blankShadow(values, planes[areaPlane], l)
		for i, a := range planes[areaPlane] {
			values[i] /= a
		}
	}
	if slices.Contains(w.gaps, true) {
		for i, v := range values {
			if x, y := i%window.Dx()*s.samples+s.samples/2, i/window.Dx()*s.samples+s.samples/2; v == v && w.gaps[y*l.Width+x] {
				made.Sea++
			}
		}
	}
	return made, err
}

// eachRow finds the lines and pixels of each row of a lattice's samples, and visits it with the index of its first.
func (w *workspace) eachRow(p *Plan, l *lattice, visit func(first int)) {
	lines, ranges := l.lines(), l.ranges()
	for y := range l.Height {
		lines.row(y, w.reliefs[y*l.Width:], w.lines)
		ranges.row(y, w.reliefs[y*l.Width:], w.pixels)
		p.radar.ToPixels(w.lines, w.pixels)
		visit(y * l.Width)
	}
}

// blend interpolates a tile that several slices share. A sample between two of them takes its weights from both, as if they were one image.
func (w *workspace) blend(window image.Rectangle, sources []*source, planes int) error {
	for k := range planes {
		w.weights[k] = resize(w.weights[k], len(w.fine[k]))
		clear(w.weights[k])
		clear(w.fine[k])
	}
	for _, from := range sources {
		l, err := from.plan.latticeOf(window)
		if err != nil {
			return err
		}
		w.eachRow(from.plan, l, func(first int) {
			w.locate(from)
			for k := range planes {
				for i, at := range w.cells {
					sum, weight := terrain.Blend(from.plane(k)[at.index:], from.window.Dx(), at.fx, at.fy)
					w.fine[k][first+i] += sum
					w.weights[k][first+i] += weight
				}
			}
		})
	}
	for k := range planes {
		for i, weight := range w.weights[k] {
			w.fine[k][i] = weighted(w.fine[k][i], weight)
		}
	}
	return nil
}

// weighted is data if most of its weight is.
func weighted(sum, weight float32) float32 {
	if weight < 0.5 {
		return nan
	}
	return sum / weight
}

// locate finds the cells of the row's lines and pixels. Those outside a source are put on its rim.
func (w *workspace) locate(from *source) {
	stride, scale := from.window.Dx(), terrain.FixedOne/float64(from.plan.looks)
	left, top := scale/2-terrain.FixedOne*(0.5+float64(from.window.Min.X)), scale/2-terrain.FixedOne*(0.5+float64(from.window.Min.Y))
	width, height := uint(stride-1), uint(from.window.Dy()-1)
	w.cells = resize(w.cells, len(w.lines))
	cells, pixels := w.cells[:len(w.lines)], w.pixels[:len(w.lines)]
	for i, line := range w.lines {
		column, fx := terrain.Fixed(pixels[i]*scale + left).Split()
		row, fy := terrain.Fixed(line*scale + top).Split()
		cells[i] = cell{int32(row*stride + column), fx, fy}
		if uint(column) >= width || uint(row) >= height {
			cells[i] = cell{}
		}
	}
}

// interpolate is bilinear in a plane, at the row's cells.
func (w *workspace) interpolate(from *source, plane int, values []float32) {
	source, stride := from.plane(plane), from.window.Dx()
	for i, at := range w.cells[:len(values)] {
		value := terrain.Bilinear(source[at.index:], stride, at.fx, at.fy)
		if value != value {
			value = weighted(terrain.Blend(source[at.index:], stride, at.fx, at.fy))
		}
		values[i] = value
	}
}
