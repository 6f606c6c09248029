package earth

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/spatial/r3"
)

// EPSG's codes.
const (
	LonLat      = 4326
	WebMercator = 3857
	EuropeLAEA  = 3035
)

// Projection takes places to a map's coordinates, and back.
type Projection interface {
	Project(Place) (x, y float64)
	Place(x, y float64) Place
}

// ByCode returns the projection with an EPSG code.
func ByCode(code int) (Projection, error) {
	switch zone := code % 100; {
	case code == LonLat:
		return degrees{}, nil
	case (code/100 == 326 || code/100 == 327) && zone >= 1 && zone <= 60:
		return utm{meridian: float64(6*zone - 183), northing: float64(code/100-326) * 1e7}, nil
	case code == WebMercator:
		return webMercator{}, nil
	case code == EuropeLAEA:
		return equalArea{middle: Place{10, 52}, easting: 4321e3, northing: 3210e3}, nil
	case code == 3413:
		return polarTrueAt(70, -45), nil
	case code == 3995:
		return polarTrueAt(71, 0), nil
	case code == 3031:
		return polarTrueAt(-71, 0), nil
	case code == 3976:
		return polarTrueAt(-70, 0), nil
	case code == 32661 || code == 5041:
		return universalPolar(1), nil
	case code == 32761 || code == 5042:
		return universalPolar(-1), nil
	}
	return nil, fmt.Errorf("EPSG:%d is not built in", code)
}

// CodeFor is the UTM zone of a place, or past UTM's range the usual polar stereographic map.
func CodeFor(p Place) int {
	zone := int((p.Near(0).Lon+180)/6)%60 + 1
	switch {
	case p.Lat > 84:
		return 3413
	case p.Lat < -80:
		return 3031
	case p.Lat < 0:
		return 32700 + zone
	}
	return 32600 + zone
}

// Suits reports whether a projection is of use at a place: its metres are about those on the ground, and a zone is on that side of the Earth.
func Suits(projection Projection, p Place) bool {
	switch own := projection.(type) {
	case degrees, *Table:
		return true
	case webMercator:
		return math.Abs(p.Lat) < 85.06
	case utm:
		if math.Abs(p.Near(own.meridian).Lon-own.meridian) > 90 && math.Abs(p.Lat) < 80 {
			return false
		}
	}
	x, y := projection.Project(p)
	metre := r3.Norm(r3.Sub(projection.Place(x+1, y).At(0), p.At(0)))
	return metre > 0.7 && metre < 1.1
}

type degrees struct{}

func (degrees) Project(p Place) (x, y float64) { return p.Lon, p.Lat }
func (degrees) Place(x, y float64) Place       { return Place{x, y} }

// webMercator takes the ellipsoid's latitudes for a sphere's.
type webMercator struct{}

func (webMercator) Project(p Place) (x, y float64) {
	return p.Lon * Degree, Radius * math.Asinh(math.Tan(p.Lat*radian))
}

func (webMercator) Place(x, y float64) Place {
	return Place{x / Degree, math.Atan(math.Sinh(y/Radius)) / radian}
}

var eccentricity = math.Sqrt(e2)

// isometric is the latitude's distance from the equator on Mercator's map of unit radius.
func isometric(lat float64) float64 {
	return math.Asinh(math.Tan(lat*radian)) - eccentricity*math.Atanh(eccentricity*math.Sin(lat*radian))
}

func fromIsometric(psi float64) float64 {
	sphere := psi
	for range 5 { // each step gains a factor of 150
		sphere = psi + eccentricity*math.Atanh(eccentricity*math.Tanh(sphere))
	}
	return math.Atan(math.Sinh(sphere)) / radian
}

// utm is the transverse Mercator, by Krüger's series in the third flattening.
type utm struct{ meridian, northing float64 }

const (
	n1, n2, n3, n4 = flattening / (2 - flattening), n1 * n1, n2 * n1, n2 * n2
	utmRadius      = 0.9996 * Radius / (1 + n1) * (1 + n2/4 + n4/64)
	utmEasting     = 500e3
)

var (
	fromSphere = [4]float64{n1/2 - 2*n2/3 + 5*n3/16 + 41*n4/180, 13*n2/48 - 3*n3/5 + 557*n4/1440, 61*n3/240 - 103*n4/140, 49561 * n4 / 161280}
	toSphere   = [4]float64{n1/2 - 2*n2/3 + 37*n3/96 - n4/360, n2/48 + n3/15 - 437*n4/1440, 17*n3/480 - 37*n4/840, 4397 * n4 / 161280}
)

