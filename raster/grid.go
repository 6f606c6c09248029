package raster

import "github.com/bipole/bipole/raster/internal/geo"

const lonLat = 4326

// Grid places a raster's pixels on a map.
type Grid struct {
	// EPSG is the code of the coordinate reference system, or 0 if it has none.
	EPSG int
	// Transform is the affine transform in GDAL's order, from the outer corner of the first pixel.
	Transform [6]float64
	// HeightEPSG and HeightUnitEPSG are the codes of an elevation model's vertical CRS and its unit, or 0.
	// They are read, and not written.
	HeightEPSG, HeightUnitEPSG int
}

// Grid reports false for a raster that has no transform.
func (g Georeference) Grid() (grid Grid, ok bool) {
	grid.EPSG, grid.HeightEPSG, grid.HeightUnitEPSG = g.reference.Codes()
	grid.Transform, ok = g.reference.Transform()
	return grid, ok
}

// Definition is the CRS as well-known text if the file holds that, and else the name that the file gives it, or "".
// It may say more than the codes of a [Grid], and is often empty where those say all.
func (g Georeference) Definition() string { return g.reference.Definition() }

// ByGrid places a raster on a grid in EPSG:4326, or in a projected CRS.
func ByGrid(grid Grid) (g Georeference) {
	if grid.EPSG == lonLat {
		g.reference.SetGeographic(grid.EPSG)
	} else if grid.EPSG != 0 {
		g.reference.SetProjected(grid.EPSG)
	}
	g.reference.SetTransform(grid.Transform)
	return g
}

// ByGeographicGrid places a raster on a grid of longitude and latitude, on any datum.
func ByGeographicGrid(grid Grid) (g Georeference) {
	g.reference.SetGeographic(grid.EPSG)
	g.reference.SetTransform(grid.Transform)
	return g
}

// ControlPoint ties a place in a raster, from the outer corner of its first pixel, to one in EPSG:4326.
type ControlPoint struct{ Column, Row, Lon, Lat, Height float64 }

// ByControlPoints places a raster by control points.
func ByControlPoints(points []ControlPoint) (g Georeference) {
	ties := make([]geo.Point, len(points))
	for i, p := range points {
		ties[i] = geo.Point{Column: p.Column, Row: p.Row, X: p.Lon, Y: p.Lat, Z: p.Height}
	}
	g.reference.SetGeographic(lonLat)
	g.reference.SetControlPoints(ties)
	return g
}
