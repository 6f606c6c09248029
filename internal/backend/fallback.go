package backend

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
)

// fallback is a device that redoes a failed run on a spare, and stays with the spare from then on.
// A run that is too large for the first device goes to the spare too, but the next one does not.
type fallback struct {
	first, spare compute.Device
	failed       atomic.Bool
	overflowed   atomic.Bool
	warn         func(string)
}

func (f *fallback) Info() compute.Info {
	if f.failed.Load() {
		return f.spare.Info()
	}
	return f.first.Info()
}

// TileSide implements tile.TileSizer.
func (f *fallback) TileSide() int { return tile.SideFor(f.first) }

// Footprint covers both devices, since any run may end on the spare.
func (f *fallback) Footprint(program *op.Program) (int64, error) {
	first, err := f.first.Footprint(program)
	if err != nil && !errors.Is(err, compute.ErrDeviceFailed) {
		return 0, err
	}
	spare, err := f.spare.Footprint(program)
	return max(first, spare), err
}

func (f *fallback) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if !f.failed.Load() {
		timing, err := f.first.Run(ctx, program, inputs, outputs)
		switch {
		case errors.Is(err, compute.ErrTooLarge):
			if !f.overflowed.Swap(true) {
				f.warn(fmt.Sprintf("%v; doing such work on %s", err, Describe(f.spare.Info())))
			}
		case !errors.Is(err, compute.ErrDeviceFailed):
			return timing, err
		case !f.failed.Swap(true):
			f.warn(fmt.Sprintf("%v; redoing its work, and doing the rest, on %s", err, Describe(f.spare.Info())))
		}
	}
	return f.spare.Run(ctx, program, inputs, outputs)
}

func (f *fallback) Close() error { return errors.Join(f.first.Close(), f.spare.Close()) }
