package terrain

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/raster"
)

// Heights outside these are a fill that lacks its tag, or the sea's bed.
const lowest, highest = -500, 9000

var nan = float32(math.NaN())

// sheet is one file of heights.
type sheet struct {
	io.Closer
	reference
	name       string // for messages
	files      []string
	size       image.Point
	read       func(window image.Rectangle, heights []float32) error
	projection earth.Projection
	unit       float64 // of its coordinates, in metres
	wraps      bool    // they repeat with each turn of longitude
	local      bool    // the projection and the box hold only round one scene
	transform  [6]float64
	box        earth.Box

	cells sync.Map // of Span, by the cell's corner
}

// openSheet takes only the built-in projections if others is nil.
func openSheet(ctx context.Context, t tile, others *projections, options raster.ReadOptions) (*sheet, error) {
	if strings.HasSuffix(strings.ToLower(t.path), ".gtx") {
		return openGTX(t.path)
	}
	r, err := raster.OpenContext(ctx, t.path, options)
	if err != nil {
		return nil, err
	}
	info := r.Info()
	s := &sheet{Closer: r, reference: referenceOf(ctx, info.Georeference), name: gdalname.Public(t.path), files: r.Files(), size: image.Pt(info.Width, info.Height)}
	s.read = func(window image.Rectangle, heights []float32) error { return r.Read(0, window, heights) }
	s.takeUnit(info.Bands[0].Unit)
	s.takeISCE(s.files)
	if t.listed != nil {
		t.listed.impose(s)
	}
	grid, ok := info.Georeference.Grid()
	definition := definitionOf(info.Georeference, s.files)
	switch {
	case record.Command(info.Metadata) == "geocode":
		err = errors.New("it is a map that geocode made, not heights: keep outputs out of the DEM's folder")
	case !ok:
		err = errors.New("it is not georeferenced, as a file of heights must be")
	case grid.EPSG == 0 && info.Georeference.Definition() == "":
		err = errors.New("it does not say what its coordinates are: name its CRS with gdal_translate -a_srs")
	case s.Twin != 0:
		err = s.place(s.Twin, grid.Transform)
	case others == nil || definition == "":
		err = fmt.Errorf("its coordinates (%s) are not understood: reproject it with %s", info.Georeference, s.reprojection())
	default:
		if err = others.place(ctx, s, definition, grid.Transform); err != nil {
			err = fmt.Errorf("its CRS (%s) cannot be used: %w; or reproject it with %s", info.Georeference, err, s.reprojection())
		}
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", s.name, err), r.Close())
	}
	return s, nil
}

// place takes the EPSG code of a CRS on WGS 84, and a transform.
func (s *sheet) place(code int, t [6]float64) (err error) {
	if s.projection, err = earth.ByCode(code); err != nil {
		return err
	}
	s.wraps, s.unit, s.transform = code == earth.LonLat || code == earth.WebMercator, 1, t
	if code == earth.LonLat {
		s.unit = earth.Degree
	}
	outline := s.outline(earth.Box{East: float64(s.size.X), North: float64(s.size.Y)})
	s.box = earth.Around(outline)
	if s.wraps { // it may span more than half a turn
		s.box.West, s.box.East = outline[0].Lon, outline[0].Lon
		for _, p := range outline {
			s.box.West, s.box.East = min(s.box.West, p.Lon), max(s.box.East, p.Lon)
		}
	} else if pole := (earth.Place{Lat: math.Copysign(90, s.box.North)}); s.holds(s.cell(pole)) {
		s.box = earth.Box{West: -180, South: min(s.box.South, pole.Lat), East: 180, North: max(s.box.North, pole.Lat)}
	}
	if sound := t[1]*t[5] != t[2]*t[4] && s.box.East-s.box.West < 720 && s.box.South > -100 && s.box.North < 100; !sound {
		return errors.New("its coordinates lie off the Earth")
	}
	return nil
}

// outline lists places round a box of columns and rows.
func (s *sheet) outline(cells earth.Box) (places []earth.Place) {
	t := &s.transform
	for _, p := range cells.Outline() {
		places = append(places, s.projection.Place(t[0]+p.Lon*t[1]+p.Lat*t[2], t[3]+p.Lon*t[4]+p.Lat*t[5]))
	}
	return places
}

// cell is the column and row of a place, whole at the centres of cells.
func (s *sheet) cell(p earth.Place) (column, row float64) {
	x, y := s.projection.Project(p)
	t := &s.transform
	x, y = x-t[0], y-t[3]
	area := t[1]*t[5] - t[2]*t[4]
	return (x*t[5]-y*t[2])/area - 0.5, (y*t[1]-x*t[4])/area - 0.5
}

