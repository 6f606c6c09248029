package warp

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/crs"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// Limits of a map.
const (
	finest, coarsest = 1, 10e3 // metres between pixels
	mostPixels       = 1 << 33
	widestBounds     = 1000e3 // metres; wider ones are cut to the scene
)

// Bounds on any height above the ellipsoid, in metres.
const lowestGround, highestGround = -600.0, 9000.0

// Request says what map to make. The zero value is the whole scene at its own spacing, in the UTM zone of its middle.
type Request struct {
	EPSG    int
	Spacing float64 // in metres; for longitude and latitude, a value under 1 is in degrees
	Bounds  *earth.Box
	Region  image.Rectangle // the part of the image to map; if it is empty, all
	// Flatten divides the image, which must be beta0, by its scattering area.
	Flatten bool
	// These each add a layer, in this order. The last two need Flatten.
	Incidence, Mask, Area, GammaToSigma bool
}

// Check reports a request that suits no scene.
func (r Request) Check() error {
	system, err := r.system(context.Background())
	if err != nil {
		return err
	}
	if metres, _ := r.steps(system, finest); !(metres >= finest && metres <= coarsest) {
		return fmt.Errorf("the spacing is %g: it must be from %d to %g metres, or in degrees with EPSG:4326", r.Spacing, finest, coarsest)
	}
	return nil
}

// system is the CRS, or for the default one a UTM zone, which has the same unit.
func (r Request) system(ctx context.Context) (*crs.Map, error) {
	const firstZone, lastInGeoTIFF = 32601, 32766
	if r.EPSG < 0 || r.EPSG > lastInGeoTIFF {
		return nil, fmt.Errorf("EPSG:%d cannot be used: a GeoTIFF holds codes from 1 to %d", r.EPSG, lastInGeoTIFF)
	}
	system, err := crs.MapByCode(ctx, cmp.Or(r.EPSG, firstZone))
	if err != nil {
		return nil, fmt.Errorf("EPSG:%d cannot be used: %w", r.EPSG, err)
	}
	return system, nil
}

// steps is the spacing in metres, and in the map's units.
func (r Request) steps(system *crs.Map, byDefault float64) (metres, units float64) {
	spacing := cmp.Or(r.Spacing, byDefault)
	if system.Geographic && spacing < 1 {
		return spacing * system.Unit, spacing
	}
	return spacing, spacing / system.Unit
}

// part is the part of an image that is mapped.
func (r Request) part(radar *sentinel1.Geometry) image.Rectangle {
	return cmp.Or(r.Region, image.Rect(0, 0, radar.Pixels, radar.Lines))
}

// Grid is a north-up map whose edges lie at multiples of its spacing, so that all maps with one CRS and spacing line up.
type Grid struct {
	EPSG          int
	Width, Height int
	Notices       []string

	request      Request
	geographic   bool
	projection   earth.Projection
	left, top    float64 // in pixels from the projection's origin
	step, metres float64 // a pixel's side in the map's units, and on the ground
}

// Georeference is the grid as a file holds it.
func (g Grid) Georeference() raster.Georeference {
	grid := raster.Grid{EPSG: g.EPSG, Transform: [6]float64{g.left * g.step, g.step, 0, g.top * g.step, 0, -g.step}}
	if g.geographic {
		return raster.ByGeographicGrid(grid)
	}
	return raster.ByGrid(grid)
}

// place takes a column and a row from the grid's outer corner.
func (g Grid) place(column, row float64) earth.Place {
	return g.projection.Place((g.left+column)*g.step, (g.top-row)*g.step)
}

// Footprint is the box that a scene's slices lie in, on the products' own coarse terrain.
func (r Request) Footprint(radars ...*sentinel1.Geometry) earth.Box {
	var places []earth.Place
	for _, radar := range radars {
		for _, edge := range outline(r.part(radar)) {
			places = append(places, radar.Place(edge[0], edge[1], radar.CoarseHeight(edge[0], edge[1])))
		}
	}
	return centred(earth.Around(places))
}

// centred keeps a box's middle between -180 and 180.
func centred(b earth.Box) earth.Box {
	turns := b.Middle().Near(0).Lon - b.Middle().Lon
	b.West, b.East = b.West+turns, b.East+turns
	return b
}

// outline lists lines and pixels round the outer edge of a part of the image.
func outline(part image.Rectangle) (edges [][2]float64) {
	for _, p := range (earth.Box{East: float64(part.Dx()), North: float64(part.Dy())}).Outline() {
		edges = append(edges, [2]float64{p.Lat + float64(part.Min.Y) - 0.5, p.Lon + float64(part.Min.X) - 0.5})
	}
	return edges
}

// reach lists places that enclose the scene on the given ground.
func reach(radar *sentinel1.Geometry, ground *terrain.Ground, part image.Rectangle) (places []earth.Place, err error) {
	gap := radar.Spacing * float64(max(part.Dx(), part.Dy())) / 100 // to half way to the outline's next sample
	for _, edge := range outline(part) {
		low := radar.CoarseHeight(edge[0], edge[1])
		high := low
		if ground.HasRelief() {
			if low, high, err = heightsOf(radar, ground, edge[0], edge[1], gap); err != nil {
				return nil, err
			}
		}
		places = append(places, radar.Place(edge[0], edge[1], low), radar.Place(edge[0], edge[1], high))
	}
	return places, nil
}

