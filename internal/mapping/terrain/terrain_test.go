package terrain

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/raster"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// slope is a plane, which bilinear sampling keeps exactly.
func slope(middle earth.Place) safe.Product {
	p := safe.Usual()
	p.Middle, p.Height = middle, func(east, north float64) float64 { return 900 + 0.3*east - 0.2*north }
	return p
}

// meshOn has 100×100 samples 10 m apart, round a product's middle.
func meshOn(p safe.Product) *Mesh {
	return new(NewMesh(100, 100, 32, func(x, y float64) earth.Place { return p.Place(10*x-500, 500-10*y) }))
}

func under(t *testing.T, p safe.Product, dem, geoid string) (*Ground, error) {
	d, err := FindDEM(dem, geoid, false)
	if err != nil {
		return nil, err
	}
	g, err := d.Under(t.Context(), earth.Around(meshOn(p).Places), 1<<26)
	if err == nil {
		t.Cleanup(func() { must(t, g.Close()) })
	}
	return g, err
}

// expectSlope checks every sample that the DEM has, and returns how many it has not.
func expectSlope(t *testing.T, p safe.Product, dem, geoid string) (sea int) {
	t.Helper()
	g, err := under(t, p, dem, geoid)
	must(t, err)
	mesh, reliefs, gaps := meshOn(p), make([]float32, 100*100), make([]bool, 100*100)
	must(t, g.Relief(mesh, reliefs, gaps))
	base, err := g.Base(mesh)
	must(t, err)
	span, err := g.Span(mesh)
	must(t, err)
	if float64(slices.Min(reliefs)) < span.Low || float64(slices.Max(reliefs)) > span.High {
		t.Errorf("%+v does not bound %g to %g", span, slices.Min(reliefs), slices.Max(reliefs))
	}
	tolerance := 0.02
	if slices.Contains(gaps, true) {
		tolerance = 10 // the last cell is held for one more
	}
	for i, relief := range reliefs {
		want := p.Height(float64(i%100*10-500), float64(500-i/100*10))
		if gaps[i] {
			want, sea = base[0], sea+1
		}
		if got := float64(relief) + base[0]; !(math.Abs(got-want) < tolerance) {
			t.Fatalf("sample %d is at %g m, want %g", i, got, want)
		}
	}
	return sea
}

// writeTiles cuts a DEM into four at the middle, with their longitudes between -180 and 180.
func writeTiles(t *testing.T, p safe.Product) (folder string) {
	folder = t.TempDir()
	for i := range 4 {
		grid := p.DEMGrid(80, 30)
		if p.Middle.Lon == 180 && i%2 == 1 {
			grid.Transform[0] -= 360
		}
		must(t, p.WriteDEM(filepath.Join(folder, fmt.Sprint(i, ".tif")), grid, image.Rect(0, 0, 40, 40).Add(image.Pt(i%2*40, i/2*40)), 0))
	}
	return folder
}

func writeGTX(t *testing.T, path string, height func(lon float64) float32) string {
	var data bytes.Buffer
	must(t, binary.Write(&data, binary.BigEndian, []float64{-90, -180, 10, 10}))
	must(t, binary.Write(&data, binary.BigEndian, []int32{19, 36}))
	for i := range 19 * 36 {
		must(t, binary.Write(&data, binary.BigEndian, height(float64(i%36*10-180))))
	}
	must(t, os.WriteFile(path, data.Bytes(), 0o666))
	return path
}

func TestTilesJoinWithoutASeam(t *testing.T) {
	for _, middle := range []earth.Place{{Lon: 11, Lat: 46}, {Lon: 180, Lat: -17}} {
		p := slope(middle)
		folder := writeTiles(t, p)
		must(t, os.WriteFile(filepath.Join(folder, "0_WBM.tif"), []byte("a mask"), 0o666))
		must(t, os.WriteFile(filepath.Join(folder, "Copernicus_DSM_COG_10_S60_00_W070_00_DEM.tif"), []byte("never opened"), 0o666))
		if sea := expectSlope(t, p, folder, NoGeoid); sea != 0 {
			t.Errorf("%d samples are sea", sea)
		}
		must(t, os.Remove(filepath.Join(folder, "3.tif")))
		if sea := expectSlope(t, p, folder, NoGeoid); sea < 2200 || sea > 2500 {
			t.Errorf("%d samples are sea, where a quarter has no tile", sea)
		}
	}
}

