package main

import (
	"encoding/binary"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/stimuli"
)

// savePair moves to an empty folder, and writes a.tif and b.tif there.
func savePair(t *testing.T, a, b compute.Image) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, m := range map[string]compute.Image{"a.tif": a, "b.tif": b} {
		if err := imagefile.Save(t.Context(), name, m, imagefile.SaveOptions{}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestStereoWritesDisparities(t *testing.T) {
	left, right, _ := stimuli.Stereogram(64, 48)
	savePair(t, left, right)
	mustRun(t, "stereo", "a.tif", "b.tif", "-o", "d.npy", "--max-disparity", "9", "--picture", "d.png")
	got, err := imagefile.Load(t.Context(), "d.npy", infile.Options{}, 1<<30, imagefile.Need{})
	if err != nil || math.Abs(float64(got.At(32, 24, 0))-7) > 0.5 {
		t.Errorf("the square is not at disparity 7 (error %v)", err)
	}
	mustExit(t, exitFailed, "--memory", "stereo", "a.tif", "b.tif", "-o", "e.npy", "--max-disparity", "1000", "--memory", "64MiB")
	mustExit(t, exitUsage, "max-disparity", "stereo", "a.tif", "b.tif", "-o", "e.npy", "--max-disparity", "0")
}

func TestFlowWritesMiddleburysFormatAndAWheel(t *testing.T) {
	first, second, _ := stimuli.MovingDisc(64, 48, 2, 0)
	savePair(t, first, second)
	var report struct {
		Greatest float64 `json:"greatest_speed"`
	}
	mustRun(t, "flow", "a.tif", "b.tif", "-o", "v.flo", "--picture", "v.png", "--json").decode(t, &report)
	if math.Abs(report.Greatest-2) > 0.5 {
		t.Errorf("the greatest speed is reported as %g", report.Greatest)
	}
	var flo struct {
		Magic         float32
		Width, Height int32
		Velocity      [48][64][2]float32
	}
	data, _ := os.ReadFile("v.flo")
	if n, err := binary.Decode(data, binary.LittleEndian, &flo); err != nil || n != len(data) || flo.Magic != 202021.25 || flo.Width != 64 || flo.Height != 48 {
		t.Fatalf("a bad .flo file (error %v)", err)
	}
	if v := flo.Velocity[24][32]; math.Hypot(float64(v[0]-2), float64(v[1])) > 0.1 {
		t.Errorf("the disc moves by %v", v)
	}
	file, _ := os.Open("v.png")
	defer file.Close()
	wheel, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	if r, g, b, _ := wheel.At(32, 24).RGBA(); r < 60000 || max(g, b) > 12000 {
		t.Errorf("motion to the right is drawn as %d, %d, %d", r, g, b)
	}
}

func TestPairsOfUnequalSizeAreRefused(t *testing.T) {
	savePair(t, compute.NewImage(8, 8, 1), compute.NewImage(8, 9, 1))
	for _, command := range []string{"stereo", "flow"} {
		mustExit(t, exitFailed, "a.tif is 8x8 and b.tif is 8x9", command, "a.tif", "b.tif", "-o", "out.tif")
	}
	if made, _ := filepath.Glob("*out*"); made != nil {
		t.Errorf("%v was left", made)
	}
}
