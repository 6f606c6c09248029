package gpu

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/cachefile"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

const (
	// lanes is the number of runs in the device's memory: one transfers while the other computes.
	lanes = 2
	// stagings is the number of runs in flight where the host cannot reach that memory.
	// Beside those on the lanes, the host fills one and empties another.
	stagings = lanes + 2
)

type device struct {
	instance      *vk.Instance
	physical      *vk.PhysicalDevice
	vk            *vk.Device
	limits        gpuplan.Limits
	capacity      int64  // bytes of working memory that runs may take together
	timestampBits uint32 // 0 if the queues keep no time
	pipelines     *pipelines

	plans     op.Plans[*gpuplan.Plan]
	announced atomic.Pointer[gpuplan.Plan] // by the last Footprint

	stagings *pool[*blocks] // Every run holds one, which stays empty if the device needs no staging.
	lanes    *pool[*lane]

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
	d := &device{instance: instance}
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
	inFlight := lanes
	if d.limits.Staging {
		inFlight = stagings
	}
	d.stagings = newPool(inFlight, func(int) *blocks { return new(blocks) })
	if err := d.openQueues(); err != nil {
		return err
	}
	d.vk.Fault = t.fault
	d.pipelines, err = newPipelines(d.vk, d.limits.Sources(), cachefile.Path("pipelines-"+driverOf(d.physical)), func() { d.hung.Store(true) })
	return err
}

// openQueues gives each lane a queue to compute on, its own if there are enough, and one for its transfers.
func (d *device) openQueues() (err error) {
	families := d.physical.Families
	computing, copying := computeFamily(families), transferFamily(families)
	d.timestampBits = families[computing].TimestampValidBits
	var wanted []vk.Queues
	for _, family := range []int{computing, copying} {
		if family == computing || (family >= 0 && d.limits.Staging) {
			wanted = append(wanted, vk.Queues{Family: family, Count: min(int(families[family].QueueCount), lanes)})
		}
	}
	if d.vk, err = d.physical.Open(wanted); err != nil {
		return err
	}
	queues := make([][]queue, len(wanted))
	for i, handles := range d.vk.Queues {
		queues[i] = make([]queue, len(handles))
		for n, handle := range handles {
			queues[i][n].handle, queues[i][n].family = handle, wanted[i].Family
		}
	}
	first, last := queues[0], queues[len(queues)-1]
	d.lanes = newPool(lanes, func(i int) *lane { return newLane(d, &first[i%len(first)], &last[i%len(last)]) })
	return nil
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
	case !d.limits.Staging:
		return unifiedMemory
	}
	return privateMemory
}

func (d *device) Info() compute.Info {
	return compute.Info{Backend: "vulkan", Name: d.physical.Name(), Software: d.physical.DeviceType == vk.PhysicalDeviceTypeCpu, Lanes: len(d.stagings.all)}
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
	return d.plans.For(program, func(program *op.Program) (*gpuplan.Plan, error) {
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
	return d.execute(ctx, &run{plan: plan, program: program, inputs: inputs, outputs: outputs})
}

func (d *device) Close() error {
	if d.stagings != nil {
		_, giveBack, err := d.stagings.lend(context.Background(), true)
		if err != nil {
			return err
		}
		defer giveBack()
	}
	closed := errors.New("the Vulkan device is closed")
	lost := d.stopped.Swap(&closed) != nil
	if d.instance == nil || d.hung.Load() {
		return nil
	}
	d.plans.Clear()
	if d.lanes != nil {
		d.releaseAll()
	}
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
