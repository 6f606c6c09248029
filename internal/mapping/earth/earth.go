// Package earth holds the WGS 84 ellipsoid and the map projections on it.
package earth

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// Radius is the equator's, in metres.
	Radius = 6378137.0
	// Degree is the length of one degree of the equator, in metres.
	Degree = Radius * radian

	radian     = math.Pi / 180
	flattening = 1 / 298.257223563
	e2         = flattening * (2 - flattening)
)

// Place is a longitude and a latitude, in degrees. The longitude may lie past ±180.
type Place struct{ Lon, Lat float64 }

// Spot is a place and its height.
type Spot struct {
	Place
	Height float64
}

// Up is the ellipsoid's unit normal.
func (p Place) Up() r3.Vec {
	sinLat, cosLat := math.Sincos(p.Lat * radian)
	sinLon, cosLon := math.Sincos(p.Lon * radian)
	return r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
}

// At is the Earth-fixed point at a height above the ellipsoid.
func (p Place) At(height float64) r3.Vec {
	up := p.Up()
	n := Radius / math.Sqrt(1-e2*up.Z*up.Z)
	return r3.Vec{X: (n + height) * up.X, Y: (n + height) * up.Y, Z: (n*(1-e2) + height) * up.Z}
}

// Under is the inverse of [Place.At].
func Under(point r3.Vec) (p Place, height float64) {
	axial := math.Hypot(point.X, point.Y)
	z, n := point.Z/(1-e2), Radius
	for range 5 {
		sin := z / math.Hypot(axial, z)
		n = Radius / math.Sqrt(1-e2*sin*sin)
		z = point.Z + e2*n*sin
	}
	return Place{math.Atan2(point.Y, point.X) / radian, math.Atan2(z, axial) / radian}, math.Hypot(axial, z) - n
}

// Near moves the longitude by whole turns to within half a turn of lon.
func (p Place) Near(lon float64) Place {
	p.Lon -= 360 * math.Round((p.Lon-lon)/360)
	return p
}
