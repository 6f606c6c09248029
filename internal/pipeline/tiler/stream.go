package tiler

import (
	"context"
	"image"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
)

// Sink takes a tile's result followed by its stages, or no images for a tile that is wholly no-data.
// It is called concurrently, and must not keep the images.
type Sink func(kept image.Rectangle, images []compute.Image) error

// Stream computes the tiles of the area, row by row. Each worker reads, computes and
// writes a tile of its own, so that some read and write while others hold the device.
// If wanted is not nil, the tiles for which it is false are spared, and count as no-data.
func (t *Tiler) Stream(ctx context.Context, layout Layout, wanted func(kept image.Rectangle) bool, sink Sink) error {
	defer t.Forget()
	device := t.device
	if fallible, ok := device.(tile.Fallible); ok {
		device = fallible.WithSpareRuns(layout.SpareRuns)
	}
	lanes := semaphore.NewWeighted(int64(layout.Runs))
	run := func(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
		if err := lanes.Acquire(ctx, 1); err != nil {
			return compute.Timing{}, err
		}
		defer lanes.Release(1)
		return device.Run(ctx, program, inputs, outputs)
	}

	tiles, pixels := t.tiles(layout.Tile), int(t.pixels(layout.Tile))
	return windows.Each(ctx, tiles, layout.Workers, func(ctx context.Context, own *buffers, i int) error {
		kept := tiles.At(i)
		if !t.Band.HasData(kept) || (wanted != nil && !wanted(kept)) {
			return sink(kept, nil)
		}
		own.pixels = pixels
		abreast := min(layout.Runs, tiles.Count()-i)
		images, err := t.compute(tile.WithThreads(ctx, op.CeilDiv(tile.Threads(ctx), abreast)), kept, own, run)
		if err != nil {
			return err
		}
		return sink(kept, images)
	})
}
