package raster

import (
	"fmt"
	"image"
	"math"
	"testing"
)

func TestCoordinateSystemsWithoutACodeAreToldApart(t *testing.T) {
	byText := func(name string, meridian string) (g Georeference) {
		g.reference.SetWKT(fmt.Sprintf(`PROJCS[%q,GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]]],`+
			`PROJECTION["Stereographic"],PARAMETER["central_meridian",%s],UNIT["metre",1]]`, name, meridian))
		return g
	}
	byKeys := func(meridian float64) (g Georeference) {
		g.reference.Keys = []uint16{1, 1, 0, 3, 1024, 0, 1, 1, 3072, 0, 1, 32767, 3088, 34736, 1, 0}
		g.reference.KeyNumbers = []float64{meridian}
		return g
	}
	distinct := []Georeference{{}, ByGrid(Grid{EPSG: 32633}), ByGrid(Grid{EPSG: 32634}), byText("a", "10"), byText("a", "11"), byKeys(12), byKeys(13)}
	for i, one := range distinct {
		for j, other := range distinct {
			if one.SameCRS(other) != (i == j) {
				t.Errorf("systems %d and %d are the same: %v", i, j, i != j)
			}
		}
	}
	if !byText("a", "10").SameCRS(byText("b", "10.0")) {
		t.Error("a name makes another system")
	}
}

func TestPixelsApart(t *testing.T) {
	// Both place a pixel 1e-4 degrees from the next, across the antimeridian.
	const lon, lat, step = 179.99, 45, 1e-4
	var points []ControlPoint
	for i := range 9 {
		column, row := float64(i%3*100), float64(i/3*100)
		points = append(points, ControlPoint{Column: column, Row: row, Lon: math.Remainder(lon+column*step, 360), Lat: lat - row*step})
	}
	var byRPC Georeference
	byRPC.reference.RPC = append([]float64{-1, -1, 99.5, 99.5, lat - 100*step, lon + 100*step, 0, 100, 100, 100 * step, 100 * step, 1}, make([]float64, 80)...)
	byRPC.reference.RPC[12+2], byRPC.reference.RPC[32], byRPC.reference.RPC[52+1], byRPC.reference.RPC[72] = -1, 1, 1, 1
	both := []Georeference{ByControlPoints(points), byRPC}
	for i, one := range both {
		for j, other := range both {
			same, moved := one.PixelsApart(other), one.PixelsApart(other.From(image.Pt(30, 40)))
			if same > 0.01 || moved < 40 || moved > 50.01 {
				t.Errorf("references %d and %d are %g apart, and %g when one is moved by 50", i, j, same, moved)
			}
		}
		if apart := one.PixelsApart(Georeference{}); apart != 0 {
			t.Errorf("reference %d is %g from none", i, apart)
		}
	}
}
