package main

import (
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
)

func saveBackscatter(t *testing.T, name string, m compute.Image) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := imagefile.Save(t.Context(), path, m, imagefile.SaveOptions{}); err != nil {
		t.Fatal(err)
	}
	return path
}

// storedBackscatter reads a file's samples without conversion.
func storedBackscatter(t *testing.T, path string) compute.Image {
	t.Helper()
	file, err := infile.Open(t.Context(), path, infile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	m := compute.NewImage(file.Info.Width, file.Info.Height, 1)
	if err := file.Read(0, file.Source(0).Bounds(), m.Pix); err != nil {
		t.Fatal(err)
	}
	return m
}

func despeckled(t *testing.T, input string, flags ...string) compute.Image {
	t.Helper()
	output := filepath.Join(t.TempDir(), "out.tif")
	mustRun(t, append([]string{"despeckle", input, "-o", output, "--backend", "cpu"}, flags...)...)
	return storedBackscatter(t, output)
}

// worstChange is the greatest relative difference, away from a margin. It is NaN if the masks differ.
func worstChange(got, want compute.Image, margin int) float64 {
	worst := 0.0
	for y := margin; y < want.Height-margin; y++ {
		for x := margin; x < want.Width-margin; x++ {
			if a, b := float64(got.At(x, y, 0)), float64(want.At(x, y, 0)); !math.IsNaN(a) || !math.IsNaN(b) {
				worst = max(worst, math.Abs(a/b-1))
			}
		}
	}
	return worst
}

func TestDespeckleGivesOrfeosNumbers(t *testing.T) {
	testenv.Heavy(t)
	orfeo := testenv.Tool(t, "otbcli_Despeckle", "otb-bin")
	_, scene := stimuli.Scene(150, 130, 3, 1)
	input := saveBackscatter(t, "in.tif", scene)
	for ours, theirs := range map[string]string{"lee": "lee", "kuan": "kuan", "gamma-map": "gammamap", "frost": "frost"} {
		theirSetting, ourSetting := "nblooks", "looks=3"
		if ours == "frost" {
			theirSetting, ourSetting = "deramp", "damping=3"
		}
		output, prefix := filepath.Join(t.TempDir(), "orfeo.tif"), "-filter."+theirs+"."
		peer := exec.CommandContext(t.Context(), orfeo, "-in", input, "-out", output, "-filter", theirs, prefix+"rad", "3", prefix+theirSetting, "3")
		if log, err := peer.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		// Orfeo repeats the edge pixel where bipole mirrors.
		worst := worstChange(despeckled(t, input, "--filter", ours, "--set", ourSetting), storedBackscatter(t, output), 3)
		if near := worst < 1e-4; !near {
			t.Errorf("%s differs from Orfeo's by %.2g of a pixel's value", ours, worst)
		}
	}
}

func TestClassicFiltersDoNotDependOnTiling(t *testing.T) {
	_, scene := stimuli.Scene(230, 150, 2, 1)
	for i := range 200 { // a hole that only some tiles see
		scene.Set(55+i%20, 58+i/20, 0, float32(math.NaN()))
	}
	input := saveBackscatter(t, "in.tif", scene)
	for _, filter := range despeckle.Filters()[1:] {
		if worst := worstChange(despeckled(t, input, "--filter", filter, "--tile", "64"), despeckled(t, input, "--filter", filter), 0); worst != 0 {
			t.Errorf("tiles change %s by %.2g of a pixel's value", filter, worst)
		}
	}
}

func TestDespeckleKeepsTheUnits(t *testing.T) {
	_, scene := stimuli.Scene(60, 50, 2, 1)
	for _, filter := range []string{"lee", "median"} { // one reads intensity, the other amplitude
		want := despeckled(t, saveBackscatter(t, "in.tif", scene), "--filter", filter)
		got := despeckled(t, saveBackscatter(t, "db.tif", quality.Decibels(scene)), "--filter", filter)
		if near := quality.RMSError(quality.Decibels(want), got) < 1e-3; !near {
			t.Errorf("%s gives another result from dB", filter)
		}
	}
}

func TestDespecklePrintsTheLooksOnce(t *testing.T) {
	input := saveBackscatter(t, "in.tif", stimuli.Speckle(quality.Map(compute.NewImage(200, 200, 1), math.Exp), 4.5, 1))
	for _, filter := range []string{"lee", "sigma"} {
		said := mustRun(t, "despeckle", input, "-o", t.TempDir(), "--filter", filter, "--tile", "64").stderr
		if strings.Count(said, "looks") != 1 || !strings.Contains(said, "looks=4.") {
			t.Errorf("%s says:\n%s", filter, said)
		}
	}
}

func TestDespeckleRefusesWhatTheFilterDoesNotUse(t *testing.T) {
	for message, flags := range map[string]string{
		"lee does not use damping":   "--filter lee --set Damping=1",
		"frost does not use looks":   "--filter frost --set looks=1",
		"kuan does not use strength": "--set strength=2 --set filter=kuan",
		"fill does not use window":   "--window 7",
		"--joint is for fill":        "--filter lee --joint",
		"--stack or --joint":         "--stack --joint",
		"unknown parameter":          "--set radius=3",
		"odd number":                 "--filter lee --window 4",
		"choose from":                "--filter wiener",
	} {
		mustExit(t, exitUsage, message, append([]string{"despeckle", "in.tif", "-o", "out.tif"}, strings.Fields(flags)...)...)
	}
}
