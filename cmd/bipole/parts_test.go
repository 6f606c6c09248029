package main

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/cmd/internal/describe"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/raster"
)

func mustDo(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readPNG(t *testing.T, path string) image.Image {
	t.Helper()
	file, err := os.Open(path)
	mustDo(t, err)
	defer file.Close()
	drawn, err := png.Decode(file)
	mustDo(t, err)
	return drawn
}

// writeExport writes VH, VV and an angle, as Earth Engine does.
func writeExport(t *testing.T, path string) compute.Image {
	m := compute.NewImage(96, 64, 3)
	copy(m.Plane(0).Pix, scenetest.Speckled(96, 64, 1).Pix)
	copy(m.Plane(1).Pix, scenetest.Speckled(96, 64, 2).Pix)
	for i := range m.Plane(2).Pix {
		m.Plane(2).Pix[i] = 35 + float32(i%96)/7
	}
	scenetest.Write(t, path, m, raster.Band{Name: "VH"}, raster.Band{Name: "VV"}, raster.Band{Name: "angle"})
	return m
}

func TestBandsThatAreNotBackscatterAreCopied(t *testing.T) {
	t.Chdir(t.TempDir())
	m := writeExport(t, "in.tif")
	for _, command := range []string{"despeckle --filter lee --to db", "enhance --scales 0", "convert --to db --min-valid 36"} {
		mustExit(t, exitDone, "(angle): not backscatter", strings.Fields(command+" in.tif -o out.tif --overwrite")...)
		got, info := scenetest.Read(t, "out.tif")
		scenetest.Near(t, got.Plane(2), m.Plane(2), 0)
		if info.Bands[2].Unit != "" || (info.Bands[0].Unit == "dB") != strings.Contains(command, "db") {
			t.Errorf("%s writes %+v", command, info.Bands)
		}
	}
	mustRun(t, strings.Fields("convert in.tif -o forced.tif --bands angle --units amplitude --to intensity")...)
	if got, _ := scenetest.Read(t, "forced.tif"); got.Pix[0] != 35*35 {
		t.Errorf("a band whose units are given is %g", got.Pix[0])
	}
}

func TestOutputUnitsAndLeastValidValue(t *testing.T) {
	t.Chdir(t.TempDir())
	m := scenetest.Speckled(40, 30, 1)
	scenetest.Write(t, "in.tif", m)
	mustRun(t, strings.Fields("despeckle in.tif -o linear.tif --filter boxcar --min-valid 0.01")...)
	mustRun(t, strings.Fields("despeckle in.tif -o db.tif --filter boxcar --min-valid 0.01 --to db")...)
	want, _ := scenetest.Read(t, "linear.tif")
	for i, v := range want.Pix {
		if (v != v) != (m.Pix[i] < 0.01) {
			t.Fatalf("%g gives %g", m.Pix[i], v)
		}
		want.Pix[i] = float32(10 * math.Log10(float64(v)))
	}
	got, _ := scenetest.Read(t, "db.tif")
	scenetest.Near(t, got, want, 1e-4)
}

func TestPicturesOfBackscatter(t *testing.T) {
	t.Chdir(t.TempDir())
	town := scenetest.Speckled(96, 96, 1)
	for i := range 96 * 4 {
		town.Pix[i] *= 1e4
	}
	scenetest.Write(t, "town.tif", town)
	for flags, bright := range map[string]bool{"convert": true, "despeckle --filter lee": true, "convert --to intensity": false} {
		mustRun(t, strings.Fields(flags+" town.tif -o town.png --overwrite")...)
		levels := readPNG(t, "town.png").(*image.Gray).Pix
		slices.Sort(levels)
		if (levels[len(levels)/2] > 50) != bright {
			t.Errorf("%s: the median grey is %d", flags, levels[len(levels)/2])
		}
	}

	m := writeExport(t, "dual/a.tif")
	for i := range 96 * 8 { // ground that is bright only in VV
		m.Plane(0).Pix[i], m.Plane(1).Pix[i] = 0.001, 5
	}
	scenetest.Write(t, "dual/a.tif", m, raster.Band{Name: "VH"}, raster.Band{Name: "VV"}, raster.Band{Name: "angle"})
	mustRun(t, strings.Fields("convert dual -o looks/ --size 48")...)
	drawn := readPNG(t, "looks/a.png")
	if got := color.NRGBAModel.Convert(drawn.At(5, 1)); drawn.Bounds().Max != image.Pt(48, 32) || got != (color.NRGBA{255, 0, 255, 255}) {
		t.Errorf("the composite is %v, with %v where VV is bright", drawn.Bounds(), got)
	}
	mustExit(t, exitDone, "already done", strings.Fields("convert dual -o looks/ --size 48")...)
	mustExit(t, exitDone, "[size=48], not [size=50]", strings.Fields("convert dual -o looks/ --size 50")...)
	mustRun(t, strings.Fields("convert dual -o arrays/ --format npy")...)
	expectFiles(t, "arrays", "a.npy")
	for flags, message := range map[string]string{
		"-o a.tif --size 9": "PNG", "-o a.png --size 0": "at least 1", "-o a.png --size 9000": "8192", "-o a.tif --format png": "folder",
		"-o a.tif --region 1,2,3": "width,height", "-o a.tif --region 0,0,0,4": "width,height", "-o a.tif --min-valid nan": "number",
	} {
		mustExit(t, exitUsage, message, strings.Fields("convert dual "+flags)...)
	}
}

func TestADryRunRefusesWhatTheRunWould(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "four.tif", compute.NewImage(8, 8, 4))
	scenetest.Write(t, "db.tif", compute.Image{Width: 2, Height: 1, Planes: 1, Pix: []float32{-9, -8}})
	for line, message := range map[string]string{
		"convert four.tif -o a.png": "three bands", "convert four.tif -o a.npy --cog": "cloud-optimised", "convert four.tif -o a.tif --bands 5": "no band",
		"convert four.tif -o a.tif --region 4,4,8,1": "not within", "convert four.tif -o db.tif/a.tif": "not a folder",
		"despeckle db.tif -o a.tif --units intensity --backend cpu": "--units db",
	} {
		mustExit(t, exitFailed, message, strings.Fields(line+" --dry-run")...)
		mustExit(t, exitFailed, message, strings.Fields(line)...)
	}
	mustRun(t, strings.Fields("enhance db.tif -o out/ --stages stages --backend cpu --dry-run")...)
	mustRun(t, strings.Fields("enhance db.tif -o out/ --units intensity --dry-run --headers-only")...)
	expectFiles(t, ".", "db.tif", "four.tif")
}

