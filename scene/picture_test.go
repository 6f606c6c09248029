package scene_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

func TestNoDataDoesNotDarkenAShrunkPicture(t *testing.T) {
	// The level changes only from row to row, so the columns that are left of a pixel have the mean of them all.
	whole := stimuli.Paint(64, 64, func(_, y float64) float64 { return 0.01 * math.Exp(y/16) })
	striped := stimuli.Paint(64, 64, func(x, y float64) float64 {
		if x < 32 && int(x)%4 < 2 {
			return math.NaN()
		}
		return float64(whole.At(int(x), int(y), 0))
	})
	draw := func(m compute.Image) compute.Image {
		folder := t.TempDir()
		input, output := scenetest.Write(t, filepath.Join(folder, "in.tif"), m, raster.Band{Unit: "intensity"}), filepath.Join(folder, "out.png")
		_, err := scene.Process(t.Context(), cpuDevice(t), scenetest.Blur{}, input, output, scene.Options{Size: 16})
		succeed(t, err)
		drawn, _ := scenetest.Read(t, output)
		return drawn.Plane(0)
	}
	got, want := draw(striped), draw(whole)
	if want.At(0, 0, 0) >= want.At(0, 15, 0) {
		t.Fatal("the picture does not brighten downwards")
	}
	for i, grey := range got.Pix {
		if !(math.Abs(float64(grey-want.Pix[i])) <= 1) {
			t.Fatalf("pixel %d is %g, and %g without the gaps", i, grey, want.Pix[i])
		}
	}
}
