package earth

import (
	"fmt"
	"math"
)

// Box is a range of longitudes and latitudes. Across the antimeridian East is past 180, or West below -180.
type Box struct{ West, South, East, North float64 }

// NewBox checks a box as users give it, in which an east below the west crosses the antimeridian.
func NewBox(west, south, east, north float64) (Box, error) {
	b := Box{west, south, east, north}
	if east < west {
		b.East += 360
	}
	if !(south >= -90 && south < north && north <= 90 && west >= -360 && east <= 360 && b.West < b.East && b.East-b.West <= 360) {
		return Box{}, fmt.Errorf("the bounds %g,%g,%g,%g are not west,south,east,north in degrees", west, south, east, north)
	}
	return b, nil
}

// Around is the least box that holds places which lie within half a turn of the first.
func Around(places []Place) Box {
	b := Box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	for _, p := range places {
		p = p.Near(places[0].Lon)
		b = Box{min(b.West, p.Lon), min(b.South, p.Lat), max(b.East, p.Lon), max(b.North, p.Lat)}
	}
	return b
}

// Middle is the box's centre.
func (b Box) Middle() Place { return Place{(b.West + b.East) / 2, (b.South + b.North) / 2} }

// Size is the box's width where it is widest, and its height, in metres.
func (b Box) Size() (width, height float64) {
	return (b.East - b.West) * Degree * math.Cos(max(b.South, -b.North, 0)*radian), (b.North - b.South) * Degree
}

// Grow adds at least the given metres on every side.
func (b Box) Grow(metres float64) Box {
	south, north := max(b.South-metres/Degree, -90), min(b.North+metres/Degree, 90)
	lon := min(metres/Degree/math.Cos(max(-south, north)*radian), 180)
	return Box{b.West - lon, south, b.East + lon, north}
}

// Within is the part of b that lies in c, at c's longitudes, and whether there is any.
func (b Box) Within(c Box) (Box, bool) {
	if b.East-b.West >= 360 {
		b.West, b.East = c.West, c.East
	}
	turns := b.Middle().Near(c.Middle().Lon).Lon - b.Middle().Lon
	b = Box{max(b.West+turns, c.West), max(b.South, c.South), min(b.East+turns, c.East), min(b.North, c.North)}
	return b, b.West < b.East && b.South < b.North
}

// Holds reports whether a place lies in the box.
func (b Box) Holds(p Place) bool {
	p = p.Near(b.Middle().Lon)
	return p.Lon >= b.West && p.Lon <= b.East && p.Lat >= b.South && p.Lat <= b.North
}

// Outline lists places along the four sides, closely enough to follow their curves on a map.
func (b Box) Outline() []Place {
	const steps = 64
	var places []Place
	for i := range steps + 1 {
		lon, lat := b.West+(b.East-b.West)*float64(i)/steps, b.South+(b.North-b.South)*float64(i)/steps
		places = append(places, Place{lon, b.South}, Place{lon, b.North}, Place{b.West, lat}, Place{b.East, lat})
	}
	return places
}

// String is west,south,east,north as users would give it.
func (b Box) String() string {
	return fmt.Sprintf("%.2f,%.2f,%.2f,%.2f", Place{Lon: b.West}.Near(0).Lon, b.South, Place{Lon: b.East}.Near(0).Lon, b.North)
}
