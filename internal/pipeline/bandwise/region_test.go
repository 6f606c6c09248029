package bandwise

import (
	"image"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/tile"
)

func TestARegionIsThatPartOfTheWholeAndSurveysOnlyItsSurroundings(t *testing.T) {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	input := scenetest.Write(t, filepath.Join(t.TempDir(), "in.npy"), scenetest.Speckled(2000, 90, 1))
	run := func(region image.Rectangle, halo int) (compute.Image, pipeline.Report) {
		spec, _ := scenetest.Blur{Reads: tile.Intensity}.Tiling()
		spec.Halo = max(spec.Halo, halo)
		engine, err := NewEngine(device, spec, pipeline.Options{Region: region, Tile: 48})
		if err != nil {
			t.Fatal(err)
		}
		job := pipeline.Job{Input: input, Output: filepath.Join(t.TempDir(), "out.npy")}
		report, err := engine.Run(t.Context(), job)
		if err != nil {
			t.Fatal(err)
		}
		m, _ := scenetest.Read(t, job.Output)
		return m, report
	}
	whole, _ := run(image.Rectangle{}, 0)
	region := image.Rect(1001, 7, 1101, 90)
	want := compute.NewImage(region.Dx(), region.Dy(), 1)
	for i := range want.Pix {
		want.Pix[i] = whole.At(region.Min.X+i%want.Width, region.Min.Y+i/want.Width, 0)
	}
	for halo, columns := range map[int]int64{0: 1408 - 640, 400: 1536 - 512} {
		got, report := run(region, halo)
		scenetest.Near(t, got, want, 1e-5)
		if len(report.Bands) != 1 || report.Bands[0].Valid != 90*columns || report.Width != 100 {
			t.Errorf("with a halo of %d, want %d columns surveyed: %+v", halo, columns, report)
		}
	}
}
