package gpu

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// queue is shared by the lanes where a family has only one.
type queue struct {
	sync.Mutex
	handle vk.Queue
	family int
}

// lane holds what one run at a time needs on the device. All its programs share its blocks.
type lane struct {
	*device
	computing, copying *queue // the same, unless the device has one for transfers
	blocks             blocks
	recordings         recent[*gpuplan.Plan, *recording]

	fence      vk.Fence
	timestamps vk.QueryPool
	copies     vk.CommandPool
	transfer   vk.CommandBuffer // of that pool. It is recorded for each use, since any staging may serve a run
}

// The timestamps of a submission.
const (
	began = iota
	computed
	moments
)

func newLane(d *device, computing, copying *queue) *lane {
	l := &lane{device: d, computing: computing, copying: copying}
	l.recordings.discard = l.discard
	return l
}

// release frees all that the lane holds. Its next run starts afresh.
func (l *lane) release() {
	if l.hung.Load() {
		return
	}
	l.recordings.trim(0)
	l.freeAll(&l.blocks)
	l.vk.Destroy(l.fence, l.timestamps, l.copies)
	l.fence, l.timestamps, l.copies = 0, 0, 0
}

// prepare makes the lane ready for a plan.
func (l *lane) prepare(plan *gpuplan.Plan) (err error) {
	if l.fence == 0 {
		if l.fence, err = l.vk.NewFence(); err != nil {
			return err
		}
		if l.timestamps, err = l.vk.NewTimestamps(moments); err != nil {
			return err
		}
		if l.copies, err = l.vk.NewCommandPool(l.copying.family); err != nil {
			return err
		}
		if l.transfer, err = l.vk.NewCommandBuffer(l.copies); err != nil {
			return err
		}
	}
	forgetOldBuffers := func() { l.recordings.trim(0) }
	return l.reserve(&l.blocks, plan, forgetOldBuffers, gpuplan.Working, gpuplan.Tables)
}

// run takes the inputs from staging, and leaves the outputs there. With nil, the host copies them itself.
func (l *lane) run(ctx context.Context, r *run, compiled []vk.Pipeline, staging *blocks) error {
	if err := l.prepare(r.plan); err != nil {
		return err
	}
	recorded, err := l.recordings.get(r.plan, func() (*recording, error) { return l.record(r.plan, compiled) })
	if err != nil {
		return err
	}
	if staging == nil {
		r.copyIn(&l.blocks)
	} else if err := l.copyAcross(r, r.plan.Uploads, staging); err != nil {
		return err
	}
	for i, commands := range recorded.submissions {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := l.compute(commands, &r.timing); err != nil {
			return err
		}
		progress.Report(ctx, float64(i+1)/float64(len(recorded.submissions)))
	}
	if staging == nil {
		r.copyOut(&l.blocks)
		return nil
	}
	return l.copyAcross(r, r.plan.Downloads, staging)
}

// copyAcross moves data between staging and the lane. Nothing else orders it against the dispatches:
// a fence makes all earlier writes available, and the next submission to any queue makes them visible.
func (l *lane) copyAcross(r *run, copies []gpuplan.Command, staging *blocks) error {
	defer r.timeTransfer(time.Now())
	if err := l.recordCopies(copies, staging); err != nil {
		return err
	}
	return l.submit(l.copying, l.transfer)
}

// errHung marks a device that may still be at work. Nothing of it can be freed, since that too might never end.
var errHung = errors.New("it is given up")

// submit runs commands to their end. After any error but errHung, the device no longer uses them.
func (l *lane) submit(q *queue, commands vk.CommandBuffer) error {
	q.Lock()
	err := l.vk.Submit(q.handle, commands, l.fence)
	q.Unlock()
	if err == nil {
		err = l.vk.Await(l.fence)
	}
	if err != nil && !errors.Is(err, vk.Result(vk.Timeout)) {
		q.Lock()
		defer q.Unlock()
		drained := l.vk.Drain(q.handle)
		if drained == nil {
			return err
		}
		err = fmt.Errorf("%w, then %w", err, drained)
		if errors.Is(drained, vk.Result(vk.ErrorDeviceLost)) {
			return err
		}
	}
	if err != nil {
		l.hung.Store(true)
		return fmt.Errorf("%w, so %w", err, errHung)
	}
	return nil
}

func (l *lane) compute(commands vk.CommandBuffer, timing *compute.Timing) error {
	start := time.Now()
	if err := l.submit(l.computing, commands); err != nil {
		return err
	}
	var ticks [moments]uint64
	var err error = vk.Result(vk.NotReady)
	if l.timestampBits > 0 {
		err = l.vk.ReadTimestamps(l.timestamps, ticks[:])
	}
	if errors.Is(err, vk.Result(vk.NotReady)) {
		timing.Compute += time.Since(start)
		return nil
	}
	if err != nil {
		return err
	}
	timing.Compute += elapsed(ticks[began], ticks[computed], l.timestampBits, l.physical.Limits.TimestampPeriod)
	return nil
}

// elapsed is the time between two readings of a counter that wraps round. Readings that are out of order give 0.
func elapsed(from, to uint64, bits uint32, nanosecondsPerTick float32) time.Duration {
	ticks := int64((to-from)<<(64-bits)) >> (64 - bits)
	return time.Duration(float64(max(ticks, 0)) * float64(nanosecondsPerTick))
}
