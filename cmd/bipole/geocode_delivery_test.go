package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

// inPasses moves to a folder whose passes/ has the slices b and a of one pass, in that order, and c of a later one.
func inPasses(t *testing.T, middle earth.Place) {
	t.Chdir(t.TempDir())
	for name, before := range map[string]int{"b": 100, "a": 200, "c": 400} {
		p := safe.Usual()
		p.Middle, p.Lines, p.Pixels, p.Before, p.After = middle, 100, 120, before, 400-before
		if err := p.Write("passes/" + name + ".SAFE"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEachPassGetsAMosaic(t *testing.T) {
	inPasses(t, safe.Usual().Middle)
	line := strings.Fields("geocode passes --mosaic --filter none --json -o maps/")
	var summary batchSummary
	mustRun(t, append(line, "--shard", "0/2")...).decode(t, &summary)
	first := summary.Files[0]
	if len(summary.Files) != 1 || first.Output != filepath.Join("maps", "b_mosaic.tif") || len(first.Joined) != 1 || math.Abs(float64(first.Bands[0].Valid)/(200*110)-1) > 0.03 {
		t.Errorf("got %+v", summary)
	}
	mustRun(t, line...).decode(t, &summary)
	if summary.Done != 1 || summary.Skipped != 1 || summary.Files[0].Warning != "" {
		t.Errorf("the rerun gave %+v", summary)
	}
	mustExit(t, exitDone, "other files", strings.Fields("geocode passes/b.SAFE --mosaic --filter none -o maps/")...)
	mustExit(t, exitUsage, "cannot share a map", strings.Fields("geocode passes --mosaic --filter none -o one.tif")...)
	mustExit(t, exitFailed, "absent.zip", strings.Fields("geocode passes/a.SAFE absent.zip --mosaic --filter none -o one.tif")...)
	if script := mustRun(t, strings.Fields("slurm --dry-run geocode passes --mosaic --stac -o other/")...).stdout; !strings.Contains(script, "--array=0-1") {
		t.Errorf("two passes give:\n%s", script)
	}
}

type stacItem struct {
	BBox     []float64
	Geometry struct {
		Type        string
		Coordinates json.RawMessage
	}
	Properties map[string]any
	Assets     map[string]struct{ Href string }
}

func readItem(t *testing.T, path string) (item stacItem) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	outcome{stdout: string(text)}.decode(t, &item)
	return item
}

func TestTheSTACItemDescribesTheMap(t *testing.T) {
	inPasses(t, safe.Usual().Middle)
	line := append(strings.Fields("geocode passes/a.SAFE passes/b.SAFE --mosaic --filter boxcar --backend cpu --incidence -o"), "a #1.tif")
	mustRun(t, line...)
	mustExit(t, exitDone, "it lacks a #1.stac.json", append(line, "--stac")...)
	mustRun(t, append(line, "--stac", "--overwrite")...)
	item := readItem(t, "a #1.stac.json")
	info, _, _ := middleOf(t, "a #1.tif")
	for key, want := range map[string]string{
		"platform": "sentinel-1a", "sar:polarizations": "[VV VH]", "sat:orbit_state": "ascending", "proj:epsg": "32632",
		"proj:shape": fmt.Sprint([]int{info.Height, info.Width}), "start_datetime": "2024-05-17T23:59:59.947", "end_datetime": "2024-05-18T00:00:00.24",
		"card4l:speckle_filtering": "type:boxcar", "card4l:noise_removal_applied": "true", "bipole:sources": "VV:-21.9",
		"bipole:ceos_ard_unmet": "terrain-flattened gamma0 digital elevation model data mask acquisition ID",
	} {
		if got := fmt.Sprint(item.Properties[key]); !strings.Contains(got, want) {
			t.Errorf("%s is %s, want %s", key, got, want)
		}
	}
	var rings [][][2]float64
	outcome{stdout: string(item.Geometry.Coordinates)}.decode(t, &rings)
	var area float64
	for i, p := range rings[0][1:] {
		area += (rings[0][i][0] - p[0]) * (rings[0][i][1] + p[1]) / 2 * earth.Degree * earth.Degree * math.Cos(46.5*math.Pi/180)
	}
	if math.Abs(area/(2000*1100)-1) > 0.06 || item.Assets["data"].Href != "./a%20%231.tif" {
		t.Errorf("the outline holds %g m², and the assets are %v", area, item.Assets)
	}
	mustExit(t, exitFailed, "describes a GeoTIFF", strings.Fields("geocode passes/a.SAFE --filter none --stac -o a.png")...)
}

func TestASTACItemIsCutAtTheAntimeridian(t *testing.T) {
	inPasses(t, earth.Place{Lon: 179.999, Lat: -17})
	mustRun(t, strings.Fields("geocode passes/a.SAFE --filter none --stac -o map.tif")...)
	item := readItem(t, "map.stac.json")
	var parts [][][][2]float64
	outcome{stdout: string(item.Geometry.Coordinates)}.decode(t, &parts)
	if box := item.BBox; len(parts) != 2 || box[0] < 179.9 || box[2] > -179.9 {
		t.Fatalf("a %s in %v", item.Geometry.Type, box)
	}
	for i, side := range []float64{1, -1} {
		if slices.ContainsFunc(parts[i][0], func(p [2]float64) bool { return side*p[0] < 179.9 || side*p[0] > 180 }) {
			t.Errorf("part %d is %v", i, parts[i])
		}
	}
}
