package gpu

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/cachefile"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// lanes is the number of runs in flight: one transfers while the other computes.
const lanes = 2

type device struct {
	instance      *vk.Instance
	physical      *vk.PhysicalDevice
	vk            *vk.Device
	limits        gpuplan.Limits
	capacity      int64  // bytes of working memory that runs may take together
	timestampBits uint32 // 0 if the queues keep no time
	pipelines     *pipelines

	planning  sync.Mutex
	plans     recent[*op.Program, *gpuplan.Plan]
	announced atomic.Pointer[gpuplan.Plan] // by the last Footprint

	turns    *semaphore.Weighted
	idleLock sync.Mutex
	idle     []*lane // a stack, so that runs that come one at a time keep to one lane's memory

	stopped atomic.Pointer[error] // why the device runs nothing more
	hung    atomic.Bool           // see errHung
}

// trial is how tests put a device in the conditions of other hardware.
type trial struct {
	limits   func(*gpuplan.Limits)
	complain func(message string)
	fault    func(call string) vk.Result
}

func open(options Options, t trial) (*device, error) {
	instance, physical, err := connect(t.complain)
	if err != nil {
		return nil, err
	}
	d := &device{instance: instance, turns: semaphore.NewWeighted(lanes)}
	chosen, err := Choose(describe(physical), options)
	if err == nil {
		d.physical = physical[chosen.Index]
		if err = d.start(t); err != nil {
			err = fmt.Errorf("cannot open the Vulkan device %s: %w", chosen.Name, err)
		}
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *device) start(t trial) (err error) {
	d.limits = limitsOf(d.physical)
	if t.limits != nil {
		t.limits(&d.limits)
	}
	d.capacity = heapFor(&d.physical.Memory, d.useOf(gpuplan.Working)) / 5 * 4 // the display and the driver need the rest
	index := computeFamily(d.physical.Families)
	family := d.physical.Families[index]
	d.timestampBits = family.TimestampValidBits
	if d.vk, err = d.physical.Open(index, min(int(family.QueueCount), lanes)); err != nil {
		return err
	}
	d.vk.Fault = t.fault
	queues := make([]queue, len(d.vk.Queues))
	for i := range lanes {
		q := &queues[i%len(queues)]
		q.handle = d.vk.Queues[i%len(queues)]
		d.idle = append(d.idle, newLane(d, q))
	}
	d.pipelines, err = newPipelines(d.vk, d.limits.Sources(), cachefile.Path("pipelines-"+driverOf(d.physical)), func() { d.hung.Store(true) })
	return err
}

func limitsOf(p *vk.PhysicalDevice) gpuplan.Limits {
	limits, offered := gpuplan.Discrete, &p.Limits
	// 1 GiB is also the largest allocation that every device allows.
	limits.BindingBytes = int(min(uint32(limits.BindingBytes), offered.MaxStorageBufferRange))
	limits.StorageBuffers = int(min(uint32(limits.StorageBuffers), offered.MaxPerStageDescriptorStorageBuffers))
	limits.Invocations = int(offered.MaxComputeWorkGroupInvocations)
	limits.Staging = needsStaging(p)
	limits.Precise = runtime.GOOS != "darwin" // where Vulkan is MoltenVK
	if p.DeviceType == vk.PhysicalDeviceTypeCpu {
		limits.Submission /= 50 // so that an interrupt is still prompt
	}
	return limits
}

func (d *device) useOf(space gpuplan.Space) memoryUse {
	switch {
	case space == gpuplan.Staging:
		return stagingMemory
	case space == gpuplan.Working && !d.limits.Staging:
		return unifiedMemory
	}
	return privateMemory
}

func (d *device) Info() compute.Info {
	return compute.Info{Backend: "vulkan", Name: d.physical.Name(), Software: d.physical.DeviceType == vk.PhysicalDeviceTypeCpu, Lanes: lanes}
}

// TileSide implements tile.TileSizer. A discrete card is filled only by large planes, and has no cache that small ones would suit.
func (d *device) TileSide() int {
	const pixelBytes = 400 // allows for the streamed models' images, and their halos
	if sharesHostMemory(d.physical) {
		return 0
	}
	return min(2048, int(math.Sqrt(float64(d.capacity/lanes/pixelBytes))))
}

func (d *device) plan(program *op.Program) (*gpuplan.Plan, error) {
	d.planning.Lock()
	defer d.planning.Unlock()
	return d.plans.get(program, func() (*gpuplan.Plan, error) {
		plan, err := gpuplan.New(program, d.limits)
		if err == nil && plan.Bytes(gpuplan.Working) > d.capacity {
			err = fmt.Errorf("work that needs %d MiB is %w: Vulkan can use %d MiB of %s",
				plan.Bytes(gpuplan.Working)>>20, compute.ErrTooLarge, d.capacity>>20, d.physical.Name())
		}
		return plan, err
	})
}

func (d *device) Footprint(program *op.Program) (int64, error) {
	const commandBytes = 2 << 10 // allows for a dispatch in the plan, and in the driver's command buffer and descriptors
	plan, err := d.plan(program)
	if err != nil {
		return 0, err
	}
	d.announced.Store(nil)
	if !d.runsAlone(plan) {
		d.announced.Store(plan)
	}
	bytes := int64(withSlack(int(plan.Bytes(gpuplan.Staging)))) + plan.Bytes(gpuplan.Tables) + commandBytes*int64(plan.Counts.Dispatches)
	if sharesHostMemory(d.physical) {
		bytes += int64(withSlack(int(plan.Bytes(gpuplan.Working)))) + plan.Bytes(gpuplan.Tables)
	}
	return bytes, nil
}

func (d *device) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if err := hostimage.CheckRun(program, inputs, outputs); err != nil {
		return compute.Timing{}, err
	}
	plan, err := d.plan(program)
	if err != nil {
		return compute.Timing{}, err
	}
	return d.execute(ctx, plan, inputs, outputs)
}

