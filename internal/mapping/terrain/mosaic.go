package terrain

import (
	"image"
	"math"
	"slices"
	"sync"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// mosaic is sheets read as one. Where they overlap, the earlier one holds.
type mosaic []*sheet

// view is a mesh as one sheet sees it.
type view struct {
	*sheet
	columns, rows []float64       // of the nodes, from the window's corner
	window        image.Rectangle // holds every cell that is interpolated, in units of shrink cells
	shrink        int
}

// views lists the sheets under a mesh. One that circles the globe is met twice at its seam.
func (m mosaic) views(mesh *Mesh) []view {
	var views []view
	box := earth.Around(mesh.Places)
	for _, s := range m {
		if _, near := s.box.Grow(50e3).Within(box); !near && s.box.East-s.box.West < 180 {
			continue
		}
		turns, nearest := []float64{0}, box.Middle().Near(s.box.Middle().Lon).Lon-box.Middle().Lon
		if s.wraps {
			turns = []float64{nearest, nearest - 360, nearest + 360}
		}
		for _, turn := range turns {
			if v, ok := s.view(mesh, turn); ok {
				views = append(views, v)
			}
		}
	}
	return views
}

func (s *sheet) view(mesh *Mesh, turn float64) (view, bool) {
	v := view{sheet: s, columns: make([]float64, len(mesh.Places)), rows: make([]float64, len(mesh.Places))}
	for i, p := range mesh.Places {
		v.columns[i], v.rows[i] = s.cell(earth.Place{Lon: p.Lon + turn, Lat: p.Lat})
	}
	left, right, top, bottom := slices.Min(v.columns), slices.Max(v.columns), slices.Min(v.rows), slices.Max(v.rows)
	if !(right > -1 && left < float64(s.size.X) && bottom > -1 && top < float64(s.size.Y)) {
		return v, false
	}
	// Cells much finer than the samples are averaged, which also bounds the window.
	next := mesh.Across()
	density := max(math.Hypot(v.columns[1]-v.columns[0], v.rows[1]-v.rows[0]), math.Hypot(v.columns[next]-v.columns[0], v.rows[next]-v.rows[0]))
	v.shrink = max(1, int(density/float64(mesh.Step)))
	const slack = 1e-3 // for rounding
	shrunk := func(cell float64) float64 { return (cell+0.5)/float64(v.shrink) - 0.5 }
	floor := func(cell float64) int { return int(math.Floor(shrunk(cell) - slack)) }
	ceil := func(cell float64) int { return int(math.Floor(shrunk(cell)+slack)) + 2 }
	v.window = image.Rect(floor(left), floor(top), ceil(right), ceil(bottom))
	for i := range v.columns {
		v.columns[i], v.rows[i] = shrunk(v.columns[i])-float64(v.window.Min.X), shrunk(v.rows[i])-float64(v.window.Min.Y)
	}
	return v, true
}

// span bounds what sample would find.
func (m mosaic) span(mesh *Mesh) (Span, error) {
	all := noSpan()
	for _, v := range m.views(mesh) {
		s, err := v.span(image.Rectangle{v.window.Min.Mul(v.shrink), v.window.Max.Mul(v.shrink)})
		all = all.with(s)
		if err != nil || !s.Holes {
			all.Holes = false
			return all, err
		}
	}
	all.Holes = true
	return all, nil
}

type scratch struct{ patch, weights []float32 }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// sample fills heights with the mesh's samples, bilinear between the centres of cells, and NaN where
// there is none. At a seam each sheet adds the cells that it has, so tiles give what one file would.
func (m mosaic) sample(mesh *Mesh, heights []float32) error {
	own := scratches.Get().(*scratch)
	defer scratches.Put(own)
	own.weights = own.weights[:0]
	for _, v := range m.views(mesh) {
		own.patch = resize(own.patch, v.window.Dx()*v.window.Dy())
		if err := v.readPatch(v.window, v.shrink, own.patch); err != nil {
			return err
		}
		if len(own.weights) == 0 {
			if !slices.ContainsFunc(own.patch, func(h float32) bool { return h != h }) {
				v.eachWalk(mesh, own.patch, func(w walk, first, end int) { w.fill(heights[first:end]) })
				return nil
			}
			own.weights = resize(own.weights, len(heights))
			clear(own.weights)
			clear(heights)
		}
		whole := true
		v.eachWalk(mesh, own.patch, func(w walk, first, end int) { whole = w.add(heights[first:end], own.weights[first:end]) && whole })
		if whole {
			return nil
		}
	}
	if len(own.weights) == 0 {
		fillNaN(heights)
	}
	for i, weight := range own.weights {
		heights[i] /= weight // no weight gives NaN
	}
	return nil
}

// eachWalk visits the mesh's samples from each node to the next, with their indices.
func (v view) eachWalk(mesh *Mesh, patch []float32, visit func(w walk, first, end int)) {
	fixed := func(value, slope float64) (Fixed, Fixed) { return Fixed(value * FixedOne), Fixed(slope * FixedOne) }
	for y := range mesh.Height {
		row := mesh.Row(y)
		for k, x := 0, 0; x < mesh.Width; k, x = k+1, x+mesh.Step {
			w := walk{patch: patch, stride: v.window.Dx()}
			w.column, w.across = fixed(row.Span(v.columns, k))
			w.row, w.down = fixed(row.Span(v.rows, k))
			visit(w, y*mesh.Width+x, y*mesh.Width+min(x+mesh.Step, mesh.Width))
		}
	}
}

// walk is a straight line of samples in a patch.
type walk struct {
	patch                     []float32
	stride                    int
	column, row, across, down Fixed
}

// fill is for a patch without holes.
func (w *walk) fill(heights []float32) {
	patch, stride, column, row, across, down := w.patch, w.stride, w.column, w.row, w.across, w.down
	for i := range heights {
		x, fx := column.Split()
		y, fy := row.Split()
		column, row = column+across, row+down
		heights[i] = Bilinear(patch[y*stride+x:], stride, fx, fy)
	}
}

// add adds to weighted sums, and reports whether every weight is now 1.
func (w *walk) add(sums, weights []float32) (whole bool) {
	whole, weights = true, weights[:len(sums)]
	patch, stride, column, row := w.patch, w.stride, w.column, w.row
	for i := range sums {
		x, fx := column.Split()
		y, fy := row.Split()
		column, row = column+w.across, row+w.down
		if weights[i] == 1 {
			continue
		}
		cell := patch[y*stride+x:]
		if h := Bilinear(cell, stride, fx, fy); h == h {
			sums[i], weights[i] = h, 1
			continue
		}
		sum, weight := Blend(cell, stride, fx, fy)
		sums[i], weights[i], whole = sums[i]+sum, weights[i]+weight, false
	}
	return whole
}
