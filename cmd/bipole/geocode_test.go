package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/raster"
)

// inProducts moves to a folder that has products/a.SAFE, products/b.SAFE.zip, and dem/ under their western part.
func inProducts(t *testing.T) {
	t.Chdir(t.TempDir())
	p := safe.Usual()
	p.Lines, p.Pixels, p.Looks = 130, 140, 4.4
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	err := errors.Join(p.Write("products/a.SAFE"), archive.AddFS(os.DirFS("products")), archive.Close(),
		os.WriteFile("products/b.SAFE.zip", zipped.Bytes(), 0o666), os.Mkdir("dem", 0o777),
		p.WriteDEM("dem/west.tif", p.DEMGrid(100, 30), image.Rect(0, 0, 50, 100), 0),
		p.WriteDEM("products/stray.tif", p.DEMGrid(2, 30), image.Rect(0, 0, 2, 2), 0))
	if err != nil {
		t.Fatal(err)
	}
}

// middleOf describes an output, and gives the median of each band.
func middleOf(t *testing.T, path string) (info raster.Info, names string, medians []float64) {
	t.Helper()
	r, err := raster.Open(path, raster.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	info = r.Info()
	for i, b := range info.Bands {
		values := make([]float32, info.Width*info.Height)
		if err := r.Read(i, image.Rect(0, 0, info.Width, info.Height), values); err != nil {
			t.Fatal(err)
		}
		values = slices.DeleteFunc(values, func(v float32) bool { return v != v })
		slices.Sort(values)
		names, medians = names+b.Name+":"+b.Unit+" ", append(medians, float64(values[len(values)/2]))
	}
	return info, names, medians
}

func TestGeocodeABatch(t *testing.T) {
	inProducts(t)
	line := strings.Fields("geocode products -o maps/ --dem dem --geoid none --to db --cog --incidence --backend cpu --json")
	var summary batchSummary
	mustExit(t, exitDone, "at sea level", append(line, "--shard", "1/2")...).decode(t, &summary)
	if file := summary.Files[0]; summary.Done != 1 || file.Output != filepath.Join("maps", "b.tif") || len(file.Bands) != 2 || len(file.Notices) != 1 {
		t.Fatalf("got %+v", summary)
	}
	mustRun(t, line...).decode(t, &summary)
	if summary.Done != 1 || summary.Skipped != 1 || summary.Files[1].Warning != "" {
		t.Errorf("the rerun gave %+v", summary)
	}
	info, names, medians := middleOf(t, "maps/a.tif")
	if names != "Sigma0_VV:dB Sigma0_VH:dB local_incidence_angle:degrees " || !strings.HasPrefix(info.Georeference.String(), "EPSG:32632") ||
		math.Abs(medians[0]+10) > 0.2 || math.Abs(medians[1]+17) > 0.2 || info.Metadata["ORBIT_DIRECTION"] != "ASCENDING" {
		t.Errorf("bands %s with medians %v, in %+v", names, medians, info)
	}
	if _, _, zipped := middleOf(t, "maps/b.tif"); !slices.Equal(zipped, medians) {
		t.Errorf("the zip gives %v, and the folder %v", zipped, medians)
	}

	mustExit(t, exitDone, "other parameters: [], not [spacing=20]", append(line, "--spacing", "20")...)
	if err := safe.Usual().WriteDEM("dem/east.tif", safe.Usual().DEMGrid(100, 30), image.Rect(50, 0, 100, 100), 0); err != nil {
		t.Fatal(err)
	}
	mustExit(t, exitDone, "other files: [], not [east.tif", line...)
	mustExit(t, exitFailed, "never overwritten", "geocode", "products/a.SAFE", "--dem", "dem", "--geoid", "none", "--filter", "none", "-o", "dem/east.tif", "--overwrite")
	if script := mustRun(t, strings.Fields("slurm --dry-run geocode products -o more/ --dem dem --geoid none")...).stdout; !strings.Contains(script, "0-1") {
		t.Errorf("no array of two tasks in:\n%s", script)
	}
}

func TestCalibrateKeepsTheControlPoints(t *testing.T) {
	inProducts(t)
	mustRun(t, strings.Fields("calibrate products/a.SAFE/manifest.safe -o out/ --quantity gamma0 --bands vh --to amplitude --region 20,30,100,90")...)
	info, names, medians := middleOf(t, "out/a.tif")
	want := math.Sqrt(0.92 * safe.Ground / 5 / math.Cos(safe.Usual().Radar().Incidence)) // speckle's median is under its mean
	if names != "Gamma0_VH:amplitude " || info.Width != 100 || !strings.Contains(info.Georeference.String(), "16 control points") || math.Abs(medians[0]/want-1) > 0.03 {
		t.Errorf("bands %s with medians %v, want %g, in %+v", names, medians, want, info)
	}
}

func TestGeocodeMakesPictures(t *testing.T) {
	inProducts(t)
	mustExit(t, exitDone, "without --dem", strings.Fields("geocode products/a.SAFE -o look.png --size 30 --filter none")...)
	if info, _, _ := middleOf(t, "look.png"); max(info.Width, info.Height) != 30 || len(info.Bands) < 3 {
		t.Errorf("the quicklook is %+v", info)
	}
	mustRun(t, strings.Fields("geocode products/a.SAFE -o picture.tif --enhance --bands vv --preset clear --backend cpu")...)
	if info, names, _ := middleOf(t, "picture.tif"); names != "Enhanced_VV: " || !strings.Contains(info.Metadata["BIPOLE_PARAMETERS"], "filter=enhance") {
		t.Errorf("bands %s in %+v", names, info)
	}
}

func TestTheDemosCommandMakesItsMap(t *testing.T) {
	t.Chdir(t.TempDir())
	_, line, _ := strings.Cut(mustRun(t, strings.Fields("demo --geocode --size 96 --backend cpu")...).stderr, "yourself: bipole ")
	mustRun(t, append(strings.Fields(strings.ReplaceAll(line, "'", "")), "--backend", "cpu")...)
	_, _, want := middleOf(t, "bipole-demo-flattened.tif")
	if _, _, got := middleOf(t, "map.tif"); !slices.Equal(got, want) || want[0] < -20 || want[0] > -3 {
		t.Errorf("the command gives a median of %v dB, and the demo %v", got, want)
	}
	if sheet := decodePNGFile(t, "bipole-demo-geocode.png"); sheet.Bounds().Dx() < 2*96 {
		t.Errorf("the sheet is %v", sheet.Bounds())
	}
}

func TestGeocodeSaysWhatIsWrong(t *testing.T) {
	inProducts(t)
	for flags, want := range map[string]string{
		"--crs EPSG:1": "cannot be used", "--quantity gamma0-terrain": "give --dem too", "--scattering-area": "gamma0-terrain too",
		"--mosaic --enhance": "enhance that", "--mosaic --region 0,0,9,9": "--bounds", "--crs utm": "give an EPSG code", "--bounds 1,2,3": "give west,south,east,north",
		"--spacing 0": "--spacing is 0", "--spacing -5": "the spacing is -5", "--geoid egm.gtx": "give --dem too",
		"--enhance --to db": "not backscatter", "--enhance --filter lee": "takes the place", "--filter none --window 5": "for a filter",
		"--filter lee --set damping=1": "does not use damping", "--units db": "unknown flag",
		"--preset clear": "is for --enhance", "--enhance --looks 4": "paper does not use looks",
	} {
		mustExit(t, exitUsage, want, append(strings.Fields("geocode products/a.SAFE -o out.tif --backend cpu"), strings.Fields(flags)...)...)
	}
	for line, want := range map[string]string{
		"products/stray.tif -o out.tif":                        "not a Sentinel-1 product",
		"dem -o out.tif":                                       "no Sentinel-1 product found",
		"products/a.SAFE -o out.tif --dem absent":              "the DEM absent: no such file",
		"products/a.SAFE -o out.tif --dem dem --geoid egm.gtx": "the geoid egm.gtx: no such file",
		"products/a.SAFE -o out.png --incidence":               "write a .tif",
		"products/a.SAFE -o out.tif --bounds -5,1,-4,2":        "miss the scene",
	} {
		mustExit(t, exitFailed, want, strings.Fields("geocode --filter none "+line)...)
		mustExit(t, exitFailed, want, strings.Fields("geocode --filter none --dry-run "+line)...)
	}
}
