package raster_test

import (
	"bytes"
	"image"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/bipole/bipole/raster"
)

// serve starts a server on this machine, and returns its URL.
func serve(t *testing.T, handler http.HandlerFunc) string {
	t.Helper()
	needGDAL(t)
	t.Setenv("no_proxy", "127.0.0.1")
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestALoginPageLeavesItsNamesakeAlone(t *testing.T) {
	folder := "/tmp" // GDAL's HTTP driver ignores TMPDIR.
	if runtime.GOOS == "windows" {
		folder = ""
	}
	own, err := os.CreateTemp(folder, "bipole-test-*.tif")
	must(t, err)
	defer os.Remove(own.Name())
	_, err = own.WriteString("mine")
	must(t, err)
	must(t, own.Close())
	name := "/" + filepath.Base(own.Name())
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != name {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = io.WriteString(w, "<html>Please log in</html>")
	}) + name
	for _, path := range []string{url, put(t, t.TempDir(), "a.vrt", virtual(virtualBand("Float32", "", url)))} {
		_, err = raster.Open(path, raster.ReadOptions{Network: true})
		wantError(t, err, path)
		if string(contentOf(t, own.Name())) != "mine" {
			t.Fatalf("%s changed %s", path, own.Name())
		}
	}
}

// files serves a folder, and forbids every request that lacks the query.
func files(folder, query string, ranges bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		data, err := os.ReadFile(filepath.Join(folder, r.URL.Path))
		switch {
		case r.URL.RawQuery != query:
			w.WriteHeader(http.StatusForbidden)
		case r.URL.Path == "/":
			_, _ = io.WriteString(w, "<html><title>Index of /</title>\n<a href=\"a.tif\">a.tif</a>\n</html>")
		case err != nil:
			w.WriteHeader(http.StatusNotFound)
		case ranges:
			http.ServeFile(w, r, filepath.Join(folder, r.URL.Path))
		default:
			w.Header().Set("Content-Length", strconv.Itoa(len(data)))
			_, _ = io.Copy(w, bytes.NewReader(data))
		}
	}
}

const servedSide = 400 // GDAL takes a small file in one request.

// served makes a.tif with three sidecars, and e.img with its header. It gives the values of both.
func served(t *testing.T) (folder string, tiff, envi []float32) {
	t.Helper()
	folder, envi = t.TempDir(), counts(servedSide*servedSide, 900)
	info, mask := shape(servedSide, servedSide, 1), make([]float32, len(envi))
	for i, value := range envi {
		tiff, mask[i] = append(tiff, value/2), 255
	}
	tiff[7], mask[7] = nan, 0
	save(t, filepath.Join(folder, "a.tif"), info, raster.WriteOptions{Compression: raster.None}, envi)
	info.Metadata = map[string]string{"INTERNAL_MASK_FLAGS_1": "2"}
	put(t, folder, "a.tif.msk", contentOf(t, save(t, filepath.Join(t.TempDir(), "m.tif"), info, raster.WriteOptions{Type: raster.Uint8}, mask)))
	put(t, folder, "a.tif.aux.xml", `<PAMDataset><PAMRasterBand band="1"><Scale>0.5</Scale></PAMRasterBand></PAMDataset>`)
	put(t, folder, "a.tfw", "10\n0\n0\n-10\n505\n395\n")
	putENVI(t, folder, servedSide, envi)
	return folder, tiff, envi
}

func TestSidecarsComeFromEveryKindOfServer(t *testing.T) {
	folder, tiff, envi := served(t)
	local, _ := load(t, filepath.Join(folder, "a.tif"), raster.ReadOptions{})
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR")
	for _, ranges := range []bool{true, false} {
		for _, query := range []string{"", "?token=1"} {
			url := serve(t, files(folder, strings.TrimPrefix(query, "?"), ranges))
			info, got := load(t, url+"/a.tif"+query, raster.ReadOptions{})
			wantValues(t, got, tiff)
			if info.Georeference.String() != local.Georeference.String() {
				t.Errorf("with ranges %v and the query %q, it lies at %v", ranges, query, info.Georeference)
			}
			reader, err := raster.Open(url+"/e.img"+query, raster.ReadOptions{Window: image.Rect(0, 1, 9, 2)})
			must(t, err)
			must(t, reader.Read(0, image.Rect(0, 1, 9, 2), got))
			wantValues(t, got[:9], envi[servedSide:][:9])
			must(t, reader.Close())
			if left := namesIn(t, temporary); left != "" || len(reader.Files()) > 0 {
				t.Errorf("it leaves %q, and lists %q", left, reader.Files())
			}
		}
	}
}

