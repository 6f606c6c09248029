package scene_test

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/scene"
)

func gdal(t *testing.T, tool string, arguments ...string) {
	t.Helper()
	if said, err := exec.Command(testenv.Tool(t, tool, "gdal-bin"), append([]string{"-q"}, arguments...)...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, said)
	}
}

// GDAL takes each map back to longitude and latitude, and each DEM from there.
func TestMapsAndDEMsInOtherSystems(t *testing.T) {
	for _, c := range []struct {
		code   int
		middle earth.Place
		step   float64
	}{
		{3857, earth.Place{Lon: 11, Lat: 56}, 10},
		{3035, earth.Place{Lon: -8, Lat: 40}, 10},
		{27700, earth.Place{Lon: -3, Lat: 54}, 10},               // another datum
		{2263, earth.Place{Lon: -73, Lat: 40.9}, 32.80833},       // feet
		{4230, earth.Place{Lon: -3, Lat: 40}, 10 / earth.Degree}, // degrees, on another datum
		{3994, earth.Place{Lon: 179.999, Lat: -44}, 10},          // across the antimeridian
	} {
		p := hills()
		p.Middle = c.middle
		a, folder := acquire(t, p), t.TempDir()
		dem, made, back := filepath.Join(folder, "dem.tif"), filepath.Join(folder, "map.tif"), filepath.Join(folder, "back.tif")
		gdal(t, "gdalwarp", "-r", "cubic", "-et", "0", "-dstnodata", "-9999", "-t_srs", fmt.Sprint("EPSG:", c.code), a.dem, dem)
		result, err := scene.Geocode(t.Context(), nil, scene.Calibration{}, scene.Map{DEM: dem, Geoid: "none", EPSG: c.code}, a.path, made, scene.Options{})
		succeed(t, err)
		if grid := readBack(t, made, result).grid; grid.EPSG != c.code || math.Abs(grid.Transform[1]/c.step-1) > 1e-6 {
			t.Errorf("EPSG:%d: the map is on %+v", c.code, grid)
		}
		gdal(t, "gdalwarp", "-r", "bilinear", "-et", "0", "-tr", "10", "10", "-t_srs", fmt.Sprint("EPSG:", earth.CodeFor(c.middle)), made, back)
		got := readBack(t, back, result)
		for _, target := range p.Targets {
			if miss := got.miss(p.Place(target[0], target[1])); !(miss < 0.1) {
				t.Errorf("EPSG:%d: the target at %v is missed by %.3f pixels", c.code, target, miss)
			}
		}
	}
}

func TestSystemsThatCannotBeUsedAreRefused(t *testing.T) {
	a, sphere := acquire(t, hills()), filepath.Join(t.TempDir(), "sphere.tif")
	gdal(t, "gdalwarp", "-t_srs", "+proj=sinu +R=6371007", a.dem, sphere)
	geocode := func(m scene.Map) error {
		_, err := scene.Geocode(t.Context(), nil, scene.Calibration{}, m, a.path, filepath.Join(t.TempDir(), "map.tif"), scene.Options{})
		return err
	}
	for want, m := range map[string]scene.Map{
		"knows no shift": {EPSG: 4047}, "another part of the world": {EPSG: 2263}, "neither a projected": {EPSG: 4978},
		"horizontal part": {EPSG: 7415}, "does not know it": {EPSG: 12}, "or reproject it with gdalwarp": {DEM: sphere, Geoid: "none"},
	} {
		if err := geocode(m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v: got %v, want %q", m, err, want)
		}
	}
	t.Setenv("PATH", "")
	if err := geocode(scene.Map{EPSG: 6875}); !strings.Contains(fmt.Sprint(err), "install GDAL") {
		t.Errorf("without GDAL: %v", err)
	}
	for _, code := range []int{3857, 3035, 25832, 4258} {
		succeed(t, geocode(scene.Map{EPSG: code, Spacing: 50}))
	}
}
