// Package safe generates a small Sentinel-1 GRD product whose orbit, tables and ground are known.
// It shares no arithmetic but the ellipsoid with the package that reads products, so it can test that.
package safe

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// Ground is the co-polarised sigma0 of even ground. The cross-polarised band has a fifth of the power.
const Ground = 0.1

// Product describes a product. Start from [Usual].
type Product struct {
	Middle        earth.Place
	Lines, Pixels int
	Spacing       float64
	Descending    bool
	Polarisations []string
	Early         bool    // from before IPF 2.90, with the old table of noise and Rim samples of border noise
	Looks         float64 // of the speckle; 0 is none
	Seed          uint64
	Before, After int  // lines of the pass that are in other slices; Middle is the middle of them all
	Gamma0        bool // Backscatter is gamma0, and slopes echo by the area that they present; none may hide another

	// These take metres east and north of Middle.
	Height      func(east, north float64) float64 // above the ellipsoid
	Backscatter func(east, north float64) float64 // sigma0 if the ground were level; nil is Ground whatever the slope
	Targets     [][2]float64                      // bright points
}

// Usual is a dual-polarised product of even, level ground without speckle.
func Usual() Product {
	return Product{
		Middle: earth.Place{Lon: 11.3, Lat: 46.5}, Lines: 300, Pixels: 400, Spacing: 10, Polarisations: []string{"VV", "VH"},
		Height: func(_, _ float64) float64 { return 0 },
	}
}

// Place is so many metres east and north of the middle.
func (p Product) Place(east, north float64) earth.Place {
	return earth.Place{Lon: p.Middle.Lon + east/earth.Degree/math.Cos(p.Middle.Lat*math.Pi/180), Lat: p.Middle.Lat + north/earth.Degree}
}

// Offset is the inverse of Place.
func (p Product) Offset(place earth.Place) (east, north float64) {
	return (place.Near(p.Middle.Lon).Lon - p.Middle.Lon) * earth.Degree * math.Cos(p.Middle.Lat*math.Pi/180), (place.Lat - p.Middle.Lat) * earth.Degree
}

const (
	orbitRadius = 7.07e6
	orbitRate   = 1.062e-3    // radians a second
	earthRate   = 7.292115e-5 // likewise
	lightSpeed  = 299792458
	recordGap   = 0.2 // seconds between conversions of range; real ones have 1
)

// Radar is a product's view from a circular orbit over the turning Earth. Time is 0 near the middle line.
type Radar struct {
	Product
	Incidence float64 // at the middle, in radians

	above, ahead    r3.Vec // the orbit's axes
	start, interval float64
	slant           float64 // of the middle
}

// Radar works out the view.
func (p Product) Radar() *Radar {
	up := p.Middle.Up()
	east := r3.Unit(r3.Cross(r3.Vec{Z: 1}, up))
	heading := -12 * math.Pi / 180
	if p.Descending {
		heading = math.Pi - heading
	}
	ahead := r3.Add(r3.Scale(math.Sin(heading), east), r3.Scale(math.Cos(heading), r3.Cross(up, east)))
	r := &Radar{Product: p, ahead: ahead, above: r3.Unit(r3.Add(up, r3.Scale(0.075, r3.Cross(up, ahead)))), interval: p.Spacing / 6780}
	middle := p.Middle.At(p.Height(0, 0))
	t, ray := r.closest(middle)
	r.start, r.slant, r.Incidence = t+r.interval*float64(p.Before-p.After-p.Lines+1)/2, r3.Norm(ray), math.Acos(-r3.Cos(ray, up))
	return r
}

func (r *Radar) state(t float64) (position, velocity r3.Vec) {
	sin, cos := math.Sincos(orbitRate * t)
	position = r3.Scale(orbitRadius, r3.Add(r3.Scale(cos, r.above), r3.Scale(sin, r.ahead)))
	velocity = r3.Scale(orbitRadius*orbitRate, r3.Sub(r3.Scale(cos, r.ahead), r3.Scale(sin, r.above)))
	velocity = r3.Sub(velocity, r3.Cross(r3.Vec{Z: earthRate}, position))
	sin, cos = math.Sincos(earthRate * t)
	turn := func(v r3.Vec) r3.Vec { return r3.Vec{X: cos*v.X + sin*v.Y, Y: cos*v.Y - sin*v.X, Z: v.Z} }
	return turn(position), turn(velocity)
}

func (r *Radar) closest(point r3.Vec) (t float64, ray r3.Vec) {
	for step := 1.0; math.Abs(step) > 1e-6; t += step {
		position, velocity := r.state(t)
		ray = r3.Sub(point, position)
		step = r3.Dot(ray, velocity) / (0.9 * r3.Norm2(velocity))
	}
	return t, ray
}

// conversion is slant range as a parabola in the metres from the middle pixel. As in real products, it jumps from record to record.
func (r *Radar) conversion(record int) (constant, linear, square float64) {
	return r.slant + 8*float64(record%2), math.Sin(r.Incidence), 4e-7
}

// Locate is the line and pixel of a place at a height.
func (r *Radar) Locate(place earth.Place, height float64) (line, pixel float64) {
	t, ray := r.closest(place.At(height))
	slant := r3.Norm(ray)
	t -= (slant-r.slant)/lightSpeed + r.start
	record, part := math.Modf(max(t/recordGap, 0))
	before, b, c := r.conversion(int(record))
	after, _, _ := r.conversion(int(record) + 1)
	ground := (math.Sqrt(b*b+4*c*(slant-before-part*(after-before))) - b) / (2 * c)
	return t / r.interval, ground/r.Spacing + float64(r.Pixels-1)/2
}

// Find is the inverse of Locate.
func (r *Radar) Find(line, pixel, height float64) earth.Place {
	var east, north float64
	for range 8 {
		y, x := r.Locate(r.Place(east, north), height)
		yEast, xEast := r.Locate(r.Place(east+1, north), height)
		yNorth, xNorth := r.Locate(r.Place(east, north+1), height)
		a, b, c, d := xEast-x, xNorth-x, yEast-y, yNorth-y
		east += (d*(pixel-x) - b*(line-y)) / (a*d - b*c)
		north += (a*(line-y) - c*(pixel-x)) / (a*d - b*c)
	}
	return r.Place(east, north)
}
