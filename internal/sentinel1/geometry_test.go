package sentinel1

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

func TestGeometryFollowsAKnownOrbit(t *testing.T) {
	for _, descending := range []bool{false, true} {
		made := safe.Usual()
		made.Descending, made.Polarisations = descending, []string{"HH"}
		p, err := open(t, write(t, made), Options{}).Geometry()
		must(t, err)
		radar := made.Radar()
		for _, point := range [][3]float64{{0, 0, 0}, {900, 1000, 700}, {-1500, -800, -200}} {
			place := made.Place(point[0], point[1])
			line, pixel := radar.Locate(place, point[2])
			s := p.RangeDoppler(place.At(point[2]))
			if miss := math.Hypot(s.Line-line, p.Pixel(s.Line, s.Range)-pixel); !s.Right || !(miss < 0.003) {
				t.Errorf("%v is missed by %g pixels", point, miss)
			}
			if miss := r3.Norm(r3.Sub(p.Place(line, pixel, point[2]).At(0), place.At(0))); !(miss < 0.03) {
				t.Errorf("%v is placed %g m off", point, miss)
			}
		}
		if behind := made.Place(map[bool]float64{false: -900e3, true: 900e3}[descending], 0); p.RangeDoppler(behind.At(0)).Right {
			t.Error("a place left of the track is seen")
		}
	}
}

// ESA's grids take the nearest conversion of range, where a blend is used here, so pixels are looser than lines.
func TestGeometryMeetsESAsGrids(t *testing.T) {
	products, err := filepath.Glob(filepath.Join(testenv.Data(t, "sentinel1"), "*.SAFE"))
	must(t, err)
	for _, product := range products {
		f := listDisk(product)
		var a annotation
		must(t, f.decode(f.match("annotation/*.xml")[0], &a))
		m, err := readManifest(f)
		must(t, err)
		g, err := newGeometry(&a)
		must(t, err)
		var lines, pixels float64
		for _, p := range a.Grid {
			s := g.RangeDoppler(earth.Place{Lon: float64(p.Lon), Lat: float64(p.Lat)}.At(float64(p.Height)))
			lines, pixels = max(lines, math.Abs(s.Line-float64(p.Line))), max(pixels, math.Abs(g.Pixel(s.Line, s.Range)-float64(p.Pixel)))
		}
		mostLines, mostPixels := 0.07, 1.7
		if m.processor < 2.4 {
			mostLines, mostPixels = 0.35, 3.8
		}
		t.Logf("IPF %.2f: %.3f lines, %.2f pixels", m.processor, lines, pixels)
		if lines > mostLines || pixels > mostPixels {
			t.Errorf("%s is missed by %g lines and %g pixels", filepath.Base(product), lines, pixels)
		}
	}
}
