package backend

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
)

// fallback is a device that redoes a failed run on a spare, and stays with the spare from then on.
// A run that is too large for the first device goes to the spare too, but the next one does not.
type fallback struct {
	first, spare compute.Device
	warn         func(string)

	failed, overflowed atomic.Bool
	closing            sync.Once
	closeErr           error
}

func (f *fallback) Info() compute.Info {
	if f.failed.Load() {
		return f.spare.Info()
	}
	return f.first.Info()
}

// TileSide implements tile.TileSizer.
func (f *fallback) TileSide() int {
	if f.failed.Load() {
		return 0
	}
	return tile.SideFor(f.first)
}

// Spare implements tile.Fallible.
func (f *fallback) Spare() compute.Device { return f.spare }

// WithSpareRuns implements tile.Fallible.
func (f *fallback) WithSpareRuns(most int) compute.Device {
	return rationed{f, semaphore.NewWeighted(int64(most))}
}

// Footprint is that of the device that runs now.
func (f *fallback) Footprint(program *op.Program) (int64, error) {
	if !f.failed.Load() {
		if bytes, err := f.first.Footprint(program); !errors.Is(err, compute.ErrDeviceFailed) {
			return bytes, err
		}
	}
	return f.spare.Footprint(program)
}

func (f *fallback) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	return rationed{fallback: f}.Run(ctx, program, inputs, outputs)
}

// rationed is a fallback whose runs on the spare take turns, unless that is nil.
type rationed struct {
	*fallback
	turns *semaphore.Weighted
}

func (r rationed) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if !r.failed.Load() {
		timing, err := r.first.Run(ctx, program, inputs, outputs)
		if !r.mustRedo(err) {
			return timing, err
		}
	}
	if r.failed.Load() {
		r.closeFirst() // The spare's runs take the place of its memory.
	}
	if r.turns != nil {
		if err := r.turns.Acquire(ctx, 1); err != nil {
			return compute.Timing{}, err
		}
		defer r.turns.Release(1)
	}
	return r.spare.Run(ctx, program, inputs, outputs)
}

// mustRedo judges the outcome of a run on the first device, and tells of the first trouble of each kind.
func (f *fallback) mustRedo(err error) bool {
	switch {
	case errors.Is(err, compute.ErrTooLarge):
		if !f.overflowed.Swap(true) {
			f.warn(fmt.Sprintf("%v; doing such work on %s", err, Describe(f.spare.Info())))
		}
		return true
	case errors.Is(err, compute.ErrDeviceFailed):
		if !f.failed.Swap(true) {
			f.warn(fmt.Sprintf("%v; redoing its work, and doing the rest, on %s", err, Describe(f.spare.Info())))
		}
		return true
	}
	return err != nil && f.failed.Load() // It was closed meanwhile.
}

func (f *fallback) closeFirst() { f.closing.Do(func() { f.closeErr = f.first.Close() }) }

func (f *fallback) Close() error {
	f.closeFirst()
	return errors.Join(f.closeErr, f.spare.Close())
}
