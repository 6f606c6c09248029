package scene_test

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// acquisition is a generated product on disk, with a DEM above the ellipsoid.
type acquisition struct {
	safe.Product
	path, dem string
}

func acquire(t *testing.T, p safe.Product) acquisition {
	t.Helper()
	a := acquisition{p, filepath.Join(t.TempDir(), "scene.SAFE"), filepath.Join(t.TempDir(), "dem.tif")}
	succeed(t, p.Write(a.path))
	succeed(t, p.WriteDEM(a.dem, p.DEMGrid(520, 2*p.Spacing), image.Rect(0, 0, 520, 520), 0))
	return a
}

// output is a result, read back.
type output struct {
	raster.Info
	scene.Result
	grid   raster.Grid
	planes []compute.Image
}

func readBack(t *testing.T, path string, result scene.Result) output {
	t.Helper()
	r, err := raster.Open(path, raster.ReadOptions{})
	succeed(t, err)
	defer r.Close()
	o := output{Info: r.Info(), Result: result}
	o.grid, _ = o.Georeference.Grid()
	for band := range o.Info.Bands {
		o.planes = append(o.planes, compute.NewImage(o.Width, o.Height, 1))
		succeed(t, r.Read(band, image.Rect(0, 0, o.Width, o.Height), o.planes[band].Pix))
	}
	return o
}

func cpuDevice(t *testing.T) compute.Device {
	device, err := cpu.Open(cpu.Options{})
	succeed(t, err)
	t.Cleanup(func() { device.Close() })
	return device
}

func (a acquisition) geocode(t *testing.T, c scene.Calibration, m scene.Map, options scene.Options) output {
	t.Helper()
	path := filepath.Join(t.TempDir(), "map.tif")
	m.DEM, m.Geoid = a.dem, "none"
	result, err := scene.Geocode(t.Context(), cpuDevice(t), c, m, a.path, path, options)
	succeed(t, err)
	return readBack(t, path, result)
}

// pixel is the column and row of a place, whole at the centres of pixels.
func (o output) pixel(p earth.Place) (x, y float64) {
	projection, _ := earth.ByCode(o.grid.EPSG)
	g := o.grid.Transform
	if o.grid.EPSG == earth.LonLat {
		p = p.Near(g[0])
	}
	x, y = projection.Project(p)
	return (x-g[0])/g[1] - 0.5, (y-g[3])/g[5] - 0.5
}

func (o output) at(band int, p earth.Place) float64 {
	x, y := o.pixel(p)
	return float64(o.planes[band].At(int(x+0.5), int(y+0.5), 0))
}

// miss is how many pixels the centroid of a target lies from its place.
func (o output) miss(p earth.Place) float64 {
	x, y := o.pixel(p)
	var sum, dx, dy float64
	for row := int(y) - 12; row <= int(y)+12; row++ {
		for column := int(x) - 16; column <= int(x)+16; column++ {
			excess := float64(o.planes[0].At(column, row, 0)) - safe.Ground
			sum, dx, dy = sum+excess, dx+excess*(float64(column)-x), dy+excess*(float64(row)-y)
		}
	}
	return math.Hypot(dx, dy) / sum
}

func sumOf(samples []float32) (sum, count float64) {
	for _, v := range samples {
		if v == v {
			sum, count = sum+float64(v), count+1
		}
	}
	return sum, count
}

// hills has targets on a summit and in two hollows.
func hills() safe.Product {
	p := safe.Usual()
	p.Polarisations, p.Targets = []string{"VV"}, [][2]float64{{0, 0}, {-1100, 0}, {0, 1100}}
	p.Height = func(east, north float64) float64 {
		return 1500 + 60*math.Cos(east*math.Pi/1100)*math.Cos(north*math.Pi/1100)
	}
	return p
}

func TestGeocodePutsTargetsInTheirPlaces(t *testing.T) {
	for _, c := range []struct {
		middle         earth.Place
		descending     bool
		given, wantCRS int
	}{
		{earth.Place{Lon: 11, Lat: 46}, false, 0, 32632},
		{earth.Place{Lon: -70, Lat: -33}, true, 0, 32719},
		{earth.Place{Lon: 179.999, Lat: -17}, true, 32701, 32701},
		{earth.Place{Lon: 179.999, Lat: -17}, false, 4326, 4326},
		{earth.Place{Lon: 100, Lat: 85}, false, 0, 3413},
		{earth.Place{Lon: -150, Lat: -81}, true, 0, 3031},
	} {
		p := hills()
		p.Middle, p.Descending = c.middle, c.descending
		got := acquire(t, p).geocode(t, scene.Calibration{}, scene.Map{EPSG: c.given}, scene.Options{})
		g := got.grid.Transform
		if off := math.Abs(math.Remainder(g[0]/g[1], 1)) + math.Abs(math.Remainder(g[3]/g[1], 1)); got.grid.EPSG != c.wantCRS || off > 1e-6 || max(got.Width, got.Height) > 700 {
			t.Errorf("%v: %dx%d pixels on %+v", c, got.Width, got.Height, got.grid)
		}
		for _, target := range p.Targets {
			if miss := got.miss(p.Place(target[0], target[1])); !(miss < 0.05) {
				t.Errorf("%v: the target at %v is missed by %.3f pixels", c, target, miss)
			}
		}
		if level := got.at(0, p.Place(600, -700)); math.Abs(level/safe.Ground-1) > 0.01 || len(got.Notices) > 0 {
			t.Errorf("%v: even ground is %g, with notices %q", c, level, got.Notices)
		}
	}
}

