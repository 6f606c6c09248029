package main

import (
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/raster"
)

// look is one look at a chequered scene, times a gain.
func look(seed int, gain float64) compute.Image {
	return quality.Map(scenetest.Speckled(96, 96, uint64(seed)), func(v float64) float64 { return gain * v })
}

// writeLooks saves planes as the bands of one file. Names may be missing.
func writeLooks(t *testing.T, path string, place raster.Georeference, names []string, planes ...compute.Image) {
	t.Helper()
	info := raster.Info{Width: planes[0].Width, Height: planes[0].Height, Bands: make([]raster.Band, len(planes)), Georeference: place}
	for i, name := range names {
		info.Bands[i].Name = name
	}
	mustDo(t, outfile.MakeFolder(path))
	writer, err := raster.Create(path, info, raster.WriteOptions{})
	mustDo(t, err)
	for i, m := range planes {
		err = errors.Join(err, writer.Write(i, image.Rect(0, 0, m.Width, m.Height), m.Pix))
	}
	mustDo(t, errors.Join(err, writer.Commit()))
}

var nowhere raster.Georeference

func quegan(inputs string, more ...string) []string {
	return slices.Concat([]string{"despeckle", "--stack", "--filter", "quegan", "--backend", "cpu"}, strings.Fields(inputs), more)
}

func planeOf(t *testing.T, path string, plane int) compute.Image {
	t.Helper()
	m, _ := scenetest.Read(t, path)
	return m.Plane(plane)
}

func bandNamesOf(t *testing.T, path string) (names []string) {
	t.Helper()
	_, info := scenetest.Read(t, path)
	for _, b := range info.Bands {
		names = append(names, b.Name)
	}
	return names
}

func TestEachPolarisationIsStackedByItselfHoweverItIsStored(t *testing.T) {
	t.Chdir(t.TempDir())
	var planes, vv, vh []compute.Image
	var snap []string
	for day, role := range []string{"mst", "slv1", "slv2"} {
		vh, vv = append(vh, look(day, 0.2)), append(vv, look(10+day, 1))
		writeLooks(t, fmt.Sprintf("rtc/S1_2024010%d_VH.tif", day+1), nowhere, nil, vh[day])
		writeLooks(t, fmt.Sprintf("rtc/S1_2024010%d_VV.tif", day+1), nowhere, nil, vv[day])
		planes = append(planes, vh[day], vv[day])
		snap = append(snap, fmt.Sprintf("Sigma0_VH_%s_0%dJan2024", role, day+1), fmt.Sprintf("Sigma0_VV_%s_0%dJan2024", role, day+1))
	}
	mustRun(t, quegan("rtc/*_VV.tif", "-o", "apart/", "--mean", "apart.tif")...)
	last, mean := planeOf(t, "apart/S1_20240103_VV.tif", 0), planeOf(t, "apart.tif", 0)
	expect := func(output string, plane int, meanPath string, names ...string) {
		t.Helper()
		scenetest.Near(t, planeOf(t, output, plane), last, 0)
		scenetest.Near(t, planeOf(t, meanPath, len(names)-1), mean, 0)
		if got := bandNamesOf(t, meanPath); !slices.Equal(got, names) {
			t.Errorf("the bands of %s are %q, want %q", meanPath, got, names)
		}
	}

	mustRun(t, quegan("rtc", "-o", "both/", "--mean", "both.tif")...)
	expect("both/S1_20240103_VV.tif", 0, "both.tif", "VH", "VV")

	writeLooks(t, "snap.tif", nowhere, snap, planes...)
	mustRun(t, quegan("snap.tif", "-o", "one.tif", "--mean", "one_mean.tif")...)
	expect("one.tif", 5, "one_mean.tif", "Sigma0_VH", "Sigma0_VV")

	writeLooks(t, "cubes/all_VH.tif", nowhere, nil, vh...)
	writeLooks(t, "cubes/all_VV.tif", nowhere, nil, vv...)
	mustExit(t, exitDone, "taken for dates", quegan("cubes", "-o", "two/", "--mean", "two.tif")...)
	expect("two/all_VV.tif", 2, "two.tif", "VH", "VV")

	// Each message's advice gives the same.
	writeLooks(t, "unnamed.tif", nowhere, nil, planes...)
	mustExit(t, exitDone, "choose --bands", quegan("unnamed.tif", "-o", "mixed.tif")...)
	mustRun(t, quegan("unnamed.tif", "-o", "chosen.tif", "--bands", "2,4,6")...)
	scenetest.Near(t, planeOf(t, "chosen.tif", 2), last, 0)

	mustDo(t, os.Rename("rtc/S1_20240102_VV.tif", "rtc/S1_20240102.tif"))
	mustExit(t, exitFailed, "stack each polarisation by itself", quegan("rtc", "-o", "x/")...)
	mustRun(t, quegan("rtc/*_VV.tif rtc/S1_20240102.tif", "-o", "own/", "--mean", "own.tif")...)
	expect("own/S1_20240103_VV.tif", 0, "own.tif", "VV")

	writeLooks(t, "uneven/1.tif", nowhere, nil, vv[0], vh[0])
	writeLooks(t, "uneven/2.tif", nowhere, nil, vv[1])
	writeLooks(t, "uneven/3.tif", nowhere, nil, vv[2])
	mustExit(t, exitFailed, "choose --bands", quegan("uneven", "-o", "x/")...)
	mustRun(t, quegan("uneven", "-o", "even/", "--bands", "1")...)
	scenetest.Near(t, planeOf(t, "even/3.tif", 0), last, 0)

	writeLooks(t, "dual.tif", nowhere, []string{"VV", "VH"}, vv[0], vh[0])
	writeLooks(t, "kinds.tif", nowhere, []string{"Sigma0_VV", "Gamma0_VV"}, vv[0], vv[0])
	for _, oneDate := range []string{"dual.tif", "kinds.tif", "rtc/S1_20240101_*.tif"} {
		mustExit(t, exitUsage, "two dates of one polarisation", quegan(oneDate, "-o", "x/")...)
	}
}

