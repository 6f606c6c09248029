package scene_test

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

func converted(m compute.Image, from, to band.Units) compute.Image {
	m.Pix = slices.Clone(m.Pix)
	for i, v := range m.Pix {
		m.Pix[i] = float32(from.Convert(float64(v), to))
	}
	return m
}

func TestCalibratedResultReturnsToTheInputsUnits(t *testing.T) {
	t.Chdir(t.TempDir())
	intensity := scenetest.Speckled(70, 50, 1)
	intensity.Pix[99] = float32(math.NaN())
	for _, reads := range []tile.Quantity{tile.Amplitude, tile.Intensity} {
		model := scenetest.Blur{Reads: reads}
		want, _, err := tiler.InMemory(t.Context(), reference.Open(), model, converted(intensity, band.Intensity, band.UnitsOf(reads)), band.UnitsOf(reads), false)
		if err != nil {
			t.Fatal(err)
		}
		for _, units := range []band.Units{band.Amplitude, band.Intensity, band.DB} {
			scenetest.Write(t, "in.npy", converted(intensity, band.Intensity, units))
			options := scene.Options{Units: scene.Units(units), Tile: 32, Overwrite: true}
			if _, err := scene.Process(t.Context(), reference.Open(), model, "in.npy", "out.tif", options); err != nil {
				t.Fatal(err)
			}
			got, _ := scenetest.Read(t, "out.tif")
			scenetest.Near(t, converted(got, units, band.UnitsOf(reads)), want, 1e-5)

			again, err := scene.Process(t.Context(), reference.Open(), model, "out.tif", "again.tif", scene.Options{Overwrite: true})
			if err != nil || again[0].Units != scene.Units(units) {
				t.Errorf("an output in %s is read back as %+v; %v", units, again, err)
			}
		}
	}
}

func TestBandsStagesAndProgress(t *testing.T) {
	t.Chdir(t.TempDir())
	m := compute.NewImage(40, 40, 3)
	for p, v := range []float32{1, float32(math.NaN()), 5} {
		copy(m.Plane(p).Pix, slices.Repeat([]float32{v}, 40*40))
	}
	scenetest.Write(t, "in.tif", m, raster.Band{Name: "HH"}, raster.Band{Name: "HV"}, raster.Band{Name: "VV"})
	var fractions []float64
	options := scene.Options{Bands: []int{1, 2}, Tile: 16, Stages: "stages"}
	ctx := compute.WithProgress(t.Context(), func(f float64) { fractions = append(fractions, f) })
	bands, err := scene.Process(ctx, reference.Open(), scenetest.Blur{}, "in.tif", "new/out.tif", options)
	if err != nil {
		t.Fatal(err)
	}
	got, info := scenetest.Read(t, "new/out.tif")
	scenetest.Near(t, got, compute.Image{Width: 40, Height: 40, Planes: 2, Pix: m.Pix[40*40:]}, 1e-5)
	if info.Bands[1].Name != "VV" || bands[0].Valid != 0 || bands[1].Valid != 40*40 {
		t.Errorf("the bands are %+v, and were found to be %+v", info.Bands, bands)
	}
	if stage, _ := scenetest.Read(t, "stages/doubled.tif"); math.Abs(float64(stage.At(3, 3, 1))-2) > 1e-5 {
		t.Errorf("the stage holds %g, want 2", stage.At(3, 3, 1))
	}
	if len(fractions) < 9 || !slices.IsSorted(fractions) || fractions[len(fractions)-1] != 1 {
		t.Errorf("progress went %v", fractions)
	}
}

func TestNothingIsLost(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "in.tif", scenetest.Speckled(100, 100, 1))
	before := scenetest.Speckled(5, 5, 2)
	scenetest.Write(t, "old.tif", before)
	process := func(ctx context.Context, output string, options scene.Options) error {
		_, err := scene.Process(ctx, reference.Open(), scenetest.Blur{}, "in.tif", output, options)
		return err
	}
	if err := process(t.Context(), "old.tif", scene.Options{}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("over an old output: %v", err)
	}
	if err := process(t.Context(), "./in.tif", scene.Options{Overwrite: true}); err == nil {
		t.Error("the input was overwritten")
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := process(compute.WithProgress(ctx, func(fraction float64) {
		if fraction > 0.5 {
			cancel()
		}
	}), "old.tif", scene.Options{Overwrite: true, Tile: 16})
	if left, _ := os.ReadDir("."); !errors.Is(err, context.Canceled) || len(left) != 2 {
		t.Errorf("cancelling gives %v, and leaves %v", err, left)
	}
	after, _ := scenetest.Read(t, "old.tif")
	scenetest.Near(t, after, before, 0)
}
