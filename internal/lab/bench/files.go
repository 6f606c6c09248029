package bench

import (
	"context"
	"errors"
	"image"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

const (
	wholeJob          = "job/"
	largestOnSoftware = 1024 // of a whole job's sides
)

func isWholeJob(subject catalog.Entry) bool { return strings.HasPrefix(subject.Name, wholeJob) }

// WholeJobs are the two SAR commands with their defaults, from a GeoTIFF to a GeoTIFF in a folder.
// They read, survey, compress and sync, as the subjects in memory do not.
func WholeJobs(folder string) []catalog.Entry {
	job := func(name string, model scene.Model) catalog.Entry {
		prepare := func(width, height int) catalog.Job {
			input, output := filepath.Join(folder, "in.tif"), filepath.Join(folder, "out.tif")
			written := writeScene(input, width, height)
			return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
				if written != nil {
					return nil, written
				}
				if _, err := scene.Process(ctx, device, model, input, output, scene.Options{Overwrite: true}); err != nil {
					return nil, err
				}
				return readCorner(output)
			}
		}
		return catalog.Entry{Name: wholeJob + name, Prepare: prepare, Tolerance: catalog.Tolerance{RMS: 1e-4, Worst: 2e-3}}
	}
	return []catalog.Entry{job("enhance", bcs.Defaults()), job("despeckle", despeckle.Defaults())}
}

// sideOf is the side of a subject's input at one of the plan's sizes. A whole job's is larger, so that it has tiles for all the threads.
func sideOf(subject catalog.Entry, size int) int {
	const fewThreads, largest = 8, 1 << 14
	switch {
	case !isWholeJob(subject):
		return size
	case runtime.GOMAXPROCS(0) > fewThreads:
		return min(8*size, largest)
	}
	return 4 * size
}

const patchSide = 512

var patch = sync.OnceValue(func() compute.Image { return catalog.SpeckledIntensity(patchSide, patchSide) })

// writeScene repeats a patch of speckled intensity, uncompressed.
func writeScene(path string, width, height int) error {
	info := raster.Info{Width: width, Height: height, Bands: make([]raster.Band, 1)}
	w, err := raster.Create(path, info, raster.WriteOptions{Compression: raster.None})
	if err != nil {
		return err
	}
	defer w.Abort()
	grid := windows.Grid{Area: image.Rect(0, 0, width, height), Size: image.Pt(patchSide, patchSide)}
	var buffer windows.Buffer
	for i := range grid.Count() {
		window := grid.At(i)
		samples := buffer.For(window)
		hostimage.CopyWindow(samples, window, patch().Pix, image.Rectangle{Max: grid.Size}.Add(window.Min))
		if err := w.Write(0, window, samples); err != nil {
			return err
		}
	}
	return w.Commit()
}

// readCorner reads enough of an output to hold it against the reference's, and too little to take time.
func readCorner(path string) ([]compute.Image, error) {
	r, err := raster.Open(path, raster.ReadOptions{})
	if err != nil {
		return nil, err
	}
	corner := compute.NewImage(min(r.Info().Width, catalog.TestWidth), min(r.Info().Height, catalog.TestHeight), 1)
	return []compute.Image{corner}, errors.Join(r.Read(0, image.Rect(0, 0, corner.Width, corner.Height), corner.Pix), r.Close())
}
