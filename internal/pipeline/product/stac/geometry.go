package stac

import (
	"math"

	"github.com/bipole/bipole/internal/mapping/earth"
)

type ring = [][2]float64

// geometryOf is an outline as GeoJSON, which cuts it in two at the antimeridian, and its box. Both are nil for no outline.
func geometryOf(outline []earth.Place) (geometry object, box []float64) {
	if len(outline) == 0 {
		return nil, nil
	}
	west, south, east, north := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, p := range outline {
		west, south, east, north = min(west, p.Lon), min(south, p.Lat), max(east, p.Lon), max(north, p.Lat)
	}
	turns := 360 * math.Floor((west+180)/360)
	box = []float64{round(west - turns), round(south), round(east - turns), round(north)}
	if box[2] <= 180 {
		return object{"type": "Polygon", "coordinates": []ring{within(outline, turns)}}, box
	}
	box[2] = round(east - turns - 360)
	return object{"type": "MultiPolygon", "coordinates": [][]ring{{within(outline, turns)}, {within(outline, turns+360)}}}, box
}

// within is the part of an outline within half a turn of a longitude, which becomes 0, as a closed ring.
func within(outline []earth.Place, middle float64) (points ring) {
	for i, p := range outline {
		next := outline[(i+1)%len(outline)]
		from, to := p.Lon-middle, next.Lon-middle
		if math.Abs(from) <= 180 {
			points = append(points, [2]float64{round(from), round(p.Lat)})
		}
		if (math.Abs(from) <= 180) != (math.Abs(to) <= 180) {
			edge := math.Copysign(180, from+to)
			points = append(points, [2]float64{edge, round(p.Lat + (edge-from)/(to-from)*(next.Lat-p.Lat))})
		}
	}
	return append(points, points[0])
}

// round keeps six decimals, which of a degree are a decimetre.
func round(v float64) float64 { return math.Round(v*1e6) / 1e6 }
