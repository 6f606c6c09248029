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

// queue is shared by the lanes on a device that has only one.
type queue struct {
	sync.Mutex
	handle vk.Queue
}

// lane holds what one run at a time needs. All its programs share its blocks, which only grow.
type lane struct {
	*device
	queue      *queue
	fence      vk.Fence
	timestamps vk.QueryPool
	blocks     [gpuplan.Tables][]block
	recordings recent[*gpuplan.Plan, *recording]
}

// The timestamps of a submission.
const (
	began = iota
	uploaded
	computed
	downloaded
	moments
)

func newLane(d *device, q *queue) *lane {
	l := &lane{device: d, queue: q}
	l.recordings.discard = l.discard
	return l
}

// release frees all that the lane holds. Its next run starts afresh.
func (l *lane) release() {
	if l.hung.Load() {
		return
	}
	l.recordings.trim(0)
	for space, blocks := range l.blocks {
		for i := range blocks {
			l.free(&blocks[i])
		}
		l.blocks[space] = nil
	}
	if l.fence != 0 {
		l.vk.Destroy(l.fence, l.timestamps)
		l.fence, l.timestamps = 0, 0
	}
}

// reserve makes the lane ready for a plan.
func (l *lane) reserve(plan *gpuplan.Plan) (err error) {
	if l.fence == 0 {
		if l.fence, err = l.vk.NewFence(); err != nil {
			return err
		}
		if l.timestamps, err = l.vk.NewTimestamps(moments); err != nil {
			return err
		}
	}
	for space, sizes := range plan.Blocks {
		for i, size := range sizes {
			if i == len(l.blocks[space]) {
				l.blocks[space] = append(l.blocks[space], block{})
			}
			if b := &l.blocks[space][i]; b.size < size {
				l.recordings.trim(0) // they name the old buffer
				l.free(b)
				if *b, err = l.newBlock(l.roomFor(gpuplan.Space(space), i, size), l.useOf(gpuplan.Space(space))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// roomFor is the size for a new block that must hold some bytes. A scene starts at a corner, with its smallest
// tile, so the block also suits the program whose Footprint was asked last: the scene's largest.
func (d *device) roomFor(space gpuplan.Space, block, bytes int) int {
	if largest := d.announced.Load(); largest != nil && block < len(largest.Blocks[space]) {
		// A smaller tile may pack less well.
		return max(bytes, min(withSlack(largest.Blocks[space][block]), d.limits.BindingBytes))
	}
	return bytes
}

func withSlack(bytes int) int { return bytes + bytes/8&^255 }

func (l *lane) run(ctx context.Context, plan *gpuplan.Plan, inputs, outputs []compute.Image) (timing compute.Timing, err error) {
	if err := l.reserve(plan); err != nil {
		return timing, err
	}
	r, err := l.recordings.get(plan, func() (*recording, error) { return l.record(ctx, plan) })
	if err != nil {
		return timing, err
	}

	start := time.Now()
	for i, at := range plan.Inputs {
		copy(l.mapped(at), inputs[i].Pix)
	}
	timing.Transfer = time.Since(start)
	for i, commands := range r.submissions {
		if err := ctx.Err(); err != nil {
			return timing, err
		}
		if err := l.submitTimed(commands, &timing); err != nil {
			return timing, err
		}
		progress.Report(ctx, float64(i+1)/float64(len(r.submissions)))
	}
	start = time.Now()
	for i, at := range plan.Outputs {
		copy(outputs[i].Pix, l.mapped(at))
	}
	timing.Transfer += time.Since(start)
	return timing, nil
}

// mapped is the host's view of a range.
func (l *lane) mapped(at gpuplan.Range) []float32 {
	if at.Size == 0 {
		return nil
	}
	return l.blocks[at.Space][at.Block].samples[at.Offset/4 : (at.Offset+at.Size)/4]
}

// errHung marks a device that may still be at work. Nothing of it can be freed, since that too might never end.
var errHung = errors.New("it is given up")

// submit runs commands to their end. After any error but errHung, the device no longer uses them.
func (l *lane) submit(commands vk.CommandBuffer) error {
	l.queue.Lock()
	err := l.vk.Submit(l.queue.handle, commands, l.fence)
	l.queue.Unlock()
	if err == nil {
		err = l.vk.Await(l.fence)
	}
	if err != nil && !errors.Is(err, vk.Result(vk.Timeout)) {
		l.queue.Lock()
		defer l.queue.Unlock()
		drained := l.vk.Drain(l.queue.handle)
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

func (l *lane) submitTimed(commands vk.CommandBuffer, timing *compute.Timing) error {
	start := time.Now()
	if err := l.submit(commands); err != nil {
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
	until := func(moment int) time.Duration {
		return elapsed(ticks[moment-1], ticks[moment], l.timestampBits, l.physical.Limits.TimestampPeriod)
	}
	timing.Compute += until(computed)
	timing.Transfer += until(uploaded) + until(downloaded)
	return nil
}

// elapsed is the time between two readings of a counter that wraps round. Readings that are out of order give 0.
func elapsed(from, to uint64, bits uint32, nanosecondsPerTick float32) time.Duration {
	ticks := int64((to-from)<<(64-bits)) >> (64 - bits)
	return time.Duration(float64(max(ticks, 0)) * float64(nanosecondsPerTick))
}
