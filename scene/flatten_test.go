package scene_test

import (
	"image"
	"math"
	"testing"

	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

const flattened = "gamma0-terrain"

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// ridges has one gamma0, on slopes of up to 30° that run across the track and along it.
func ridges() safe.Product {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Gamma0 = 280, 300, true
	p.Height = func(east, north float64) float64 { return 3200 + 70*math.Sin(east/170+north/170) }
	p.Backscatter = func(_, _ float64) float64 { return safe.Ground }
	return p
}

// errorOf is the RMS distance of a band from a power, in dB, over the middle of a product.
func errorOf(p safe.Product, o output, band int, want float64) float64 {
	var squares float64
	for i := range 900 {
		squares += math.Pow(decibels(o.at(band, p.Place(float64(i%30*53-800), float64(i/30*53-800)))/want), 2)
	}
	return math.Sqrt(squares / 900)
}

func TestFlatteningEvensOutSlopes(t *testing.T) {
	a := acquire(t, ridges())
	if left := errorOf(a.Product, a.geocode(t, scene.Calibration{Quantity: "gamma0"}, scene.Map{}, scene.Options{}), 0, safe.Ground); left < 2 {
		t.Fatalf("the slopes change gamma0 by only %.2f dB", left)
	}
	lee := despeckle.Defaults()
	lee.Filter, lee.Looks, lee.Window = "lee", 4.4, 3
	for name, c := range map[string]struct {
		filter  scene.Model
		m       scene.Map
		options scene.Options
	}{
		"own spacing": {}, "30 m": {m: scene.Map{Spacing: 30}}, "130 m": {m: scene.Map{Spacing: 130}}, "degrees": {m: scene.Map{EPSG: 4326}},
		"filtered in small tiles": {filter: lee, options: scene.Options{Tile: 48, Memory: 96 << 20}},
	} {
		got := a.geocode(t, scene.Calibration{Quantity: flattened, Filter: c.filter}, c.m, c.options)
		// The cross-polarised band is near the noise, which backslopes would magnify.
		for band, want := range []float64{safe.Ground, safe.Ground / 5} {
			if left := errorOf(a.Product, got, band, want); !(left < 0.15) {
				t.Errorf("%s: %s is off by %.3f dB", name, got.Info.Bands[band].Name, left)
			}
		}
	}
}

func TestTheAreaAndTheRatioFollowTheLocalIncidence(t *testing.T) {
	p := ridges()
	p.Polarisations = []string{"VV"}
	a := acquire(t, p)
	beta := a.geocode(t, scene.Calibration{Quantity: "beta0"}, scene.Map{}, scene.Options{})
	got := a.geocode(t, scene.Calibration{Quantity: flattened}, scene.Map{Incidence: true, ScatteringArea: true, GammaToSigma: true}, scene.Options{})
	for i := range 100 {
		at := p.Place(float64(i%10*130-600), float64(i/10*130-600))
		if ratio := got.at(0, at) * got.at(2, at) / beta.at(0, at); !(math.Abs(ratio-1) < 1e-4) {
			t.Fatalf("gamma0 times the area is %g of beta0", ratio)
		}
		if ratio, cos := got.at(3, at), math.Cos(got.at(1, at)*math.Pi/180); !(math.Abs(ratio-cos) < 0.012) {
			t.Fatalf("the ratio is %g, where the cosine of the local incidence is %g", ratio, cos)
		}
	}
}

func TestLayoverAddsAreasAndShadowIsNoData(t *testing.T) {
	// The mesa of TestLayoverShadowAndIncidence.
	p := safe.Usual()
	p.Polarisations, p.Pixels = []string{"HH"}, 500
	p.Height = func(east, _ float64) float64 { return min(max(3*(600-math.Abs(east)), 0), 300) }
	a, c, m := acquire(t, p), scene.Calibration{Quantity: flattened}, scene.Map{LayoverShadow: true, ScatteringArea: true}
	got, incidence := a.geocode(t, c, m, scene.Options{}), p.Radar().Incidence
	level := 1 / math.Tan(incidence)
	// The plain, the cliff and the top share their ranges. The cliff is seen 12° off its fall line.
	folded := 2*level + 1/math.Tan(math.Atan(3*math.Cos(12*math.Pi/180))-incidence)
	for east, want := range map[float64]float64{-1200: level, -700: folded, -400: folded, 200: level, 640: 0, 900: level} {
		if area := got.at(2, p.Place(east, 0)); !(math.Abs(area-want) <= 0.02*want+1e-4) {
			t.Errorf("%g m east of the middle the area is %g, want %g", east, area, want)
		}
	}
	if power, mask := got.at(0, p.Place(640, 0)), got.at(1, p.Place(640, 0)); !math.IsNaN(power) || mask != 2 {
		t.Errorf("shadow has a power of %g and a mask of %g", power, mask)
	}
	// The cause may lie in another window of the image.
	boxcar := despeckle.Defaults()
	boxcar.Filter, boxcar.Window = "boxcar", 3
	for i, area := range a.geocode(t, scene.Calibration{Quantity: flattened, Filter: boxcar}, m, scene.Options{Tile: 32}).planes[2].Pix {
		if want := got.planes[2].Pix[i]; math.Abs(float64(area-want)) > 0.1*float64(want)+0.1 {
			t.Fatalf("in small tiles, the area of pixel %d is %g, want %g", i, area, want)
		}
	}
	// Or outside the bounds.
	for east, want := range map[float64]float64{-760: folded, 670: 0} {
		low, high := p.Place(east-20, -20), p.Place(east+20, 20)
		m.Bounds = [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}
		if area := a.geocode(t, c, m, scene.Options{}).at(2, p.Place(east, 0)); !(math.Abs(area-want) <= 0.02*want+1e-4) {
			t.Errorf("within bounds round %g m east the area is %g, want %g", east, area, want)
		}
	}
}

func TestTheEdgeOfADEMIsNoCliff(t *testing.T) {
	p := safe.Usual()
	p.Polarisations, p.Height = []string{"VV"}, func(_, _ float64) float64 { return 1000 }
	a := acquire(t, p)
	succeed(t, p.WriteDEM(a.dem, p.DEMGrid(80, 30), image.Rect(0, 0, 80, 80), 0))
	got := a.geocode(t, scene.Calibration{Quantity: flattened}, scene.Map{ScatteringArea: true}, scene.Options{})
	for east := -1100.0; east <= 1100; east += 100 {
		if area := got.at(1, p.Place(east, 0)); !(math.Abs(area*math.Tan(p.Radar().Incidence)-1) < 0.01) {
			t.Errorf("%g m east of the middle, level ground has an area of %g", east, area)
		}
	}
}

func TestADEMOfAnyCellGivesNoStripes(t *testing.T) {
	p := ridges()
	p.Polarisations, p.Backscatter = []string{"VV"}, nil
	p.Height = func(east, north float64) float64 { return 4000 + 0.4*east + 0.3*north }
	a := acquire(t, p)
	for _, cell := range []float64{10, 30} {
		succeed(t, p.WriteDEM(a.dem, p.DEMGrid(700, cell), image.Rect(0, 0, 700, 700), 0))
		got := a.geocode(t, scene.Calibration{Quantity: flattened}, scene.Map{ScatteringArea: true}, scene.Options{})
		for north := -900.0; north < 900; north += 10 {
			if step := decibels(got.at(1, p.Place(0, north+10)) / got.at(1, p.Place(0, north))); !(math.Abs(step) < 0.02) {
				t.Fatalf("with cells of %g m, a plane's area steps by %.3f dB at %g m north", cell, step, north)
			}
		}
	}
}
