package pipeline

import (
	"cmp"
	"context"
	"image"
	"runtime"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Limits are those of a band that has all the memory for tiles.
func (e *Engine) Limits() tiler.Limits {
	choosing := NewBudget(cmp.Or(e.Options.Memory, BaseMemory)).Tiles
	return tiler.Limits{Memory: choosing, Extra: e.Budget.Tiles - choosing, Side: e.Options.Tile, Worker: coderBytes}
}

// Stream is [tiler.Tiler.Stream], once other files have left the layout its memory.
func (e *Engine) Stream(ctx context.Context, t *tiler.Tiler, layout tiler.Layout, wanted func(image.Rectangle) bool, sink tiler.Sink) error {
	if err := e.tiles.Acquire(ctx, layout.Memory); err != nil {
		return err
	}
	defer e.tiles.Release(layout.Memory)
	abreast := int(e.streams.Add(1))
	defer e.streams.Add(-1)
	return t.Stream(tile.WithThreads(ctx, op.CeilDiv(tile.Threads(ctx), abreast)), layout, wanted, sink)
}

// WindowBytes is the size of the windows in which a band is taken that no model tiles.
const WindowBytes = 4 * 8 * raster.BlockSize * raster.BlockSize

// Windows cuts what is kept into windows that suit the file's blocks.
func (in *Input) Windows() windows.Grid {
	size := image.Pt(WindowBytes/4/raster.BlockSize, raster.BlockSize)
	if in.Info.BlockWidth < in.Info.Width && in.Info.BlockHeight > size.Y {
		size = image.Pt(size.X/2, 2*size.Y)
	}
	return windows.Grid{Area: in.Kept, Size: size}
}

// EachWindow is Stream without a model. It visits an input's windows concurrently, each with a buffer of its size.
func (e *Engine) EachWindow(ctx context.Context, in *Input, limits tiler.Limits, visit func(window image.Rectangle, samples []float32) error) error {
	grid, each := in.Windows(), WindowBytes+limits.Worker
	most := limits.Memory + limits.Extra
	workers := max(1, min(runtime.GOMAXPROCS(0), grid.Count(), int(min(most, e.Budget.Tiles/largeFiles)/each)))
	memory := min(int64(workers)*each, most) + limits.Held
	if err := e.tiles.Acquire(ctx, memory); err != nil {
		return err
	}
	defer e.tiles.Release(memory)
	return windows.Each(ctx, grid, workers, func(_ context.Context, buffer *windows.Buffer, i int) error {
		return visit(grid.At(i), buffer.For(grid.At(i)))
	})
}