func TestWithoutADEMTheProductsHeightsServe(t *testing.T) {
	a := acquire(t, hills())
	a.dem = ""
	got := a.geocode(t, scene.Calibration{}, scene.Map{}, scene.Options{})
	// The product's grid has the summit's height, and the hollows are 120 m lower.
	summit, hollow := got.miss(a.Place(0, 0)), got.miss(a.Place(-1100-120/math.Tan(a.Radar().Incidence)*-0.98, 120/math.Tan(a.Radar().Incidence)*0.21))
	if summit > 0.05 || hollow > 2 || !strings.Contains(strings.Join(got.Notices, ""), "coarse heights") {
		t.Errorf("the summit is missed by %g pixels, and where the hollow should fall by %g; notices %q", summit, hollow, got.Notices)
	}
}

func TestACoarserSpacingAveragesPower(t *testing.T) {
	p := hills()
	p.Lines, p.Pixels, p.Looks, p.Height = 500, 500, 4.4, func(_, _ float64) float64 { return 0 }
	a := acquire(t, p)
	for _, spacing := range []float64{10, 20, 35, 100, 250} {
		got := a.geocode(t, scene.Calibration{}, scene.Map{Spacing: spacing}, scene.Options{})
		sum, count := sumOf(got.planes[0].Pix)
		inPixels := spacing * spacing / 100
		if targets := (sum - count*safe.Ground) * inPixels / safe.TargetPower; math.Abs(targets-3) > 0.15 || math.Abs(count*inPixels/(490*500)-1) > 0.03 {
			t.Errorf("at %g m the map holds the power of %.2f targets in %.0f pixels of the image", spacing, targets, count*inPixels)
		}
		var squares float64
		for i := range 25 {
			squares += math.Pow(got.at(0, p.Place(600+250*float64(i%5), -1700+250*float64(i/5)))/safe.Ground-1, 2)
		}
		if variance := squares / 25; variance > 1.5/4.4/inPixels {
			t.Errorf("at %g m the speckle's variance is %g", spacing, variance)
		}
	}
}

func TestPartsAndTilesGiveTheSameMap(t *testing.T) {
	p := hills()
	p.Lines, p.Pixels, p.Looks = 600, 700, 4.4
	a, lee := acquire(t, p), despeckle.Defaults()
	lee.Filter, lee.Looks = "lee", 4.4
	c := scene.Calibration{Filter: lee}
	whole := a.geocode(t, c, scene.Map{}, scene.Options{})
	low, high := p.Place(500, -2000), p.Place(1500, -1200)
	for name, part := range map[string]output{
		"bounds":      a.geocode(t, c, scene.Map{Bounds: [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}}, scene.Options{}),
		"small tiles": a.geocode(t, c, scene.Map{}, scene.Options{Tile: 48, Memory: 80 << 20}),
	} {
		shift := image.Pt(int(part.grid.Transform[0]-whole.grid.Transform[0])/10, int(whole.grid.Transform[3]-part.grid.Transform[3])/10)
		for i, got := range part.planes[0].Pix {
			want := whole.planes[0].At(shift.X+i%part.Width, shift.Y+i/part.Width, 0)
			if (got != got) != (want != want) || math.Abs(float64(got-want)) > 0.01*float64(want) {
				t.Fatalf("%s: pixel %d is %g, want %g", name, i, got, want)
			}
		}
	}
	region := a.geocode(t, c, scene.Map{}, scene.Options{Region: image.Rect(401, 53, 601, 153)})
	if share := float64(region.Result.Bands[0].Valid) / (200 * 100); math.Abs(share-1) > 0.1 {
		t.Errorf("the map of a region has %g of its pixels", share)
	}
}

