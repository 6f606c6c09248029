package raster_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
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
	own, err := os.CreateTemp(folder, "bipole-test-*.tif") //nolint:usetesting // It must lie just there.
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
