package pipeline

import (
	"context"
	"image"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/internal/pipeline/tiler"
)

const (
	// FilesUnderWay is how many calls of Run keep a device busy: while one file is computed,
	// the next is opened and surveyed, and the last one's output is completed.
	FilesUnderWay = 3
	// filesAtOnce is how many inputs the budget allows to be open, and how many outputs.
	filesAtOnce = 2
)

// turns holds the files of an engine to the budget, and keeps them out of step with each other.
type turns struct{ inputs, outputs, device *semaphore.Weighted }

func newTurns() turns {
	return turns{semaphore.NewWeighted(filesAtOnce), semaphore.NewWeighted(filesAtOnce), semaphore.NewWeighted(filesAtOnce)}
}

// hold is a task's share of one of the turns. The zero hold has none.
type hold struct {
	of    *semaphore.Weighted
	share int64
}

func (h *hold) take(ctx context.Context, of *semaphore.Weighted, share int64) error {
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

// awaitTurn lets a surveyed file go on to its output. A scene of many tiles has the device to itself:
// two that shared it would end together, and leave it idle while both were completed and two more surveyed.
func (t *Task) awaitTurn(ctx context.Context, kept image.Rectangle) error {
	if err := t.outputTurn.take(ctx, t.Engine.turns.outputs, 1); err != nil {
		return err
	}
	share := int64(1)
	if t.Engine.work.Model != nil && int64(kept.Dx())*int64(kept.Dy()) > tiler.UsualSide*tiler.UsualSide {
		share = filesAtOnce
	}
	return t.deviceTurn.take(ctx, t.Engine.turns.device, share)
}
