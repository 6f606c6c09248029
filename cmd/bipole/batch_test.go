package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/cmd/internal/describe"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
)

func expectFiles(t *testing.T, folder string, want ...string) {
	t.Helper()
	got, err := filepath.Glob(filepath.Join(folder, "*"))
	for i := range got {
		got[i] = filepath.Base(got[i])
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q; %v", folder, got, want, err)
	}
}

func TestBatchOutlivesBadFilesAndResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	whole, err := os.ReadFile(scenetest.Write(t, "in/a.npy", scenetest.Speckled(40, 30, 1)))
	scenetest.Write(t, "in/d.tif", scenetest.Speckled(30, 40, 2))
	if err = errors.Join(err, os.WriteFile("in/b.tif", nil, 0o666), os.WriteFile("in/c.npy", whole[:len(whole)/2], 0o666)); err != nil {
		t.Fatal(err)
	}
	enhance := func(message string, more ...string) (summary batchSummary) {
		t.Helper()
		args := append([]string{"enhance", "in", "-o", "out/", "--backend", "cpu", "--scales", "0", "--json"}, more...)
		mustExit(t, exitFailed, message, args...).decode(t, &summary)
		return summary
	}
	if got := enhance("absent.tif", "absent.tif", "--dry-run"); got.Pending != 2 || got.Failed != 3 {
		t.Errorf("a dry run gives %+v", got)
	}
	expectFiles(t, ".", "in")
	if got := enhance("c.npy"); got.Done != 2 || got.Failed != 2 || got.Files[0].Bands[0].Units != "intensity" || got.Files[1].Error == "" {
		t.Errorf("the first run gives %+v", got)
	}
	expectFiles(t, "out", "a.tif", "d.tif")
	if got := enhance("already done"); got.Skipped != 2 || got.Files[0].Warning != "" {
		t.Errorf("a rerun gives %+v", got)
	}
	enhance("[delta=1000], not [delta=500]", "--set", "delta=500", "--quiet")
	scenetest.Write(t, "in/a.npy", scenetest.Speckled(40, 30, 3))
	enhance("another input")
	if got := enhance("wrote", "--overwrite", "--shard", "0/2"); got.Done != 1 || len(got.Files) != 2 {
		t.Errorf("a shard with --overwrite gives %+v", got)
	}
	if err := os.Truncate("out/d.tif", 3); err != nil {
		t.Fatal(err)
	}
	enhance("cannot be read")
}

func TestBatchUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "in.tif", scenetest.Speckled(4, 4, 1))
	for flags, message := range map[string]string{
		"--set sharpness=1": "unknown parameter", "--scales 3": "scales", "--level -1": "level", "--units watts": "amplitude",
		"--memory 1024": "with its unit", "--tile 3": "tile size", "--threads -1": "threads", "--shard 1/1": "I/N",
		"--nodata zero": "number", "-o out.jpg": ".tif", "other.tif": "folder", "--backend cpu --device 0": "GPU",
	} {
		mustExit(t, exitUsage, message, append([]string{"enhance", "in.tif", "-o", "out.tif"}, strings.Fields(flags)...)...)
	}
	mustExit(t, exitUsage, "-o", "enhance", "in.tif")
	mustExit(t, exitFailed, "no band", "convert", "in.tif", "-o", "out.tif", "--bands", "2")
	expectFiles(t, ".", "in.tif")
}

func TestConvertAndInfo(t *testing.T) {
	t.Chdir(t.TempDir())
	row := func(values ...float32) compute.Image {
		return compute.Image{Width: len(values), Height: 1, Planes: 1, Pix: values}
	}
	nan, border := float32(math.NaN()), make([]float32, 8)
	scenetest.Write(t, "in.npy", row(append(border, 100, 0, 200, nan)...))
	for to, want := range map[string]compute.Image{
		"intensity": row(append(border, 100, 0, 200, nan)...),
		"amplitude": row(append(border, 10, 0, 10*math.Sqrt2, nan)...),
		"db":        row(append(slices.Repeat([]float32{nan}, 8), 20, -40, 23.0103, nan)...),
	} {
		mustRun(t, "convert", "in.npy", "-o", to+".tif", "--to", to)
		got, _ := scenetest.Read(t, to+".tif")
		scenetest.Near(t, got, want, 1e-6)
	}

	var got struct{ Files []describe.File }
	mustExit(t, exitFailed, "missing.tif", "info", "db.tif", "in.npy", "missing.tif", "--survey", "--json").decode(t, &got)
	if found := got.Files[1].Bands[0].Survey; got.Files[0].Bands[0].Units != "db" || found.Border != 8 || found.Floored != 1 || got.Files[2].Error == "" {
		t.Errorf("info gives %+v, and the survey %+v", got, found)
	}
	if text := mustRun(t, "info", "db.tif").stdout; !strings.Contains(text, "12 x 1") || !strings.Contains(text, "to=db") {
		t.Errorf("info prints\n%s", text)
	}
}