func TestAFileOfAnglesAmongTheDatesIsCopied(t *testing.T) {
	t.Chdir(t.TempDir())
	for day, name := range []string{"incidenceAngle", "", ""} {
		writeLooks(t, fmt.Sprintf("in/%d.tif", day), nowhere, []string{name}, look(day, 1))
	}
	mustRun(t, quegan("in", "-o", "out/")...)
	scenetest.Near(t, planeOf(t, "out/0.tif", 0), look(0, 1), 0)
}

func TestAStacksResultsAreNoDates(t *testing.T) {
	t.Chdir(t.TempDir())
	for day := range 3 {
		writeLooks(t, fmt.Sprintf("in/%d.tif", day), nowhere, nil, look(day, 1))
	}
	mustRun(t, quegan("in", "-o", "in/first/", "--mean", "in/mean.tif")...)
	var again batchSummary
	mustRun(t, quegan("in", "-o", "second/", "--mean", "in/mean.tif", "--overwrite", "--json")...).decode(t, &again)
	if again.Done != 3 || len(again.LeftOut) != 4 || again.Mean.Status != "done" {
		t.Errorf("a second run gives %+v", again)
	}
	scenetest.Near(t, planeOf(t, "second/2.tif", 0), planeOf(t, "in/first/2.tif", 0), 0)
	mustRun(t, quegan("second in/mean.tif", "-o", "twice/")...)
	expectFiles(t, "twice", "0.tif", "1.tif", "2.tif")

	mustExit(t, exitFailed, "is an input", quegan("in", "-o", "x/", "--mean", "in/1.tif")...)
	mustExit(t, exitUsage, "put it elsewhere", quegan("in", "-o", "x/", "--mean", "in/mean.npy")...)
	mustRun(t, quegan("in", "-o", "in/third/", "--mean", "in/third/mean.npy")...)
}

func TestAnyFileBehindADateMakesTheWholeStackStale(t *testing.T) {
	t.Chdir(t.TempDir())
	for day := range 3 {
		writeLooks(t, fmt.Sprintf("in/%d.tif", day), nowhere, nil, look(day, 1))
	}
	command := quegan("in", "-o", "out/", "--mean", "mean.tif")
	slurm := append([]string{"slurm", "--dry-run", "--json"}, command...)
	expectWarnings := func(want int) {
		t.Helper()
		for _, line := range [][]string{command, slurm} {
			if said := mustRun(t, line...).stderr; strings.Count(said, "warning") != want {
				t.Errorf("%s should warn of %d outputs, and says:\n%s", line[0], want, said)
			}
		}
	}
	mustRun(t, command...)
	expectWarnings(0)

	mustDo(t, os.Remove("mean.tif"))
	var submitted struct{ Pending int }
	mustRun(t, slurm...).decode(t, &submitted)
	if submitted.Pending != 1 {
		t.Errorf("without the mean, %d outputs are pending", submitted.Pending)
	}
	expectWarnings(0)

	const scaled = `<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>`
	mustDo(t, os.WriteFile("in/1.tif.aux.xml", []byte(scaled), 0o666))
	expectWarnings(4)
	mustRun(t, append(command, "--overwrite")...)
	expectWarnings(0)
	mustDo(t, os.Remove("in/1.tif.aux.xml"))
	expectWarnings(4)
}

func TestTheDatesUnitsAreDecidedTogether(t *testing.T) {
	t.Chdir(t.TempDir())
	for day, gain := range []float64{1e-4, 1, 1} { // The first is too dark to tell by itself.
		writeLooks(t, fmt.Sprintf("in/%d.tif", day), nowhere, nil, quality.Map(look(day, gain), math.Sqrt))
	}
	mustRun(t, quegan("in", "-o", "told/", "--mean", "told.tif", "--units", "amplitude")...)
	mustRun(t, quegan("in", "-o", "found/", "--mean", "found.tif")...)
	for _, name := range []string{"/0.tif", "/2.tif", ".tif"} {
		scenetest.Near(t, planeOf(t, "found"+name, 0), planeOf(t, "told"+name, 0), 0)
	}
}

func TestDatesInRadarGeometryAreHeldToTheirControlPoints(t *testing.T) {
	t.Chdir(t.TempDir())
	var points []raster.ControlPoint
	for i := range 4 {
		column, row := float64(i%2*96), float64(i/2*96)
		points = append(points, raster.ControlPoint{Column: column, Row: row, Lon: 10 + column*1e-4, Lat: 45 - row*1e-4})
	}
	place := raster.ByControlPoints(points)
	for day, shift := range []int{0, 0, 8, 40} {
		writeLooks(t, fmt.Sprintf("in/%d.tif", day), place.From(image.Pt(shift, 0)), nil, look(day, 1))
	}
	if said := mustRun(t, quegan("in/[01].tif", "-o", "same/")...).stderr; strings.Contains(said, "control points") {
		t.Errorf("of one ground it says:\n%s", said)
	}
	mustExit(t, exitDone, "put it 8 pixels or more", quegan("in/[02].tif", "-o", "near/")...)
	mustExit(t, exitFailed, "3.tif: its control points or RPCs show other ground", quegan("in", "-o", "far/")...)
	mustRun(t, "convert", "in", "-o", "bare/", "--format", "npy")
	mustRun(t, quegan("bare", "-o", "far/")...)
}
