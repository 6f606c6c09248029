//go:build large

package raster_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/raster"
)

// It writes 4.6 GB, so it is built only with -tags large.
func TestGDALReadsAFileOver4GB(t *testing.T) {
	needGDAL(t)
	const side, step = 33_500, 1024
	path := filepath.Join(t.TempDir(), "large.tif")
	writer, err := raster.Create(path, shape(side, side, 1), raster.WriteOptions{Compression: raster.None})
	must(t, err)
	defer writer.Abort()
	values, tiles := make([]float32, step*step), windows(side, side, step, step)
	fill := func(tile int) []float32 {
		for i := range values {
			values[i] = float32(tile*4099 + i)
		}
		return values[:tiles[tile].Dx()*tiles[tile].Dy()]
	}
	for tile, window := range tiles {
		must(t, writer.Write(0, window, fill(tile)))
	}
	must(t, writer.Commit())
	status, err := os.Stat(path)
	must(t, err)
	t.Logf("%d bytes", status.Size())
	if status.Size() <= 1<<32 {
		t.Fatal("the file is too small to prove anything")
	}
	reader, err := raster.Open(path, raster.ReadOptions{})
	must(t, err)
	defer reader.Close()
	for _, tile := range []int{0, len(tiles) / 2, len(tiles) - 2, len(tiles) - 1} {
		window, want := tiles[tile], fill(tile)
		wantValues(t, asGDALReads(t, path, sourceWindow(window)), want)
		got := make([]float32, len(want))
		must(t, reader.Read(0, window, got))
		wantValues(t, got, want)
	}
}