// heightsOf bounds the ground's height within gap metres of a sample. Each bound narrows down where the sample lies, and so the next.
func heightsOf(radar *sentinel1.Geometry, ground *terrain.Ground, line, pixel, gap float64) (low, high float64, err error) {
	low, high = lowestGround, highestGround
	for i := 0; i < 3 && err == nil; i++ {
		box := earth.Around([]earth.Place{radar.Place(line, pixel, low), radar.Place(line, pixel, high)}).Grow(gap)
		low, high, err = heightsUnder(ground, terrain.MeshOver(box))
	}
	return low, high, err
}

// heightsUnder bounds the heights of a mesh above the ellipsoid.
func heightsUnder(ground *terrain.Ground, mesh *terrain.Mesh) (low, high float64, err error) {
	span, err := ground.Span(mesh)
	if err != nil {
		return 0, 0, err
	}
	base, err := ground.Base(mesh)
	if err != nil {
		return 0, 0, err
	}
	return span.Low + base[0] - 5, span.High + base[0] + 5, nil
}

// NewGrid lays out the map of a request that has been checked. Bounds are kept whole, so that each date gives the same grid.
func NewGrid(ctx context.Context, scene Scene, r Request) (g Grid, err error) {
	g.request = r
	box := r.Footprint(scene.Radars()...)
	var places []earth.Place
	if r.Bounds == nil {
		for _, s := range scene {
			own, err := reach(s.Radar, s.Ground, r.part(s.Radar))
			if err != nil {
				return g, err
			}
			places = append(places, own...)
		}
	} else {
		cut, ok := r.Bounds.Within(box.Grow(20e3))
		if !ok {
			return g, boundsMiss(scene, r)
		}
		box = *r.Bounds
		if width, height := box.Size(); max(width, height) > widestBounds {
			box, g.Notices = cut, append(g.Notices, fmt.Sprintf("the bounds span more than %g km, so the map is cut to the scene", widestBounds/1e3))
		}
		box = centred(box)
		places = box.Outline()
	}

	middle := box.Middle()
	if err := g.project(ctx, box, scene[0].Radar.Spacing); err != nil {
		return g, err
	}
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range places {
		x, y := g.projection.Project(p.Near(middle.Lon))
		if !earth.Suits(g.projection, p) {
			return g, g.unsuited(box)
		}
		left, right, bottom, top = min(left, x/g.step), max(right, x/g.step), min(bottom, y/g.step), max(top, y/g.step)
	}
	const slack = 1e-6 // bounds that lie on the grid gain no pixel by rounding
	g.left, g.top = math.Floor(left+slack), math.Ceil(top-slack)
	width, height := max(math.Ceil(right-slack)-g.left, 1), max(g.top-math.Floor(bottom+slack), 1)
	if !(width*height <= mostPixels) {
		return g, fmt.Errorf("the map would have %.0fx%.0f pixels, past the limit of %d: give a coarser --spacing, or --bounds", width, height, int64(mostPixels))
	}
	g.Width, g.Height = int(width), int(height)
	return g, nil
}

// project settles the CRS of a map of a box, and its spacing.
func (g *Grid) project(ctx context.Context, box earth.Box, ownSpacing float64) error {
	r, middle := g.request, box.Middle()
	r.EPSG = cmp.Or(r.EPSG, earth.CodeFor(middle))
	g.EPSG = r.EPSG
	system, err := r.system(ctx)
	if err != nil {
		return err
	}
	if !system.IsFor(box) {
		return g.unsuited(box)
	}
	projection, err := system.Over(ctx, box)
	if err = cmp.Or(err, projection.CheckDatum(box)); err != nil {
		return fmt.Errorf("EPSG:%d cannot be used: %w; give --bounds where it holds, or leave out --crs", g.EPSG, err)
	}
	g.projection, g.geographic = projection.Projection, system.Geographic
	g.metres, g.step = r.steps(system, ownSpacing)
	// The metres of a map such as Mercator's are far from the ground's.
	x, y := g.projection.Project(middle)
	to := func(x, y float64) float64 { return r3.Norm(r3.Sub(g.projection.Place(x, y).At(0), middle.At(0))) }
	if side := max(to(x+g.step, y), to(x, y+g.step)); side < 0.7*g.metres || side > 1.1*g.metres {
		g.metres = side
	}
	return nil
}

func (g Grid) unsuited(box earth.Box) error {
	return fmt.Errorf("EPSG:%d is for another part of the world than the scene, which lies in %v: leave out --crs, or give EPSG:%d",
		g.EPSG, box, earth.CodeFor(box.Middle()))
}

func boundsMiss(scene Scene, r Request) error {
	box, subject := r.Footprint(scene.Radars()...), "the scene"
	if !r.Region.Empty() {
		subject = "the scene's --region"
	}
	if _, inBox := r.Bounds.Within(box); !inBox {
		return fmt.Errorf("the bounds %v miss %s, which lies within %v (west, south, east, north)", *r.Bounds, subject, box)
	}
	var corners []string
	for corner := range 4 {
		radar := scene[corner/2*(len(scene)-1)].Radar // The last two are the last slice's.
		part := r.part(radar)
		at := []image.Point{part.Min, {part.Max.X, part.Min.Y}, part.Max, {part.Min.X, part.Max.Y}}[corner]
		line, pixel := float64(at.Y)-0.5, float64(at.X)-0.5
		p := radar.Place(line, pixel, radar.CoarseHeight(line, pixel))
		corners = append(corners, fmt.Sprintf("(%.3f, %.3f)", p.Lon, p.Lat))
	}
	return fmt.Errorf("the bounds %v miss %s: they lie beside its slanted swath, whose corners are %s (longitude, latitude)",
		*r.Bounds, subject, strings.Join(corners, ", "))
}