func TestAServerThatAnswersToAnyNameGivesNoSidecars(t *testing.T) {
	path := save(t, filepath.Join(t.TempDir(), "a.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{0, 6})
	url := serve(t, func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, path) })
	_, got := load(t, url+"/get?id=1", raster.ReadOptions{})
	wantValues(t, got, []float32{0, 6})
}

// cutWriter drops the connection in the middle of a reply.
type cutWriter struct{ http.ResponseWriter }

func (w cutWriter) Write(p []byte) (int, error) {
	_, _ = w.ResponseWriter.Write(p[:len(p)/2])
	_ = http.NewResponseController(w.ResponseWriter).Flush()
	panic(http.ErrAbortHandler)
}

func TestAFailedTransferIsRefusedAndWorksWhenTriedAgain(t *testing.T) {
	needGDAL(t)
	folder, tiff, _ := served(t)
	put(t, folder, "c.nc", contentOf(t, translate(t, filepath.Join(folder, "e.img"), "c.nc", "-of netCDF")))
	for _, c := range []struct {
		name, hit, query string
		ranges, busy     bool
	}{
		{name: "/e.img", hit: "/e.img", ranges: true},
		{name: "/e.img", hit: "/e.img"},
		{name: "/c.nc", hit: "/c.nc"},
		{name: "/a.tif", hit: "/a.tif.aux.xml", ranges: true},
		{name: "/a.tif", hit: "/a.tif.aux.xml", ranges: true, busy: true},
		{name: "/a.tif", hit: "/a.tfw", query: "k=secret", ranges: true},
		{name: "/a.tif", hit: "/a.tfw", query: "k=secret", ranges: true, busy: true},
	} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			// The start of the raster comes whole, so that GDAL opens it.
			switch hit := r.URL.Path == c.hit && (c.hit != c.name || !strings.HasPrefix(r.Header.Get("Range"), "bytes=0-")); {
			case hit && c.busy:
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			case hit:
				w = cutWriter{w}
			}
			files(folder, c.query, c.ranges)(w, r)
		})
		_, err := raster.Open(strings.TrimSuffix(url+c.name+"?"+c.query, "?"), raster.ReadOptions{})
		wantError(t, err, url+c.name, "try again")
		if strings.Contains(err.Error(), "secret") {
			t.Error(err)
		}
	}

	t.Setenv("GDAL_HTTP_MAX_RETRY", "2")
	t.Setenv("GDAL_HTTP_RETRY_DELAY", "0.01")
	var once sync.Once
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		answer := files(folder, "", true)
		if r.Header.Get("Range") != "" {
			once.Do(func() {
				answer = func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }
			})
		}
		answer(w, r)
	})
	_, got := load(t, url+"/a.tif", raster.ReadOptions{})
	wantValues(t, got, tiff)
}

func TestALoginPageIsNamed(t *testing.T) {
	url := serve(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<!DOCTYPE html>\n<p>Log in") })
	_, err := raster.Open(url+"/a.tif", raster.ReadOptions{})
	wantError(t, err, "web page", "login")
}

func TestNetworkLetsAVRTReadABareURL(t *testing.T) {
	folder := t.TempDir()
	save(t, filepath.Join(folder, "a.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{5, 6})
	url := serve(t, files(folder, "a=1&b=2", true))
	put(t, folder, "in/inner.vrt", virtual(virtualBand("Float32", "", url+"/a.tif?a=1&amp;b=2")))
	path := put(t, folder, "outer.vrt", virtual(virtualBand("Float32", "", "in/inner.vrt"), virtualBand("Float32", "<Scale>2</Scale>", "a.tif")))
	_, err := raster.Open(path, raster.ReadOptions{})
	wantError(t, err, "--network")
	_, got := load(t, path, raster.ReadOptions{Network: true})
	wantValues(t, got, []float32{5, 6, 10, 12})
}
