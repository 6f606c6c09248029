// Package scenetest makes and reads small raster files for tests.
package scenetest

import (
	"errors"
	"image"
	"math/rand/v2"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Speckled is the intensity of a chequered scene under single-look speckle.
func Speckled(width, height int, seed uint64) compute.Image {
	random, m := rand.New(rand.NewPCG(seed, 0)), compute.NewImage(width, height, 1)
	for i := range m.Pix {
		square := (i%width/24 + i/width/24) % 2
		m.Pix[i] = float32((0.05 + 0.3*float64(square)) * (random.ExpFloat64() + 1e-3))
	}
	return m
}

// Write saves each plane of m as a band, making the folder if need be, and returns path.
// A .npy file has no no-data tag; a GeoTIFF has one.
func Write(t testing.TB, path string, m compute.Image, bands ...raster.Band) string {
	t.Helper()
	if bands == nil {
		bands = make([]raster.Band, m.Planes)
	}
	if err := outfile.MakeFolder(path); err != nil {
		t.Fatal(err)
	}
	writer, err := raster.Create(path, raster.Info{Width: m.Width, Height: m.Height, Bands: bands}, raster.WriteOptions{Compression: raster.None})
	if err != nil {
		t.Fatal(err)
	}
	for p := range m.Planes {
		err = errors.Join(err, writer.Write(p, image.Rect(0, 0, m.Width, m.Height), m.Plane(p).Pix))
	}
	if err = errors.Join(err, writer.Commit()); err != nil {
		t.Fatal(err)
	}
	return path
}

// Read loads every band of a file.
func Read(t testing.TB, path string) (compute.Image, raster.Info) {
	t.Helper()
	reader, err := raster.Open(path, raster.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	info := reader.Info()
	m := compute.NewImage(info.Width, info.Height, len(info.Bands))
	for p := range m.Planes {
		if err := reader.Read(p, image.Rect(0, 0, m.Width, m.Height), m.Plane(p).Pix); err != nil {
			t.Fatal(err)
		}
	}
	return m, info
}

// Near fails the test unless two images have the same no-data, and differ elsewhere by at most tolerance times want.
func Near(t testing.TB, got, want compute.Image, tolerance float32) {
	t.Helper()
	if got.Width != want.Width || got.Height != want.Height || got.Planes != want.Planes {
		t.Fatalf("the size is %dx%dx%d, want %dx%dx%d", got.Width, got.Height, got.Planes, want.Width, want.Height, want.Planes)
	}
	for i, w := range want.Pix {
		g := got.Pix[i]
		if near := max(g-w, w-g) <= tolerance*max(w, -w); !near && (g == g || w == w) {
			t.Fatalf("column %d of row %d is %g, want %g", i%want.Width, i/want.Width, g, w)
		}
	}
}

// Blur is a calibrated model that is cheap, and whose halo is exact: the mean of the data nearby.
type Blur struct{ Reads tile.Quantity }

// Tiling implements tile.Model.
func (b Blur) Tiling() (tile.Spec, error) {
	const sigma = 2
	build := func(values, valid *op.Image) tile.Result {
		mean := op.Blur(values, sigma)
		if valid != nil {
			mean = op.Map(values.Shape, mean.At().Div(op.Blur(valid, sigma).At().Plus(1e-12)))
		}
		return tile.Result{Output: mean, Stages: []tile.Stage{{Name: "doubled", Image: op.Map(values.Shape, values.At().Times(2))}}}
	}
	return tile.Spec{Name: "blur", Reads: b.Reads, Calibrated: true, Halo: 3 * sigma, Plan: func(survey tile.Survey) tile.Plan {
		return tile.Plan{Halo: 3 * sigma, Scale: survey.ScaleOf(), Build: build}
	}}, nil
}
