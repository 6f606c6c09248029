package gpu

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// run is one call of Run.
type run struct {
	plan            *gpuplan.Plan
	program         *op.Program // of the plan's structure
	inputs, outputs []compute.Image
	timing          compute.Timing
}

// copyIn puts the run's inputs and numbers where the device takes them from.
func (r *run) copyIn(to *blocks) {
	defer r.timeTransfer(time.Now())
	r.plan.FillTables(to.mapped(r.plan.TableInput), r.program)
	for i, at := range r.plan.Inputs {
		hostimage.Copy(to.mapped(at), r.inputs[i].Pix)
	}
}

func (r *run) copyOut(from *blocks) {
	defer r.timeTransfer(time.Now())
	for i, at := range r.plan.Outputs {
		hostimage.Copy(r.outputs[i].Pix, from.mapped(at))
	}
}

func (r *run) timeTransfer(start time.Time) { r.timing.Transfer += time.Since(start) }

// runsAlone reports whether a plan needs more than one lane's share of the memory, and so has the device to itself.
func (d *device) runsAlone(plan *gpuplan.Plan) bool {
	return int64(withSlack(int(plan.Bytes(gpuplan.Working)))) > d.capacity/lanes
}

func (d *device) execute(ctx context.Context, r *run) (compute.Timing, error) {
	alone := d.runsAlone(r.plan)
	staging, giveBack, err := d.stagings.lend(ctx, alone)
	if err != nil {
		return compute.Timing{}, err
	}
	defer giveBack()
	if why := d.stopped.Load(); why != nil {
		return compute.Timing{}, *why
	}
	if alone {
		d.releaseAll()
		defer d.releaseAll()
	}

	err = d.stage(ctx, r, staging)
	if err == nil || errors.Is(err, ctx.Err()) {
		return r.timing, err
	}
	d.freeAll(staging)
	err = fmt.Errorf("%w: Vulkan on %s: %w", compute.ErrDeviceFailed, d.physical.Name(), err)
	if errors.Is(err, vk.Result(vk.ErrorDeviceLost)) || d.hung.Load() {
		d.stopped.Store(&err)
	}
	return compute.Timing{}, err
}

// stage does all that the host can do for a run without a lane, before and after it takes one.
func (d *device) stage(ctx context.Context, r *run, staging *blocks) error {
	compiled, err := d.pipelines.get(ctx, r.plan.Shaders)
	if err != nil {
		return err
	}
	if !d.limits.Staging {
		return d.onLane(ctx, r, compiled, nil)
	}
	if err := d.reserve(staging, r.plan, func() {}, gpuplan.Staging); err != nil {
		return err
	}
	r.copyIn(staging)
	if err := d.onLane(ctx, r, compiled, staging); err != nil {
		return err
	}
	r.copyOut(staging)
	return nil
}

func (d *device) onLane(ctx context.Context, r *run, compiled []vk.Pipeline, staging *blocks) error {
	l, giveBack, err := d.lanes.lend(ctx, false)
	if err != nil {
		return err
	}
	defer giveBack()
	if d.hung.Load() { // The last run may still be on this lane.
		return fmt.Errorf("the device gave no answer in time, so %w", errHung)
	}
	err = l.run(ctx, r, compiled, staging)
	if err != nil && !errors.Is(err, ctx.Err()) {
		l.release()
	}
	return err
}

// releaseAll frees the memory of every lane and staging. Its caller is alone on the device.
func (d *device) releaseAll() {
	for _, l := range d.lanes.all {
		l.release()
	}
	for _, staging := range d.stagings.all {
		d.freeAll(staging)
	}
}
