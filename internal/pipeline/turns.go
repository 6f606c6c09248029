package pipeline

import (
	"context"
	"os"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/raster"
)

// FilesUnderWay is how many calls of Run keep the threads and a device busy with small files, some of which wait for the disk.
// Of large ones, the turns let one be computed while the next is surveyed, and the last one's output is completed.
func FilesUnderWay() int { return 1 + 2*runtime.GOMAXPROCS(0) }

// turns holds the files of an engine to the budget. A file takes them in this order, so none waits for one that waits for it.
type turns struct {
	inputs, outputs *semaphore.Weighted // bytes
	device          *semaphore.Weighted // tiles
	deviceTiles     int64
}

func newTurns(b Budget) turns {
	deviceTiles := int64(runtime.GOMAXPROCS(0)) * 3 / 2
	return turns{semaphore.NewWeighted(b.forInputs()), semaphore.NewWeighted(b.forOutputs()), semaphore.NewWeighted(deviceTiles), deviceTiles}
}

// hold is a task's share of one of the turns. The zero hold has none.
type hold struct {
	of    *semaphore.Weighted
	share int64
}

// take makes the hold a share. To wait for more, it gives up what it has.
func (h *hold) take(ctx context.Context, of *semaphore.Weighted, share int64) error {
	if share <= h.share {
		h.of.Release(h.share - share)
		h.share = share
		return nil
	}
	h.release()
	err := of.Acquire(ctx, share)
	if err == nil {
		*h = hold{of, share}
	}
	return err
}

func (h *hold) release() {
	if h.of != nil {
		h.of.Release(h.share)
	}
	*h = hold{}
}

// fileBytes allows for an open file's headers and buffers.
const fileBytes = bytesize.MiB

// inputShare is the most that an input with so many samples can use: decoded as the widest type, and copied for its survey.
func (b Budget) inputShare(samples float64) int64 {
	const bytesPerSample = 32
	return int64(min(fileBytes+bytesPerSample*samples, float64(b.forInputs()/largeFiles)))
}

// awaitInput lets a file be opened. Until then its size is unknown, but a small TIFF or array can hide little work.
func (t *Task) awaitInput(ctx context.Context) error {
	b := t.Engine.Budget
	share := b.forInputs() / largeFiles
	if status, err := os.Stat(t.Input); err == nil && outfile.CheckExtension(t.Input, ".tif", ".tiff", ".npy") == nil {
		share = b.inputShare(float64(status.Size()) / 4)
	}
	return t.inputTurn.take(ctx, t.Engine.turns.inputs, share)
}

// awaitPixels lets an open file be read.
func (t *Task) awaitPixels(ctx context.Context) error {
	return t.inputTurn.take(ctx, t.Engine.turns.inputs, t.Engine.Budget.inputShare(samplesOf(t.input.Info)))
}

// awaitOutput lets a surveyed file go on to a number of rasters. A scene of many tiles has the device to itself:
// two that shared it would end together, and leave it idle while both were completed and two more surveyed.
func (t *Task) awaitOutput(ctx context.Context, grid raster.Info, rasters int) error {
	const bytesPerSample = 12 // in partial blocks, and in the coders of the blocks that are whole
	e := t.Engine
	bytes := min(float64(rasters)*(fileBytes+bytesPerSample*samplesOf(grid)), float64(e.Budget.forOutputs()/largeFiles))
	if err := t.outputTurn.take(ctx, e.turns.outputs, int64(bytes)); err != nil {
		return err
	}
	if e.work.Model == nil {
		return nil
	}
	tiles := op.CeilDiv(t.input.Kept.Dx()*t.input.Kept.Dy(), tiler.UsualSide*tiler.UsualSide)
	return t.deviceTurn.take(ctx, e.turns.device, min(int64(tiles), e.turns.deviceTiles))
}

func samplesOf(info raster.Info) float64 {
	return float64(info.Width) * float64(info.Height) * float64(len(info.Bands))
}
