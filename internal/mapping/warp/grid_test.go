package warp_test

import (
	"math"
	"testing"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

func TestBoundsOnAGridOfDegreesAreKeptExactly(t *testing.T) {
	bounds := earth.Box{West: 11.29, South: 46.495, East: 11.32, North: 46.51}
	plan := newSite(t, safe.Usual()).plan(t, warp.Request{EPSG: earth.LonLat, Spacing: 0.0005, Bounds: &bounds})
	grid, _ := plan.Georeference().Grid()
	for i, want := range [6]float64{bounds.West, 0.0005, 0, bounds.North, 0, -0.0005} {
		if !(math.Abs(grid.Transform[i]-want) < 1e-9) {
			t.Errorf("term %d of the transform is %g, want %g", i, grid.Transform[i], want)
		}
	}
	if plan.Width != 60 || plan.Height != 30 {
		t.Errorf("the map is %dx%d, want 60x30", plan.Width, plan.Height)
	}
}

func TestTheMapHoldsTheWholeSceneOnSlopingGround(t *testing.T) {
	p := safe.Usual()
	p.Height = func(east, _ float64) float64 { return 1000 - 0.15*east }
	s := newSite(t, p)
	plan := s.plan(t, warp.Request{Spacing: 30})
	for row := -1; row <= plan.Height; row++ {
		for column := -1; column <= plan.Width; column++ {
			if row >= 0 && row < plan.Height && column >= 0 && column < plan.Width {
				continue
			}
			if line, pixel := s.seenAt(t, plan, column, row); line > 0 && line < float64(p.Lines-1) && pixel > 0 && pixel < float64(p.Pixels-1) {
				t.Fatalf("pixel %.1f of line %.1f lies off the map, at column %d of row %d", pixel, line, column, row)
			}
		}
	}
}
