package scene_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

// slicesOf cuts a product into slices of the given lines, and gives their paths from the last to the first.
func slicesOf(t *testing.T, whole safe.Product, lines ...int) (paths []string) {
	t.Helper()
	first := 0
	for i, count := range lines {
		p := whole
		p.Before, p.Lines, p.After = first, count, whole.Lines-first-count
		paths = append([]string{filepath.Join(t.TempDir(), fmt.Sprint("slice", i, ".SAFE"))}, paths...)
		succeed(t, p.Write(paths[0]))
		first += count
	}
	return paths
}

func (a acquisition) mosaic(t *testing.T, paths []string, c scene.Calibration, m scene.Map) output {
	t.Helper()
	path := filepath.Join(t.TempDir(), "map.tif")
	m.DEM, m.Geoid = a.dem, "none"
	result, err := scene.Mosaic(t.Context(), cpuDevice(t), c, m, paths, path, scene.Options{})
	succeed(t, err)
	return readBack(t, path, result)
}

func TestAMosaicIsTheMapOfTheUncutImage(t *testing.T) {
	p := ridges()
	a, paths := acquire(t, p), slicesOf(t, p, 102, 78, 100)
	low, high := p.Place(-900, -1000), p.Place(900, 1000)
	for _, spacing := range []float64{10, 30, 130} {
		c, m := scene.Calibration{Quantity: flattened}, scene.Map{Spacing: spacing, Incidence: true, Bounds: [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}}
		want, got := a.geocode(t, c, m, scene.Options{}), a.mosaic(t, paths, c, m)
		if got.grid != want.grid || len(got.Result.Bands) != 2 || got.Metadata["ACQUISITION_STOP_TIME"][:23] != want.Metadata["ACQUISITION_STOP_TIME"][:23] {
			t.Fatalf("the mosaic is on %v, with %+v and %v", got.grid, got.Result, got.Metadata)
		}
		for band, plane := range got.planes {
			for i, v := range plane.Pix {
				if off := decibels(float64(v / want.planes[band].Pix[i])); !(math.Abs(off) < 0.5) {
					t.Fatalf("at %g m, pixel %d of band %d is %g, want %g", spacing, i, band, v, want.planes[band].Pix[i])
				}
			}
		}
	}
	want, got := a.geocode(t, scene.Calibration{}, scene.Map{}, scene.Options{}), a.mosaic(t, paths, scene.Calibration{}, scene.Map{})
	if share := float64(got.Result.Bands[0].Valid) / float64(want.Result.Bands[0].Valid); math.Abs(share-1) > 0.002 {
		t.Errorf("without bounds the mosaic has %g of the pixels", share)
	}
}

func TestTheFilterSeesAcrossASeam(t *testing.T) {
	// The ground steps from dark to bright where the slices meet, so a mean over one side alone would keep the step.
	p, boxcar := safe.Usual(), despeckle.Defaults()
	p.Lines, p.Pixels, p.Polarisations, boxcar.Filter, boxcar.Window = 160, 200, []string{"VV"}, "boxcar", 11
	radar := p.Radar()
	p.Backscatter = func(east, north float64) float64 {
		if line, _ := radar.Locate(p.Place(east, north), 0); line > 79.5 {
			return 0.4
		}
		return 0.1
	}
	a, c := acquire(t, p), scene.Calibration{Filter: boxcar}
	want, got := a.geocode(t, c, scene.Map{}, scene.Options{}), a.mosaic(t, slicesOf(t, p, 80, 80), c, scene.Map{})
	for north := -300.0; north < 300; north += 10 {
		if at := p.Place(100, north); !(math.Abs(decibels(got.at(0, at)/want.at(0, at))) < 0.1) {
			t.Errorf("%g m north of the middle the mosaic is %g, want %g", north, got.at(0, at), want.at(0, at))
		}
	}
}

func TestSlicesOffTheBoundsAreLeftOut(t *testing.T) {
	p := hills()
	p.Lines = 900
	low, high := p.Place(-100, 3500), p.Place(100, 3700)
	got := acquire(t, p).mosaic(t, slicesOf(t, p, 300, 300, 300), scene.Calibration{}, scene.Map{Bounds: [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}})
	if int(got.Result.Bands[0].Valid) != got.Width*got.Height {
		t.Errorf("%d of %dx%d pixels are data", got.Result.Bands[0].Valid, got.Width, got.Height)
	}
}

func TestOnlyConsecutiveSlicesAreJoined(t *testing.T) {
	p := safe.Usual()
	paths := slicesOf(t, p, 100, 100, 100)
	p.Polarisations = []string{"VV"}
	for want, inputs := range map[string][]string{
		"not consecutive slices": {paths[0], paths[2]},
		"the same acquisition":   {paths[0], paths[1], slicesOf(t, safe.Usual(), 100, 100, 100)[1]},
		"what they share":        {paths[0], slicesOf(t, p, 100, 100, 100)[1]},
		"absent.zip: no such":    {paths[0], "absent.zip"},
		"no product":             nil,
	} {
		folder := t.TempDir()
		_, err := scene.Mosaic(t.Context(), nil, scene.Calibration{}, scene.Map{}, inputs, filepath.Join(folder, "map.tif"), scene.Options{})
		if left, _ := filepath.Glob(filepath.Join(folder, "*")); !strings.Contains(fmt.Sprint(err), want) || len(left) > 0 {
			t.Errorf("got %v and files %v, want %q", err, left, want)
		}
	}
}
