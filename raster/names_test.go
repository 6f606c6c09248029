package raster_test

import (
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/bipole/bipole/raster"
)

func virtual(bands ...string) string {
	return `<VRTDataset rasterXSize="2" rasterYSize="1">` + fmt.Sprint(bands) + `</VRTDataset>`
}

func virtualBand(kind, more, source string) string {
	return fmt.Sprintf(`<VRTRasterBand dataType="%s">%s<SimpleSource><SourceFilename relativeToVRT="1">%s</SourceFilename></SimpleSource></VRTRasterBand>`, kind, more, source)
}

func TestEachBandOfAVRTKeepsItsTypeAndItsNoData(t *testing.T) {
	needGDAL(t)
	folder := t.TempDir()
	source := save(t, filepath.Join(folder, "in", "..", "a.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{2, 300.5})
	inner := put(t, folder, "in/inner.vrt", virtual(virtualBand("Float32", "", "../a.tif")))
	path := put(t, folder, "outer.vrt", virtual(virtualBand("Byte", "", "in/inner.vrt"), virtualBand("Float32", "<NoDataValue>2</NoDataValue>", "in/inner.vrt"),
		virtualBand("CFloat32", "", "in/inner.vrt"), virtualBand("Float32", "<NoDataValue>nan</NoDataValue><Scale>2</Scale>", "in/inner.vrt")))
	_, got := load(t, path, raster.ReadOptions{})
	wantValues(t, got, []float32{2, 255, nan, 300.5, 4, 300.5 * 300.5, 4, 601})
	reader, err := raster.Open(path, raster.ReadOptions{Window: image.Rect(0, 0, 1, 1)})
	must(t, err)
	defer reader.Close()
	if !slices.Equal(reader.Files(), []string{path, inner, source}) {
		t.Errorf("the files are %q", reader.Files())
	}
}

func TestALayerIsReadByItsNameAndOnlyWithinTheWindow(t *testing.T) {
	needGDAL(t)
	values := counts(9*7*2, 99)
	file := translate(t, save(t, filepath.Join(t.TempDir(), "a.tif"), shape(9, 7, 2), raster.WriteOptions{}, values), "a.nc", "-of netCDF -a_ullr 10 57 19 50 -a_srs EPSG:4326")
	name := `NETCDF:"` + file + `":Band2`
	whole, got := load(t, name, raster.ReadOptions{})
	wantValues(t, got, values[9*7:])

	reader, err := raster.Open(name, raster.ReadOptions{Window: image.Rect(3, 2, 99, 4)})
	must(t, err)
	defer reader.Close()
	must(t, reader.Read(0, image.Rect(4, 3, 9, 4), got))
	wantValues(t, got[:5], values[9*7+3*9+4:][:5])
	wantError(t, reader.Read(0, image.Rect(0, 0, 9, 1), got), "opened for")
	if info := reader.Info(); info.Width != 9 || info.Georeference.String() != whole.Georeference.String() || !slices.Equal(reader.Files(), []string{file}) {
		t.Errorf("got %+v from %q", info, reader.Files())
	}
}

func TestOnlyTheUserOpensAConnection(t *testing.T) {
	needGDAL(t)
	folder := t.TempDir()
	save(t, filepath.Join(folder, "a.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{5, 6})
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		http.FileServer(http.Dir(folder)).ServeHTTP(w, r)
	}))
	defer server.Close()
	t.Setenv("no_proxy", "127.0.0.1")
	url := server.URL + "/a.tif"
	direct := put(t, folder, "scene.tif", virtual(virtualBand("Float32", "", "/vsicurl/"+url)))
	for _, path := range []string{direct, put(t, folder, "nested.vrt", virtual(virtualBand("Float32", "", "scene.tif")))} {
		_, err := raster.Open(path, raster.ReadOptions{})
		wantError(t, err, path, "--network")
	}
	// Inside a zip only GDAL sees the name.
	for _, name := range []string{url, "/vsicurl/" + url, "/vsicurl_streaming/" + url} {
		archive := put(t, t.TempDir(), "a.zip", zipped(t, 8, []byte(virtual(virtualBand("Float32", "", name))), "a.tif"))
		_, err := raster.Open(filepath.Join(archive, "a.tif"), raster.ReadOptions{})
		wantError(t, err, "a.zip")
	}
	if n := requests.Load(); n != 0 {
		t.Fatalf("%d requests were made unasked", n)
	}
	for name, network := range map[string]bool{url: false, direct: true} {
		_, got := load(t, name, raster.ReadOptions{Network: network})
		wantValues(t, got, []float32{5, 6})
	}
}

func TestTheAdvisedLayerIsReadAndKeepsItsPlace(t *testing.T) {
	needGDAL(t)
	folder, values := t.TempDir(), counts(9*7*2, 99)
	source := save(t, filepath.Join(folder, "a.tif"), shape(9, 7, 2), raster.WriteOptions{}, values)
	file := put(t, folder, "a.h5", contentOf(t, translate(t, source, "a.nc", "-of netCDF -co FORMAT=NC4 -a_ullr 10 57 19 50 -a_srs EPSG:4326")))
	_, err := raster.Open(file, raster.ReadOptions{})
	wantError(t, err, "such as ")
	_, advised, _ := strings.Cut(err.Error(), "such as ")
	for _, name := range []string{advised, `HDF5:"` + file + `"://Band1`, `HDF5:` + file + `://Band1`} {
		info, got := load(t, name, raster.ReadOptions{})
		wantValues(t, got, values[:9*7])
		if grid, _ := info.Georeference.Grid(); grid.EPSG != 4326 || grid.Transform != [6]float64{10, 1, 0, 57, 0, -1} {
			t.Errorf("%s lies at %v", name, info.Georeference)
		}
	}

	put(t, folder, "large.h5", append(contentOf(t, file), make([]byte, 4<<20)...)) // GDAL takes a small file whole.
	_, err = raster.Open(serve(t, files(folder, "", false))+"/large.h5", raster.ReadOptions{})
	wantError(t, err, "download the file first")
}

func TestTheFirstPageOfATIFFKeepsItsSidecar(t *testing.T) {
	needGDAL(t)
	folder, want, _ := served(t)
	_, got := load(t, "GTIFF_DIR:1:"+filepath.Join(folder, "a.tif"), raster.ReadOptions{})
	wantValues(t, got, want)
}

func TestTheAdviceOnPATHAndTMPDIRWorks(t *testing.T) {
	needGDAL(t)
	folder := t.TempDir()
	save(t, filepath.Join(folder, "a.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{5, 6})
	for _, name := range []string{put(t, folder, "a.vrt", virtual(virtualBand("Float32", "", "a.tif"))), serve(t, files(folder, "", true)) + "/a.tif"} {
		for variable, working := range map[string]string{"PATH": os.Getenv("PATH"), "TMPDIR": folder} {
			t.Setenv(variable, filepath.Join(folder, "absent"))
			_, err := raster.Open(name, raster.ReadOptions{})
			wantError(t, err, name, variable)
			t.Setenv(variable, working)
			_, got := load(t, name, raster.ReadOptions{})
			wantValues(t, got, []float32{5, 6})
		}
	}
}
