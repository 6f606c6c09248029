package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

func geocodeLine(flags string) []string {
	return strings.Fields("geocode --filter none --bands vv -o out.tif --overwrite " + flags)
}

func orFatal(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeLevel writes a DEM of one height under the usual product.
func writeLevel(t *testing.T, path string, height float64) {
	t.Helper()
	orFatal(t, safe.Usual().WriteDEM(path, safe.Usual().DEMGrid(100, 30), image.Rect(0, 0, 100, 100), -height))
}

func TestGeocodeSaysWhichHeights(t *testing.T) {
	inProducts(t)
	writeLevel(t, "low.tif", -40)
	writeLevel(t, "undulation.tif", 40)
	line := geocodeLine("products/a.SAFE --dem low.tif --geoid undulation.tif --json")
	const heights = "low.tif, in metres, with no datum stated"
	var summary batchSummary
	mustExit(t, exitDone, "heights: "+heights+"; geoid added: undulation.tif", line...).decode(t, &summary)
	info, _, _ := middleOf(t, "out.tif")
	if file := summary.Files[0]; file.Heights != heights || file.Geoid != "undulation.tif" || info.Metadata["TERRAIN_HEIGHTS"] != heights {
		t.Errorf("got %+v, and %v", file, info.Metadata)
	}
	if said := mustRun(t, append(line, "--quiet", "--keep-noise")...).stderr; said != "" {
		t.Errorf("under --quiet: %s", said)
	}
}

func TestTheDEMIsHeldAgainstTheProductsHeights(t *testing.T) {
	inProducts(t)
	warnings := func(height float64) string {
		writeLevel(t, "level.tif", height)
		return mustRun(t, geocodeLine("products/a.SAFE --dem level.tif --geoid none --keep-noise --quiet")...).stderr
	}
	if said := warnings(400); said != "" {
		t.Errorf("a grid with one height for each line is taken for terrain: %s", said)
	}
	annotation := "products/a.SAFE/annotation/" + safe.Name("VV") + ".xml"
	text, err := os.ReadFile(annotation)
	orFatal(t, err)
	text = regexp.MustCompile(`(?s)(<pixel>0</pixel>.*?<height>)0`).ReplaceAll(text, []byte("${1}20"))
	orFatal(t, os.WriteFile(annotation, text, 0o666))
	if said := warnings(400); !strings.Contains(said, "400 m in the DEM, and 0 m in the product") {
		t.Errorf("400 m off: %q", said)
	}
	if said := warnings(110); said != "" {
		t.Errorf("off by no more than a geoid: %s", said)
	}
}

func TestProductsAreFoundByWhatTheyHold(t *testing.T) {
	inProducts(t)
	orFatal(t, os.Rename("products/b.SAFE.zip", "products/b"))
	orFatal(t, os.Mkdir("products/c.SAFE", 0o777))
	orFatal(t, os.Rename("products/a.SAFE", "products/c.SAFE/c.SAFE"))
	orFatal(t, os.Remove("products/stray.tif"))
	for command, outputs := range map[string]int{"calibrate": 2, "convert": 4} {
		var summary batchSummary
		mustRun(t, command, "products", "-o", command+"/", "--json").decode(t, &summary)
		if summary.Done != outputs {
			t.Errorf("%s: got %+v", command, summary)
		}
	}
}

func TestGeocodesAdviceWorks(t *testing.T) {
	inProducts(t)
	for _, variable := range []string{"PROJ_DATA", "HOME", "XDG_DATA_HOME", "LOCALAPPDATA", "PROJ_USER_WRITABLE_DIRECTORY"} {
		t.Setenv(variable, t.TempDir())
	}
	orFatal(t, os.Mkdir("mixed", 0o777))
	writeLevel(t, "mixed/a.tif", 0)
	writeLevel(t, "mixed/b.tif", 90)
	far := safe.Usual()
	far.Middle.Lon++
	orFatal(t, far.WriteDEM("far.tif", far.DEMGrid(9, 30), image.Rect(0, 0, 9, 9), 0))
	orFatal(t, os.CopyFS("quiet.SAFE", os.DirFS("products/a.SAFE")))
	orFatal(t, os.Remove("quiet.SAFE/annotation/calibration/noise-"+safe.Name("VV")+".xml"))
	var both bytes.Buffer
	archive := zip.NewWriter(&both)
	orFatal(t, errors.Join(os.CopyFS("both/a", os.DirFS("products/a.SAFE")), os.CopyFS("both/b", os.DirFS("products/a.SAFE")),
		archive.AddFS(os.DirFS("both")), archive.Close(), os.WriteFile("both.zip", both.Bytes(), 0o666)))
	const a = "products/a.SAFE "
	for _, c := range [][3]string{
		{a + "--dem dem", "name it with --geoid FILE", a + "--dem dem --geoid mixed/a.tif"},
		{a + "--dem dem", "give --geoid none", a + "--dem dem --geoid none"},
		{a + "--dem far.tif --geoid none", "leave out --dem", a + "--geoid none"},
		{a + "--dem mixed --geoid none", "name one file with --dem", a + "--dem mixed/a.tif --geoid none"},
		{a + "--geoid mixed/a.tif", "give --dem too", a + "--geoid mixed/a.tif --dem dem"},
		{a + "--geoid none --layover-shadow", "give --dem too", a + "--geoid none --layover-shadow --dem dem"},
		{a + "--crs EPSG:3031", "or give EPSG:32632", a + "--crs EPSG:32632"},
		{a + "--bounds 10,45,13,48 --spacing 1", "a coarser --spacing", a + "--bounds 10,45,13,48 --spacing 500"},
		{a + "--incidence -o out.png", "write a .tif", a + "--incidence"},
		{"both.zip", "unpack it first", "both -o maps/"},
		{"quiet.SAFE", "--keep-noise does without it", "quiet.SAFE --keep-noise"},
	} {
		if got := runBipole(t, geocodeLine(c[0])...); got.status == exitDone || !strings.Contains(got.stderr, c[1]) {
			t.Errorf("%s: exit %d, want %q in %s", c[0], got.status, c[1], got.stderr)
		}
		mustRun(t, geocodeLine(c[2])...)
	}
}

func TestBoundsBesideTheSwathAreShownItsCorners(t *testing.T) {
	t.Chdir(t.TempDir())
	p := safe.Usual()
	p.Lines, p.Pixels, p.Spacing = 130, 140, 100
	orFatal(t, p.Write("a.SAFE"))
	round := func(lon, lat float64) []string {
		return geocodeLine(fmt.Sprintf("a.SAFE --bounds %g,%g,%g,%g", lon-0.003, lat-0.003, lon+0.003, lat+0.003))
	}
	beside := p.Place(7600, -7200)
	said := mustExit(t, exitFailed, "beside its slanted swath", round(beside.Lon, beside.Lat)...).stderr
	corners := regexp.MustCompile(`\(([\d.]+), ([\d.]+)\)`).FindAllStringSubmatch(said, -1)
	if len(corners) != 4 {
		t.Fatalf("no four corners in %s", said)
	}
	for _, corner := range corners {
		lon, _ := strconv.ParseFloat(corner[1], 64)
		lat, _ := strconv.ParseFloat(corner[2], 64)
		mustRun(t, round(lon, lat)...)
	}
}

func TestGeocodeTakesTheDEMsThatItAdvises(t *testing.T) {
	inProducts(t)
	for _, line := range []string{"gdalbuildvrt local.vrt dem/west.tif", "gdal_translate -of netCDF -b 1 -b 1 dem/west.tif two.nc"} {
		words := strings.Fields(line)
		orFatal(t, exec.Command(testenv.Tool(t, words[0], "gdal-bin"), words[1:]...).Run())
	}
	server := httptest.NewServer(http.FileServer(http.Dir("dem")))
	defer server.Close()
	t.Setenv("no_proxy", "127.0.0.1")
	text, err := os.ReadFile("local.vrt")
	orFatal(t, err)
	orFatal(t, os.WriteFile("remote.vrt", []byte(strings.Replace(string(text), `"1">dem/`, `"0">/vsicurl/`+server.URL+"/", 1)), 0o666))
	const start = "products/a.SAFE --geoid none --dem "
	mustExit(t, exitFailed, "give --network", geocodeLine(start+"remote.vrt")...)
	mustExit(t, exitDone, "heights: west.tif", geocodeLine(start+"remote.vrt --network")...)
	mustExit(t, exitFailed, `NETCDF:"`, geocodeLine(start+"two.nc")...)
	mustExit(t, exitDone, "Band1, in metres", geocodeLine(start+`NETCDF:"two.nc":Band1`)...)
}