// harmonics is the sum of terms[k]·sin(2(k+1)z), by Clenshaw's recurrence.
func harmonics(terms [4]float64, z complex128) complex128 {
	var b1, b2 complex128
	twiceCos := 2 * cmplx.Cos(2*z)
	for k := len(terms) - 1; k >= 0; k-- {
		b1, b2 = complex(terms[k], 0)+twiceCos*b1-b2, b1
	}
	return b1 * cmplx.Sin(2*z)
}

func (u utm) Project(p Place) (x, y float64) {
	tan := math.Sinh(isometric(p.Lat))
	sin, cos := math.Sincos((p.Lon - u.meridian) * radian)
	z := complex(math.Atan2(tan, cos), math.Asinh(sin/math.Hypot(tan, cos)))
	z += harmonics(fromSphere, z)
	return utmEasting + utmRadius*imag(z), u.northing + utmRadius*real(z)
}

func (u utm) Place(x, y float64) Place {
	z := complex((y-u.northing)/utmRadius, (x-utmEasting)/utmRadius)
	z -= harmonics(toSphere, z)
	sin, cos := math.Sincos(real(z))
	sinh := math.Sinh(imag(z))
	return Place{u.meridian + math.Atan2(sinh, cos)/radian, fromIsometric(math.Asinh(sin / math.Hypot(sinh, cos)))}
}

// polar is the stereographic projection about the north pole (sign 1) or the south (-1).
type polar struct{ sign, meridian, equator, offset float64 }

func polarTrueAt(lat, meridian float64) polar {
	parallel := Place{Lat: lat}.At(0).X
	return polar{sign: math.Copysign(1, lat), meridian: meridian, equator: parallel * math.Exp(isometric(math.Abs(lat)))}
}

func universalPolar(sign float64) polar {
	e := eccentricity
	return polar{sign: sign, equator: 0.994 * 2 * Radius / math.Sqrt(math.Pow(1+e, 1+e)*math.Pow(1-e, 1-e)), offset: 2e6}
}

func (s polar) Project(p Place) (x, y float64) {
	radius := s.equator * math.Exp(-isometric(s.sign*p.Lat))
	sin, cos := math.Sincos((p.Lon - s.meridian) * radian)
	return s.offset + radius*sin, s.offset - s.sign*radius*cos
}

func (s polar) Place(x, y float64) Place {
	x, y = x-s.offset, y-s.offset
	return Place{s.meridian + math.Atan2(x, -s.sign*y)/radian, s.sign * fromIsometric(math.Log(s.equator/math.Hypot(x, y)))}
}

// equalArea is Lambert's azimuthal projection, by way of the sphere that has the ellipsoid's area.
type equalArea struct {
	middle            Place
	easting, northing float64
}

// zoneArea is the area between the equator and a latitude, given by its sine, over π times the radius squared.
func zoneArea(sin float64) float64 {
	return (1 - e2) * (sin/(1-e2*sin*sin) + math.Atanh(eccentricity*sin)/eccentricity)
}

// authalic gives the sine and cosine of a latitude on that sphere.
func authalic(lat float64) (sin, cos float64) {
	sin = zoneArea(math.Sin(lat*radian)) / zoneArea(1)
	return sin, math.Sqrt(max(1-sin*sin, 0))
}

// radii are the sphere's, stretched each way so that the middle is true to scale.
func (a equalArea) radii() (east, north float64) {
	_, cos := authalic(a.middle.Lat)
	east = Place{Lat: a.middle.Lat}.At(0).X / cos
	return east, Radius * Radius * zoneArea(1) / 2 / east
}

func (a equalArea) Project(p Place) (x, y float64) {
	sin0, cos0 := authalic(a.middle.Lat)
	sin, cos := authalic(p.Lat)
	sinLon, cosLon := math.Sincos((p.Lon - a.middle.Lon) * radian)
	east, north := a.radii()
	k := math.Sqrt(2 / (1 + sin0*sin + cos0*cos*cosLon))
	return a.easting + east*k*cos*sinLon, a.northing + north*k*(cos0*sin-sin0*cos*cosLon)
}

func (a equalArea) Place(x, y float64) Place {
	east, north := a.radii()
	x, y = (x-a.easting)/east, (y-a.northing)/north
	sin0, cos0 := authalic(a.middle.Lat)
	chord2 := x*x + y*y
	up, k := 1-chord2/2, math.Sqrt(1-chord2/4)
	area := (up*sin0 + k*y*cos0) * zoneArea(1)
	sin := area / zoneArea(1)
	for range 3 { // Newton's steps
		sin += (area - zoneArea(sin)) * (1 - e2*sin*sin) * (1 - e2*sin*sin) / (2 * (1 - e2))
	}
	return Place{a.middle.Lon + math.Atan2(k*x, up*cos0-k*y*sin0)/radian, math.Asin(min(sin, 1)) / radian}
}