func TestLayoverShadowAndIncidence(t *testing.T) {
	// A mesa 300 m high that runs north, with cliffs 100 m wide, seen from the west. Far east of it the ground rises gently.
	p := safe.Usual()
	p.Polarisations, p.Pixels = []string{"HH"}, 500
	p.Height = func(east, _ float64) float64 { return min(max(3*(600-math.Abs(east)), 0), 300) + 0.2*max(east-1200, 0) }
	a := acquire(t, p)
	got := a.geocode(t, scene.Calibration{}, scene.Map{Incidence: true, LayoverShadow: true}, scene.Options{})
	incidence := p.Radar().Incidence
	// The rim of the near cliff shares its range with the plain 390 m before it, and its foot with the top 390 m behind that.
	// The far rim shades 230 m. Only the cliffs themselves would show in the slopes.
	for east, want := range map[float64]float64{-930: 0, -840: 1, -650: 1, -550: 1, -260: 1, -170: 0, 450: 0, 550: 2, 690: 2, 770: 0, 1600: 0} {
		if mask := got.at(2, p.Place(east, 0)); mask != want {
			t.Errorf("%g m east of the middle the mask is %g, want %g", east, mask, want)
		}
	}
	_, here := p.Radar().Locate(p.Middle, 300)
	_, next := p.Radar().Locate(p.Place(p.Spacing, 0), 300)
	eastward, farther := next-here, incidence+1600*math.Cos(incidence)/770e3 // of the direction of view; the angle on level ground there
	rising := math.Acos((math.Cos(farther) + 0.2*math.Sin(farther)*eastward) / math.Hypot(1, 0.2))
	for east, want := range map[float64]float64{0: incidence, 1600: rising} {
		if angle := got.at(1, p.Place(east, 0)); math.Abs(angle-want*180/math.Pi) > 0.05 {
			t.Errorf("%g m east of the middle the angle is %g°, want %g°", east, angle, want*180/math.Pi)
		}
	}
	// The cause may lie outside the bounds.
	low, high := p.Place(-840, -100), p.Place(-700, 100)
	plain := a.geocode(t, scene.Calibration{}, scene.Map{LayoverShadow: true, Bounds: [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}}, scene.Options{})
	if least := slices.Min(plain.planes[1].Pix); least != 1 {
		t.Errorf("the plain before the cliff has a mask of %g", least)
	}
}

func TestTheFilterRunsBeforeTheNoiseIsSubtracted(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Looks, p.Polarisations = 160, 200, 4.4, []string{"VV"}
	const water = 0.0015 // 6 dB under the noise
	p.Backscatter = func(_, _ float64) float64 { return water }
	a, boxcar := acquire(t, p), despeckle.Defaults()
	boxcar.Filter, boxcar.Window = "boxcar", 11
	for _, c := range []struct {
		filter             scene.Model
		leastBias, floored float64
	}{{nil, 0.3, 0.3}, {boxcar, -0.03, 0}} {
		path := filepath.Join(t.TempDir(), "sigma0.tif")
		result, err := scene.Calibrate(t.Context(), cpuDevice(t), scene.Calibration{Filter: c.filter}, a.path, path, scene.Options{})
		succeed(t, err)
		got := readBack(t, path, result)
		sum, count := sumOf(got.planes[0].Pix)
		floored := len(slices.DeleteFunc(got.planes[0].Pix, func(v float32) bool { return v != 1e-5 }))
		if bias := sum/count/water - 1; bias < c.leastBias || (c.filter != nil && bias > 0.03) || math.Abs(float64(floored)/count-c.floored) > 0.1 {
			t.Errorf("filter %v: the mean is off by %.3f, with %d of %g floored", c.filter != nil, bias, floored, count)
		}
		told := strings.HasPrefix(strings.Join(result.Bands[0].Notices, ""), fmt.Sprint(floored, " "))
		if want := p.Lines * (p.Pixels - safe.Margin); int(count) != want || result.Bands[0].Valid != int64(want) || told != (floored > 0) {
			t.Errorf("filter %v: %g pixels are valid, want %d; %+v", c.filter != nil, count, want, result.Bands[0])
		}
	}
}

func TestGeocodeRefuses(t *testing.T) {
	a, elsewhere := acquire(t, hills()), hills()
	elsewhere.Middle.Lon += 0.5
	for want, m := range map[string]scene.Map{
		"miss the scene":            {Bounds: [4]float64{11.4, 46.4, 11.41, 46.41}},
		"bounds 0.00,0.00":          {Bounds: [4]float64{0, 0, 1, 1}},
		"not west,south,east,north": {Bounds: [4]float64{11, 47, 12, 46}},
		"misses the scene":          {DEM: acquire(t, elsewhere).dem, Geoid: "none"},
		"not georeferenced":         {DEM: filepath.Join(a.path, "measurement")},
		"EPSG:102100 cannot":        {EPSG: 102100},
		"another part of the world": {EPSG: 3031},
		"EPSG:32611 is for":         {EPSG: 32611},
		"the spacing is":            {Spacing: 0.0001},
		"from a DEM":                {LayoverShadow: true},
	} {
		folder := t.TempDir()
		_, err := scene.Geocode(t.Context(), nil, scene.Calibration{}, m, a.path, filepath.Join(folder, "map.tif"), scene.Options{})
		if left, _ := filepath.Glob(filepath.Join(folder, "*")); !strings.Contains(fmt.Sprint(err), want) || len(left) > 0 {
			t.Errorf("got %v and files %v, want %q", err, left, want)
		}
	}
}
