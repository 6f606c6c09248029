package sentinel1

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
)

const (
	lightSpeed = 299792458
	widestSide = 1 << 20
)

// Geometry says where the samples of an image lie.
type Geometry struct {
	Lines, Pixels int
	Spacing       float64      // metres between pixels, on the ground
	Spots         []earth.Spot // the points of the geolocation grid that have the terrain's own height
	*Ranges

	interval float64 // seconds between lines
	orbit    *orbit
	heights  table
}

func newGeometry(a *annotation) (g *Geometry, err error) {
	m := a.Image
	g = &Geometry{Lines: m.Lines, Pixels: m.Pixels, Spacing: float64(m.Spacing), interval: float64(m.Interval), heights: a.heights()}
	if g.Lines < 1 || g.Pixels < 2 || max(g.Lines, g.Pixels) > widestSide || g.Spacing < 0.5 || g.Spacing*float64(g.Pixels) > 1e6 ||
		g.interval < 1e-5 || g.interval > 1 || m.Start.utc.IsZero() {
		return nil, errors.New("its imageInformation lacks a sound size, spacing or time")
	}
	if err := g.heights.check(); err != nil {
		return nil, fmt.Errorf("the geolocation grid is damaged: %w", err)
	}
	if g.orbit, err = fitOrbit(a, float64(g.Lines)*g.interval); err != nil {
		return nil, err
	}
	if g.Ranges, err = newRanges(a); err != nil {
		return nil, err
	}
	// Early processors give a whole line one mean height, to within centimetres.
	level := make([]bool, len(g.heights.rows))
	for i, row := range g.heights.rows {
		level[i] = slices.Max(row.values)-slices.Min(row.values) < 5
	}
	// Damage that leaves the numbers plausible still shows in the product's own grid.
	for _, p := range a.Grid {
		spot := earth.Spot{Place: earth.Place{Lon: float64(p.Lon), Lat: float64(p.Lat)}, Height: float64(p.Height)}
		if row, _, _ := bracket(g.heights.lines, float64(p.Line)); !level[row] {
			g.Spots = append(g.Spots, spot)
		}
		s := g.RangeDoppler(spot.At(spot.Height))
		const most = 100 // pixels; ESA's grids are met within 4
		if miss := math.Hypot(s.Line-float64(p.Line), g.Pixel(s.Line, s.Range)-float64(p.Pixel)); !s.Right || !(miss < most) {
			return nil, fmt.Errorf("its orbit and its geolocation grid disagree by %.0f pixels at line %g, pixel %g", miss, p.Line, p.Pixel)
		}
	}
	return g, nil
}

// RangeDoppler is how the radar sees a point.
type RangeDoppler struct {
	Line  float64 // may lie outside the image
	Range float64 // slant range, in metres
	Radar r3.Vec  // where the satellite then is
	Right bool    // the point is on the side to which the radar looks
}

// RangeDoppler solves the range-Doppler equations for an Earth-fixed point.
func (g *Geometry) RangeDoppler(point r3.Vec) RangeDoppler {
	t, position, velocity := g.orbit.closest(point)
	ray := r3.Sub(point, position)
	slant := r3.Norm(ray)
	return RangeDoppler{(t - g.delay(slant)) / g.interval, slant, position, r3.Dot(ray, r3.Cross(velocity, position)) > 0}
}

// delay is the part of the echo's travel time that ESA's processor leaves in: it corrects only for mid-swath.
func (g *Geometry) delay(slant float64) float64 { return (slant - g.middle) / lightSpeed }

// Place is where a sample lies if the ground there has the given height.
func (g *Geometry) Place(line, pixel, height float64) earth.Place {
	return g.PlaceAtRange(line, g.Slant(line, pixel), height)
}

// PlaceAtRange is [Geometry.Place] for a slant range.
func (g *Geometry) PlaceAtRange(line, slant, height float64) earth.Place {
	position, velocity := g.orbit.at(line*g.interval + g.delay(slant))
	right := r3.Unit(r3.Cross(velocity, position))
	down := r3.Unit(r3.Cross(velocity, right))
	var place earth.Place
	look := 0.6
	for range 8 {
		sin, cos := math.Sincos(look)
		var reached float64
		place, reached = earth.Under(r3.Add(position, r3.Add(r3.Scale(slant*cos, down), r3.Scale(slant*sin, right))))
		if math.Abs(height-reached) < 1e-6 {
			break
		}
		look += (height - reached) / (slant * r3.Dot(place.Up(), r3.Sub(r3.Scale(cos, right), r3.Scale(sin, down))))
	}
	return place
}

// CoarseHeight is the terrain that the product's geolocation grid gives a sample, from points some 10 km apart.
func (g *Geometry) CoarseHeight(line, pixel float64) float64 { return g.heights.at(line, pixel) }

// CoarseHeightAt is the same terrain under a place.
func (g *Geometry) CoarseHeightAt(place earth.Place) (height float64) {
	foot, up := place.At(0), place.Up()
	for range 4 {
		s := g.RangeDoppler(r3.Add(foot, r3.Scale(height, up)))
		height = g.CoarseHeight(s.Line, g.Pixel(s.Line, s.Range))
	}
	return height
}