func (s *sheet) holds(column, row float64) bool {
	return column >= -0.5 && column <= float64(s.size.X)-0.5 && row >= -0.5 && row <= float64(s.size.Y)-0.5
}

// cellMetres is the distance between rows.
func (s *sheet) cellMetres() float64 { return math.Hypot(s.transform[2], s.transform[5]) * s.unit }

func (s *sheet) bounds() image.Rectangle { return image.Rectangle{Max: s.size} }

// readMetres fills heights with a window that lies in the file. NaN is no-data.
func (s *sheet) readMetres(window image.Rectangle, heights []float32) error {
	err := s.read(window, heights)
	metres := float32(s.metres())
	for i, h := range heights[:window.Dx()*window.Dy()] {
		if heights[i] = h * metres; !(heights[i] > lowest && heights[i] < highest) {
			heights[i] = nan
		}
	}
	return err
}

// readPatch fills heights with a window in units of shrink cells each way, which are averaged. It may reach past the file.
func (s *sheet) readPatch(window image.Rectangle, shrink int, heights []float32) error {
	inside := image.Rectangle{window.Min.Mul(shrink), window.Max.Mul(shrink)}.Intersect(s.bounds())
	if shrink == 1 && inside == window {
		return s.readMetres(window, heights)
	}
	if shrink == 1 {
		return s.readPadded(window, inside, heights)
	}
	clear(heights)
	counts, rows := make([]float32, len(heights)), max(1, 1<<18/max(inside.Dx(), 1))
	buffer := make([]float32, min(rows, inside.Dy())*inside.Dx())
	for top := inside.Min.Y; top < inside.Max.Y; top += rows {
		part := image.Rect(inside.Min.X, top, inside.Max.X, min(top+rows, inside.Max.Y))
		if err := s.readMetres(part, buffer); err != nil {
			return err
		}
		for y := range part.Dy() {
			start := ((top+y)/shrink-window.Min.Y)*window.Dx() - window.Min.X
			for x, h := range buffer[y*part.Dx():][:part.Dx()] {
				if i := start + (part.Min.X+x)/shrink; h == h {
					heights[i], counts[i] = heights[i]+h, counts[i]+1
				}
			}
		}
	}
	for i, count := range counts {
		heights[i] /= count // no sample gives NaN
	}
	return nil
}

// readPadded fills heights with a window of which only a part, or none, is inside the file.
func (s *sheet) readPadded(window, inside image.Rectangle, heights []float32) error {
	if !inside.Empty() {
		if err := s.readMetres(inside, heights); err != nil {
			return err
		}
	}
	end := len(heights)
	for y := inside.Dy() - 1; y >= 0; y-- { // from the last, so that none is written over
		start := (inside.Min.Y-window.Min.Y+y)*window.Dx() + inside.Min.X - window.Min.X
		copy(heights[start:][:inside.Dx()], heights[y*inside.Dx():])
		fillNaN(heights[start+inside.Dx() : end])
		end = start
	}
	fillNaN(heights[:end])
	return nil
}

func fillNaN(heights []float32) {
	for i := range heights {
		heights[i] = nan
	}
}

// span bounds the heights in a window, from squares that are each read once.
func (s *sheet) span(window image.Rectangle) (Span, error) {
	side, cell := 64, s.cellMetres()
	for side < 512 && float64(side)*cell < 1000 {
		side *= 2
	}
	all, inside := noSpan(), window.Intersect(s.bounds())
	all.Holes = inside != window
	var buffer []float32
	for y := inside.Min.Y / side * side; y < inside.Max.Y; y += side {
		for x := inside.Min.X / side * side; x < inside.Max.X; x += side {
			known, ok := s.cells.Load(image.Pt(x, y))
			if !ok {
				square := image.Rect(x, y, x+side, y+side).Intersect(s.bounds())
				buffer = resize(buffer, square.Dx()*square.Dy())
				if err := s.readMetres(square, buffer); err != nil {
					return all, err
				}
				known = spanOf(buffer)
				s.cells.Store(square.Min, known)
			}
			all = all.with(known.(Span))
		}
	}
	return all, nil
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Span bounds the heights of an area.
type Span struct {
	Low, High float64
	Holes     bool // some of it may have no height
	Covered   bool // some of it has
}

func noSpan() Span { return Span{Low: math.Inf(1), High: math.Inf(-1)} }

func spanOf(heights []float32) Span {
	low, high, holes := float32(highest), float32(lowest), false
	for _, h := range heights {
		if h < low {
			low = h
		}
		if h > high {
			high = h
		}
		holes = holes || h != h
	}
	return Span{float64(low), float64(high), holes, low <= high}
}

func (s Span) with(t Span) Span {
	return Span{min(s.Low, t.Low), max(s.High, t.High), s.Holes || t.Holes, s.Covered || t.Covered}
}