// runsAlone reports whether a plan needs more than one lane's share of the memory, and so has the device to itself.
func (d *device) runsAlone(plan *gpuplan.Plan) bool {
	return int64(withSlack(int(plan.Bytes(gpuplan.Working)))) > d.capacity/lanes
}

func (d *device) execute(ctx context.Context, plan *gpuplan.Plan, inputs, outputs []compute.Image) (compute.Timing, error) {
	turns, alone := int64(1), d.runsAlone(plan)
	if alone {
		turns = lanes
	}
	if err := d.turns.Acquire(ctx, turns); err != nil {
		return compute.Timing{}, err
	}
	defer d.turns.Release(turns)
	if why := d.stopped.Load(); why != nil {
		return compute.Timing{}, *why
	}
	if alone {
		d.releaseLanes()
		defer d.releaseLanes()
	}

	l := d.takeLane()
	defer d.returnLane(l)
	timing, err := l.run(ctx, plan, inputs, outputs)
	if err == nil || errors.Is(err, ctx.Err()) {
		return timing, err
	}
	l.release()
	err = fmt.Errorf("%w: Vulkan on %s: %w", compute.ErrDeviceFailed, d.physical.Name(), err)
	if errors.Is(err, vk.Result(vk.ErrorDeviceLost)) || d.hung.Load() {
		d.stopped.Store(&err)
	}
	return compute.Timing{}, err
}

func (d *device) takeLane() *lane {
	d.idleLock.Lock()
	defer d.idleLock.Unlock()
	l := d.idle[len(d.idle)-1]
	d.idle = slices.Delete(d.idle, len(d.idle)-1, len(d.idle))
	return l
}

func (d *device) returnLane(l *lane) {
	d.idleLock.Lock()
	defer d.idleLock.Unlock()
	d.idle = append(d.idle, l)
}

// releaseLanes frees every lane's memory. Its caller holds all the turns.
func (d *device) releaseLanes() {
	for _, l := range d.idle {
		l.release()
	}
}

func (d *device) Close() error {
	if err := d.turns.Acquire(context.Background(), lanes); err != nil {
		return err
	}
	defer d.turns.Release(lanes)
	closed := errors.New("the Vulkan device is closed")
	lost := d.stopped.Swap(&closed) != nil
	if d.instance == nil || d.hung.Load() {
		return nil
	}
	d.releaseLanes()
	if d.pipelines != nil {
		if !lost {
			d.pipelines.save()
		}
		d.pipelines.destroy()
	}
	if d.vk != nil {
		d.vk.Close()
	}
	d.instance.Destroy()
	d.instance = nil
	return nil
}
