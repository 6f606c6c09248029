package main

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/stimuli"
)

func saveMosaic(t *testing.T, name string, m compute.Image) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := imagefile.Save(t.Context(), path, m, imagefile.SaveOptions{}); err != nil {
		t.Fatal(err)
	}
	return path
}

func loadMosaic(t *testing.T, path string) *imagefile.Image {
	t.Helper()
	m, err := imagefile.Load(t.Context(), path, infile.Options{}, 1<<30, imagefile.Need{Colour: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestTextureWritesLabelsBoundariesAndStages(t *testing.T) {
	image, truth := stimuli.Mosaic(160, 150, 2, 1)
	in, out := saveMosaic(t, "mosaic.png", image), t.TempDir()
	boundaries, stages := filepath.Join(out, "l.npy"), filepath.Join(out, "stages")
	var result struct {
		Output  string
		Regions int
	}
	got := mustRun(t, "texture", in, "-o", out, "--regions", "2", "--boundaries", boundaries, "--stages", stages, "--json")
	got.decode(t, &result)
	if result.Regions != 2 || strings.Contains(got.stderr, "SAR") {
		t.Errorf("got %+v, and %q", result, got.stderr)
	}
	if wrong := quality.Mislabelled(loadMosaic(t, result.Output).Image, truth); wrong > 0.06 {
		t.Errorf("%.2f mislabelled", wrong)
	}
	if found := quality.Covered(quality.Borders(truth), loadMosaic(t, boundaries).Image, 8); found < 0.99 {
		t.Errorf("%.2f of the border is drawn", found)
	}
	if files, err := os.ReadDir(stages); err != nil || len(files) != 4 {
		t.Errorf("the stages are %v: %v", files, err)
	}
	mustExit(t, exitFailed, "--overwrite", "texture", in, "-o", out)
}

func TestTextureTakesAScenesZeroBorderAsNoData(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	in := saveMosaic(t, "scene.npy", stimuli.Paint(90, 64, func(x, _ float64) float64 { return min(math.Floor(x/20), 1) * rng.ExpFloat64() }))
	out := filepath.Join(t.TempDir(), "labels.tif")
	mustExit(t, exitDone, "taken as SAR", "texture", in, "-o", out)
	for i, label := range loadMosaic(t, out).Pix {
		if hostimage.Finite(label) != (i%90 >= 20) {
			t.Fatalf("pixel %d has the label %g", i, label)
		}
	}
	mustRun(t, "texture", in, "-o", out, "--overwrite", "--nodata", "none")
	if !hostimage.Finite(loadMosaic(t, out).Pix[0]) {
		t.Error("--nodata none leaves the zeros out")
	}
}

func TestTextureKeepsGeoreferencing(t *testing.T) {
	in, out := testenv.Data(t, "sar/s1_db_3dates/S1A__IW___A_20150309T173017_VV_grd_mli_geo_norm_db.tif"), filepath.Join(t.TempDir(), "labels.tif")
	mustRun(t, "texture", in, "-o", out, "--regions", "2")
	if got, want := loadMosaic(t, out).Info.Georeference.String(), loadMosaic(t, in).Info.Georeference.String(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTextureRefusesBeforeTheWork(t *testing.T) {
	in, out := saveMosaic(t, "large.tif", compute.NewImage(1000, 1000, 1)), filepath.Join(t.TempDir(), "labels.tif")
	mustExit(t, exitFailed, "--memory", "texture", in, "-o", out, "--memory", "64MiB")
	mustExit(t, exitUsage, "regions", "texture", in, "-o", out, "--regions", "65")
	mustExit(t, exitUsage, "power of two", "texture", in, "-o", out, "--set", "spacing=3")
	mustExit(t, exitUsage, "granular", "texture", in, "-o", out, "--preset", "shell")
	mustExit(t, exitUsage, "l.doc", "texture", in, "-o", out, "--boundaries", "l.doc")
	if _, err := os.Stat(out); err == nil {
		t.Error("an output was written")
	}
}

func TestTextureSaysWhenItFindsOneRegion(t *testing.T) {
	image, _ := stimuli.Mosaic(96, 96, 1, 1)
	mustExit(t, exitDone, "only one texture", "texture", saveMosaic(t, "plain.png", image), "-o", t.TempDir())
}

func TestSmoothKeepsEightBitLevels(t *testing.T) {
	for _, planes := range []int{1, 3} {
		dull, folder := compute.NewImage(40, 30, planes), t.TempDir()
		for i := range dull.Pix {
			dull.Pix[i] = float32(100 + 20*(i%40/20) + 10*(i/1200))
		}
		in, out := filepath.Join(folder, "dull.png"), filepath.Join(folder, "smooth.png")
		if err := picture.SavePNG(in, illustrate.EightBit(dull)); err != nil {
			t.Fatal(err)
		}
		mustRun(t, "smooth", in, "-o", out)
		if got := loadMosaic(t, out).Pix; !slices.Equal(got, dull.Pix) {
			t.Errorf("%d planes: levels from %g to %g", planes, slices.Min(got), slices.Max(got))
		}
	}
}

func TestSmoothWritesTheSurfaceAndItsEdges(t *testing.T) {
	noisy, clean := stimuli.Steps(80, 70, 0.05, 1)
	in, folder := saveMosaic(t, "noisy.tif", noisy), t.TempDir()
	out, edges := filepath.Join(folder, "smooth.tif"), filepath.Join(folder, "edges.tif")
	for preset, noise := range map[string]float64{"adaptive": 0.05, "luminance": 0.1} {
		var result struct{ Noise float64 }
		mustRun(t, "smooth", in, "-o", out, "--edges", edges, "--preset", preset, "--overwrite", "--json").decode(t, &result)
		if math.Abs(result.Noise/noise-1) > 0.15 {
			t.Errorf("%s: the noise is %g, want %g", preset, result.Noise, noise)
		}
		var errors float64
		for i, v := range loadMosaic(t, out).Pix {
			errors += math.Abs(float64(v-clean.Pix[i])) / float64(len(clean.Pix))
		}
		if found := quality.Covered(quality.Borders(clean), loadMosaic(t, edges).Image, 1); errors > 0.01 || found < 0.95 {
			t.Errorf("%s: the mean error is %g, and %.2f of the edges are found", preset, errors, found)
		}
	}
	mustExit(t, exitUsage, "two outputs", "smooth", in, "-o", out, "--edges", out, "--overwrite")
}
