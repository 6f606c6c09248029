package main

import (
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
)

// writeSpeckle writes one look of even ground, with each intensity changed by store.
func writeSpeckle(t *testing.T, path string, store func(intensity float64) float64) {
	t.Helper()
	random, m := rand.New(rand.NewPCG(1, 2)), compute.NewImage(256, 256, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(store(0.2 * random.ExpFloat64()))
	}
	scenetest.Write(t, path, m)
}

func asIntensity(v float64) float64 { return v }

func TestOtherToolsWordsAreTaken(t *testing.T) {
	t.Chdir(t.TempDir())
	writeSpeckle(t, "a.tif", asIntensity)
	for _, c := range [][3]string{
		{"filter", "gammamap", "gamma-map"}, {"filter", "Refined_Lee", "refined-lee"}, {"filter", "Lee Sigma", "lee-sigma"},
		{"units", "linear", "intensity"}, {"to", "power", "intensity"}, {"units", "Amplitude-dB", "amplitude_db"},
	} {
		var summary struct{ Parameters map[string]string }
		mustRun(t, "despeckle", "a.tif", "-o", "b.tif", "--dry-run", "--headers-only", "--json", "--"+c[0], c[1]).decode(t, &summary)
		if got := summary.Parameters[c[0]]; got != c[2] {
			t.Errorf("--%s %s is taken as %q, want %s", c[0], c[1], got, c[2])
		}
	}
	mustExit(t, exitUsage, "choose from", "despeckle", "a.tif", "-o", "b.tif", "--filter", "power")
}

func TestOtherToolsHabitsAreAnswered(t *testing.T) {
	t.Chdir(t.TempDir())
	writeSpeckle(t, "a.tif", asIntensity)
	for line, answer := range map[string]string{
		"despeckle -of COG a.tif -o b.tif":           "--cog",
		"convert a.tif -o b.tif -co COMPRESS=ZSTD":   "--compress",
		"enhance a.tif -o b.tif -ot UInt16":          "float32",
		"despeckle a.tif b.tif":                      "-o b.tif",
		"smooth a.tif b.tif":                         "-o b.tif",
		"despeckle a.tif ./a.tif":                    "name the output with -o",
		"despeckle a.tif -o /vsistdout/":             "file on disk",
		"smooth a.tif -o /vsimem/b.tif":              "file on disk",
		"enhance a.tif -o b.tif --stages s3://some/": "file on disk",
	} {
		mustExit(t, exitUsage, answer, strings.Fields(line)...)
	}
	mustExit(t, exitFailed, "file on disk", "despeckle", "a.tif", "--save-survey", "s3://some/a.json")
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("refused lines left %v", left)
	}
	mustDo(t, os.Mkdir("f", 0o777))
	mustExit(t, exitDone, "a.tif", "convert", "a.tif", "-of")
}

func TestBatchMarksDoubtsAndNamesEachFileOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	writeSpeckle(t, "in/amplitude.tif", math.Sqrt)
	writeSpeckle(t, "in/plain.tif", asIntensity)
	mustDo(t, os.WriteFile("in/broken.tif", nil, 0o666))
	got := mustExit(t, exitFailed, "\nwarning: band 1: the speckle is that of amplitude", "despeckle", "in", "-o", "out/", "--filter", "lee", "--json")
	if strings.Count(got.stderr, "in/amplitude.tif") != 1 || strings.Count(got.stderr, "--units changes that") != 1 || !strings.HasSuffix(got.stderr, "failed: in/broken.tif\n") {
		t.Errorf("want one name for a file, one hint for the guess, and the failure last:\n%s", got.stderr)
	}
	var summary struct {
		Files []struct{ Bands []struct{ Warnings []string } }
	}
	got.decode(t, &summary)
	if doubted, plain := summary.Files[0].Bands[0].Warnings, summary.Files[2].Bands[0].Warnings; len(doubted) != 1 || !strings.Contains(doubted[0], "--units") || plain != nil {
		t.Errorf("the JSON warns of %q and %q", doubted, plain)
	}
	mustExit(t, exitDone, "in/amplitude.tif:\nwarning: ", "despeckle", "in/amplitude.tif", "-o", "q.tif", "--filter", "lee", "--quiet")
}

func TestInfoDoesNotCallDecibelsIntensity(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, store := range map[string]func(float64) float64{
		"read as db":        func(v float64) float64 { return 10 * math.Log10(v) },
		"read as intensity": asIntensity,
		"units unclear":     func(float64) float64 { return math.NaN() },
	} {
		writeSpeckle(t, "a.tif", store)
		if got := mustRun(t, "info", "a.tif").stdout; !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%s", want, got)
		}
	}
}

func TestInfoMarksADoubt(t *testing.T) {
	t.Chdir(t.TempDir())
	writeSpeckle(t, "a.tif", math.Sqrt)
	if got := mustRun(t, "info", "a.tif", "--survey").stdout; !strings.Contains(got, "warning: the speckle") {
		t.Errorf("no warning in:\n%s", got)
	}
}

func TestProgressLabelsItsTimes(t *testing.T) {
	for fraction, want := range map[float64]string{0: "30s elapsed", 0.25: "30s elapsed, 1m30s left"} {
		if got := labelledTimes(30*time.Second, fraction); got != want {
			t.Errorf("at %g: %q, want %q", fraction, got, want)
		}
	}
}