func TestARerunWarnsOfAnyChange(t *testing.T) {
	t.Chdir(t.TempDir())
	m := scenetest.Speckled(300, 300, 1)
	scenetest.Write(t, "a.npy", m)
	rerun := func(message, flags string) {
		t.Helper()
		mustExit(t, exitDone, message, strings.Fields("convert a.npy -o out/ "+flags)...)
	}
	rerun("wrote", "")
	for flags, message := range map[string]string{
		"": "already done", "--cog": "cog=true", "--compress zstd": "zstd", "--region 0,0,9,9": "region=", "--min-valid 0": "min-valid=",
	} {
		rerun(message, flags)
	}
	mustDo(t, os.WriteFile("a.wld", []byte("1 0 0 -1 5 5"), 0o666))
	rerun("a.wld", "")
	rerun("wrote", "--overwrite")
	m.Pix[0]++
	scenetest.Write(t, "a.npy", m)
	rerun("other files: [a.npy", "")
}

func TestARunThatStoppedBetweenItsStagesAndItsOutputResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "a.tif", scenetest.Speckled(20, 20, 1))
	enhance := strings.Fields("enhance a.tif -o out.tif --stages stages --scales 0 --backend cpu")
	mustRun(t, enhance...)
	mustDo(t, os.Remove("out.tif"))
	mustExit(t, exitFailed, "--overwrite", append(enhance, "--level", "3")...)
	mustExit(t, exitDone, "wrote", enhance...)
	mustDo(t, os.RemoveAll("stages"))
	mustExit(t, exitDone, "stages are not all", enhance...)
}

func TestAProductsFolderGivesItsBackscatter(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, layer := range []string{"VV", "dem", "ls_map"} {
		scenetest.Write(t, "rtc/S1A_"+layer+".tif", scenetest.Speckled(8, 8, 1))
	}
	mustExit(t, exitDone, "not backscatter: S1A_ls_map.tif (", strings.Fields("despeckle rtc rtc/S1A_dem.tif -o clean/ --filter lee")...)
	expectFiles(t, "clean", "S1A_VV.tif", "S1A_dem.tif")
	mustRun(t, strings.Fields("convert rtc -o copies/")...)
	expectFiles(t, "copies", "S1A_VV.tif", "S1A_dem.tif", "S1A_ls_map.tif")
}

func TestInfoGivesTheLooksThatDespeckleUses(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "a.tif", scenetest.Speckled(96, 96, 1))
	var described struct{ Files []describe.File }
	var run batchSummary
	mustRun(t, strings.Fields("info a.tif --survey --json")...).decode(t, &described)
	mustRun(t, strings.Fields("despeckle a.tif -o b.tif --dry-run --json --backend cpu")...).decode(t, &run)
	if got, want := described.Files[0].Bands[0].Survey.Found["looks"], run.Files[0].Bands[0].Found["looks"]; got != want || got == "" {
		t.Errorf("info gives %q looks, and despeckle %q", got, want)
	}
}