func TestProjectedAndFineDEMs(t *testing.T) {
	p := slope(earth.Place{Lon: 11, Lat: 46})
	zone, err := earth.ByCode(32632)
	must(t, err)
	x, y := zone.Project(p.Middle)
	for _, cell := range []float64{30, 4} {
		path := filepath.Join(t.TempDir(), "dem.tif")
		grid := raster.Grid{EPSG: 32632, Transform: [6]float64{x - 900, cell, 0, y + 900, 0, -cell}}
		must(t, p.WriteDEM(path, grid, image.Rect(0, 0, int(1800/cell), int(1800/cell)), 0))
		expectSlope(t, p, path, NoGeoid)
	}
}

func TestTheGeoidIsFoundAndAdded(t *testing.T) {
	p, proj := slope(earth.Place{Lon: 175, Lat: -40}), t.TempDir()
	for _, variable := range []string{"PROJ_DATA", "HOME", "XDG_DATA_HOME", "LOCALAPPDATA", "PROJ_USER_WRITABLE_DIRECTORY"} {
		t.Setenv(variable, proj)
	}
	dem := filepath.Join(t.TempDir(), "dem.tif")
	must(t, p.WriteDEM(dem, p.DEMGrid(80, 30), image.Rect(0, 0, 80, 80), 30))
	if _, err := under(t, p, dem, ""); err == nil || !strings.Contains(err.Error(), "proj-data") {
		t.Errorf("without a geoid: %v", err)
	}
	// The middle is half way between the last column and the first.
	geoid := writeGTX(t, filepath.Join(proj, "egm96_15.gtx"), func(lon float64) float32 { return map[float64]float32{170: 25, -180: 35}[lon] })
	expectSlope(t, p, dem, "")
	must(t, os.Truncate(geoid, 1000))
	if _, err := under(t, p, dem, geoid); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("with a damaged geoid: %v", err)
	}
}

// gdalIn runs GDAL's programs in a folder.
func gdalIn(t *testing.T, folder string) func(tool string, arguments ...string) {
	return func(tool string, arguments ...string) {
		t.Helper()
		command := exec.Command(testenv.Tool(t, tool, "gdal-bin"), arguments...)
		command.Dir = folder
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
}

func TestWhatGDALMakes(t *testing.T) {
	p := slope(earth.Place{Lon: 11, Lat: 46})
	folder := writeTiles(t, p)
	run := gdalIn(t, folder)
	run("gdalbuildvrt", "all.vrt", "0.tif", "1.tif", "2.tif", "3.tif")
	if tiles := listVRT(filepath.Join(folder, "all.vrt"), false); len(tiles) != 4 {
		t.Errorf("the mosaic is read as %d tiles", len(tiles))
	}
	expectSlope(t, p, filepath.Join(folder, "all.vrt"), NoGeoid)

	text, err := os.ReadFile(filepath.Join(folder, "all.vrt"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(folder, "virtual.vrt"), bytes.Replace(text, []byte(`"1">0.tif`), []byte(`"0">/vsimem/0.tif`), 1), 0o666))
	if tiles := listVRT(filepath.Join(folder, "virtual.vrt"), true); tiles != nil {
		t.Errorf("a source that is no file is listed, among %d", len(tiles))
	}

	geoid := writeGTX(t, filepath.Join(t.TempDir(), "level.gtx"), func(float64) float32 { return 50 })
	run("gdal_translate", "-scale", "50", "1050", "0", "1000", "all.vrt", "lowered.vrt")
	expectSlope(t, p, filepath.Join(folder, "lowered.vrt"), geoid)
	run("gdal_translate", "-a_srs", "EPSG:4979", "-mo", "AREA_OR_POINT=Point", "all.vrt", "ellipsoid.tif")
	expectSlope(t, p, filepath.Join(folder, "ellipsoid.tif"), geoid)
}

func TestADEMThatMissesIsRefused(t *testing.T) {
	folder := writeTiles(t, slope(earth.Place{Lon: 11, Lat: 46}))
	if _, err := under(t, slope(earth.Place{Lon: 12, Lat: 46}), folder, NoGeoid); err == nil || !strings.Contains(err.Error(), "misses the scene") {
		t.Errorf("got %v", err)
	}
}
