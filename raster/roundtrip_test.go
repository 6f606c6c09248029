package raster_test

import (
	"flag"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/bipole/bipole/raster"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line overrides.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "60", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestAnyWindowsInAnyOrderReadBack(t *testing.T) {
	folder := t.TempDir()
	sides := rapid.SampledFrom([]int{3, 7, 255, 256, 257, 530})
	if testing.Short() {
		sides = rapid.SampledFrom([]int{3, 7, 20, 257})
	}
	steps := rapid.SampledFrom([]int{61, 200, 256, 512, 600})
	memories := rapid.SampledFrom([]int64{0, 1, 600 << 10})
	rapid.Check(t, func(t *rapid.T) {
		info := shape(sides.Draw(t, "width"), sides.Draw(t, "height"), rapid.IntRange(1, 3).Draw(t, "bands"))
		name := rapid.SampledFrom([]string{"a.tif", "cog.TIFF", "a.npy"}).Draw(t, "name")
		options := raster.WriteOptions{
			Compression: rapid.SampledFrom([]raster.Compression{raster.Deflate, raster.ZSTD, raster.None}).Draw(t, "compression"),
			Type:        rapid.SampledFrom([]raster.SampleType{raster.Float32, "", raster.Uint8, raster.Uint16}).Draw(t, "type"),
			Threads:     rapid.IntRange(0, 3).Draw(t, "threads"), Memory: memories.Draw(t, "write memory"), COG: name == "cog.TIFF",
		}
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		draw, absent := func() float32 { return math.Float32frombits(random.Uint32()) }, nan
		if options.Type.Unsigned() {
			draw = func() float32 { return float32(random.IntN(255)) }
			if name == "a.npy" { // It has no tag for no-data.
				absent = map[raster.SampleType]float32{raster.Uint8: 255, raster.Uint16: 65535}[options.Type]
			}
		}

		path := filepath.Join(folder, name)
		writer, err := raster.Create(path, info, options)
		must(t, err)
		defer writer.Abort()
		want := make([]float32, info.Width*info.Height*len(info.Bands))
		parts := windows(info.Width, info.Height, steps.Draw(t, "step x"), steps.Draw(t, "step y"))
		var group errgroup.Group
		for _, job := range random.Perm(len(parts) * len(info.Bands)) {
			band, window, skip := job/len(parts), parts[job%len(parts)], random.IntN(5) == 0
			values := make([]float32, window.Dx()*window.Dy())
			for i := range values {
				values[i] = draw()
				if skip {
					values[i] = absent
				}
				at := window.Min.Add(image.Pt(i%window.Dx(), i/window.Dx()))
				want[(band*info.Height+at.Y)*info.Width+at.X] = values[i]
			}
			if !skip {
				group.Go(func() error { return writer.Write(band, window, values) })
			}
		}
		must(t, group.Wait())
		must(t, writer.Commit())
		_, got := load(t, path, raster.ReadOptions{Memory: memories.Draw(t, "read memory")})
		wantValues(t, got, want)
	})
}
