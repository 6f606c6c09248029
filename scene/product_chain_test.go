package scene_test

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/scene"
)

func writeProduct(t *testing.T, p safe.Product) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scene.SAFE")
	succeed(t, p.Write(path))
	return path
}

func calibrated(t *testing.T, product string, c scene.Calibration, options scene.Options) output {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sigma0.tif")
	result, err := scene.Calibrate(t.Context(), cpuDevice(t), c, product, path, options)
	succeed(t, err)
	return readBack(t, path, result)
}

func TestARegionOfAProductLosesItsOwnNoise(t *testing.T) {
	// The region is far enough from the corner that what is read for it does not start there.
	p, region := safe.Usual(), image.Rect(700, 5, 760, 35)
	p.Lines, p.Pixels, p.Polarisations = 40, 800, []string{"VV"}
	product := writeProduct(t, p)
	kept := calibrated(t, product, scene.Calibration{KeepNoise: true}, scene.Options{Region: region}).planes[0]
	denoised := calibrated(t, product, scene.Calibration{}, scene.Options{Region: region}).planes[0]
	for y := range region.Dy() {
		for x := range region.Dx() {
			got, want := float64(kept.At(x, y, 0)-denoised.At(x, y, 0)), p.Noise(region.Min.Y+y, region.Min.X+x)
			if !(math.Abs(got/want-1) < 1e-3) {
				t.Fatalf("column %d of row %d loses %g, want %g", x, y, got, want)
			}
		}
	}
}

func TestFaintSamplesAreNotRaisedWhereNoNoiseIsSubtracted(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Polarisations, p.Early = 40, 60, []string{"VV"}, true
	got := calibrated(t, writeProduct(t, p), scene.Calibration{KeepNoise: true, KeepBorder: true}, scene.Options{})
	// The faintest of an early product's border is one count, which is under the floor of denoised power.
	faintest := float64(slices.Min(slices.DeleteFunc(got.planes[0].Pix, func(v float32) bool { return !hostimage.Finite(v) })))
	if want := math.Pow(p.Gain(float64(p.Lines), safe.Margin), -2); !(math.Abs(faintest/want-1) < 0.05) {
		t.Errorf("the faintest sample is %g, want %g", faintest, want)
	}
}

func TestNoNoiseIsSubtractedFromAnEnhancedPicture(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Looks, p.Polarisations = 40, 60, 4.4, []string{"VV"}
	product := writeProduct(t, p)
	got := calibrated(t, product, scene.Calibration{Filter: bcs.Defaults()}, scene.Options{})
	want := calibrated(t, product, scene.Calibration{Filter: bcs.Defaults(), KeepNoise: true}, scene.Options{})
	scenetest.Near(t, got.planes[0], want.planes[0], 0)
}

func TestPixelsThatTheDEMLacksAreCounted(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels = 120, 150
	a := acquisition{p, writeProduct(t, p), filepath.Join(t.TempDir(), "west.tif")}
	succeed(t, p.WriteDEM(a.dem, p.DEMGrid(200, 15), image.Rect(0, 0, 100, 200), 0))
	got := a.geocode(t, scene.Calibration{}, scene.Map{EPSG: 4326}, scene.Options{})
	edge, _ := got.pixel(p.Middle)
	var east float64
	for i, v := range got.planes[0].Pix {
		if hostimage.Finite(v) && float64(i%got.Width) > edge {
			east++
		}
	}
	var told float64
	_, err := fmt.Sscanf(strings.Join(got.Notices, "\n"), "the DEM has no height for %g pixels", &told)
	if err != nil || !(math.Abs(told/east-1) < 0.03) {
		t.Errorf("%g pixels lie east of the DEM, and the notices are %q", east, got.Notices)
	}
}
