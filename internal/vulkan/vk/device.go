package vk

import (
	"errors"
	"runtime"
	"slices"
	"time"
	"unsafe"
)

// Device is an open device.
type Device struct {
	commands
	Queues [][]Queue // as they were asked for
	// Patience is the longest that any call waits for the device. It then fails with Timeout.
	Patience time.Duration

	families      []uint32
	pipelineFlags uint32
}

func (p *PhysicalDevice) extensions() ([]string, error) {
	return extensionNames(func(count *uint32, items *extensionProperties) error {
		return p.instance.try("vkEnumerateDeviceExtensionProperties", p.handle, 0, uintptr(unsafe.Pointer(count)), uintptr(unsafe.Pointer(items)))
	})
}

// Queues asks for some queues of one family.
type Queues struct{ Family, Count int }

// Open makes a device with queues of distinct families, which share all its buffers.
func (p *PhysicalDevice) Open(queues []Queues, extensions ...string) (*Device, error) {
	offered, err := p.extensions()
	if err != nil {
		return nil, err
	}
	if portability := "VK_KHR_portability_subset"; slices.Contains(offered, portability) {
		extensions = append(slices.Clone(extensions), portability)
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()
	d := &Device{commands: commands{resolver: p.instance.address("vkGetDeviceProcAddr")}}
	var asked []deviceQueueCreateInfo
	for _, q := range queues {
		d.families, d.Queues = append(d.families, uint32(q.Family)), append(d.Queues, make([]Queue, q.Count))
		asked = append(asked, deviceQueueCreateInfo{
			sType: structureTypeDeviceQueueCreateInfo, queueFamilyIndex: uint32(q.Family), queueCount: uint32(q.Count),
			pQueuePriorities: pinSlice(&pinner, slices.Repeat([]float32{0.5}, q.Count)),
		})
	}
	info := deviceCreateInfo{
		sType: structureTypeDeviceCreateInfo, queueCreateInfoCount: uint32(len(asked)), pQueueCreateInfos: pinSlice(&pinner, asked),
		enabledExtensionCount: uint32(len(extensions)), ppEnabledExtensionNames: pinStrings(&pinner, extensions),
	}
	// Drivers reset a card after seconds, but some compile a shader only when it first runs, on cores that may be busy.
	d.Patience = 2 * time.Minute
	if p.DeviceType == PhysicalDeviceTypeCpu {
		d.Patience *= 5
	}
	if slices.Contains(extensions, Inspection) {
		d.pipelineFlags = pipelineCreateCaptureStatisticsBitKhr | pipelineCreateCaptureInternalRepresentationsBitKhr
		info.pNext = unsafe.Pointer(pin(&pinner, &physicalDevicePipelineExecutablePropertiesFeaturesKHR{
			sType: structureTypePhysicalDevicePipelineExecutablePropertiesFeaturesKhr, pipelineExecutableInfo: 1,
		}))
	}
	if err := p.instance.try("vkCreateDevice", p.handle, uintptr(unsafe.Pointer(&info)), 0, uintptr(unsafe.Pointer(&d.handle))); err != nil {
		return nil, err
	}
	for f, family := range d.families {
		for i := range d.Queues[f] {
			d.do("vkGetDeviceQueue", d.handle, uintptr(family), uintptr(i), uintptr(unsafe.Pointer(&d.Queues[f][i])))
		}
	}
	return d, nil
}

// Close destroys the device, after all that was made on it.
func (d *Device) Close() { d.do("vkDestroyDevice", d.handle, 0) }

// Object is a handle that [Device.Destroy] takes.
type Object interface {
	destructor() (name string, handle uintptr)
}

func (h Buffer) destructor() (string, uintptr)         { return "vkDestroyBuffer", uintptr(h) }
func (h CommandPool) destructor() (string, uintptr)    { return "vkDestroyCommandPool", uintptr(h) }
func (h DescriptorPool) destructor() (string, uintptr) { return "vkDestroyDescriptorPool", uintptr(h) }
func (h DeviceMemory) destructor() (string, uintptr)   { return "vkFreeMemory", uintptr(h) }
func (h Fence) destructor() (string, uintptr)          { return "vkDestroyFence", uintptr(h) }
func (h Pipeline) destructor() (string, uintptr)       { return "vkDestroyPipeline", uintptr(h) }
func (h PipelineCache) destructor() (string, uintptr)  { return "vkDestroyPipelineCache", uintptr(h) }
func (h PipelineLayout) destructor() (string, uintptr) { return "vkDestroyPipelineLayout", uintptr(h) }
func (h QueryPool) destructor() (string, uintptr)      { return "vkDestroyQueryPool", uintptr(h) }
func (h DescriptorSetLayout) destructor() (string, uintptr) {
	return "vkDestroyDescriptorSetLayout", uintptr(h)
}

// Destroy frees objects that the device no longer uses.
func (d *Device) Destroy(objects ...Object) {
	for _, object := range objects {
		if name, handle := object.destructor(); handle != 0 {
			d.do(name, d.handle, handle, 0)
		}
	}
}

// NewBuffer makes a buffer that has no memory yet, and says what memory it needs.
func (d *Device) NewBuffer(size int, usage uint32) (Buffer, MemoryRequirements, error) {
	var needs MemoryRequirements
	var pinner runtime.Pinner
	defer pinner.Unpin()
	info := bufferCreateInfo{sType: structureTypeBufferCreateInfo, size: uint64(size), usage: usage}
	if len(d.families) > 1 {
		info.sharingMode, info.queueFamilyIndexCount, info.pQueueFamilyIndices = sharingModeConcurrent, uint32(len(d.families)), pinSlice(&pinner, d.families)
	}
	buffer, err := create[Buffer](&d.commands, "vkCreateBuffer", &info)
	if err == nil {
		d.do("vkGetBufferMemoryRequirements", d.handle, uintptr(buffer), uintptr(unsafe.Pointer(&needs)))
	}
	return buffer, needs, err
}

// Allocate takes memory of one type.
func (d *Device) Allocate(size uint64, memoryType int) (DeviceMemory, error) {
	return create[DeviceMemory](&d.commands, "vkAllocateMemory", &memoryAllocateInfo{
		sType: structureTypeMemoryAllocateInfo, allocationSize: size, memoryTypeIndex: uint32(memoryType),
	})
}

// Bind puts a buffer at the start of memory.
func (d *Device) Bind(buffer Buffer, memory DeviceMemory) error {
	return d.try("vkBindBufferMemory", d.handle, uintptr(buffer), uintptr(memory), 0)
}

// Map shows the first size bytes of host-visible memory, until it is freed.
func (d *Device) Map(memory DeviceMemory, size int) ([]float32, error) {
	var first *float32
	if err := d.try("vkMapMemory", d.handle, uintptr(memory), 0, uintptr(size), 0, uintptr(unsafe.Pointer(&first))); err != nil {
		return nil, err
	}
	return unsafe.Slice(first, size/4), nil
}

// NewFence makes a fence that is not signalled.
func (d *Device) NewFence() (Fence, error) {
	return create[Fence](&d.commands, "vkCreateFence", &fenceCreateInfo{sType: structureTypeFenceCreateInfo})
}

// Submit starts a command buffer, which signals fence at its end. One goroutine at a time may use a queue.
func (d *Device) Submit(queue Queue, buffer CommandBuffer, fence Fence) error {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	info := submitInfo{sType: structureTypeSubmitInfo, commandBufferCount: 1, pCommandBuffers: pin(&pinner, &buffer.handle)}
	return d.try("vkQueueSubmit", uintptr(queue), 1, uintptr(unsafe.Pointer(&info)), uintptr(fence))
}

// Await waits for a fence, and resets it. It counts short waits, so that a process that was suspended has not run out of time.
func (d *Device) Await(fence Fence) error {
	const waits = 100
	for i := 1; ; i++ {
		err := d.try("vkWaitForFences", d.handle, 1, uintptr(unsafe.Pointer(&fence)), 1, uintptr(d.Patience/waits))
		if err == nil {
			return d.try("vkResetFences", d.handle, 1, uintptr(unsafe.Pointer(&fence)))
		}
		if i == waits || !errors.Is(err, Result(Timeout)) {
			return err
		}
	}
}

// Drain waits until a queue is idle. vkQueueWaitIdle has no time limit, so a fence goes first.
func (d *Device) Drain(queue Queue) error {
	fence, err := d.NewFence()
	if err != nil {
		return err
	}
	if err = d.try("vkQueueSubmit", uintptr(queue), 0, 0, uintptr(fence)); err == nil {
		err = d.Await(fence)
	}
	if err == nil {
		err = d.try("vkQueueWaitIdle", uintptr(queue))
	}
	if !errors.Is(err, Result(Timeout)) {
		d.Destroy(fence)
	}
	return err
}

// NewTimestamps makes a pool of timestamp queries.
func (d *Device) NewTimestamps(count int) (QueryPool, error) {
	return create[QueryPool](&d.commands, "vkCreateQueryPool", &queryPoolCreateInfo{
		sType: structureTypeQueryPoolCreateInfo, queryType: queryTypeTimestamp, queryCount: uint32(count),
	})
}

// ReadTimestamps fills ticks from the pool's first queries. It does not wait, but fails with NotReady.
func (d *Device) ReadTimestamps(pool QueryPool, ticks []uint64) error {
	return d.try("vkGetQueryPoolResults", d.handle, uintptr(pool), 0, uintptr(len(ticks)),
		uintptr(8*len(ticks)), uintptr(unsafe.Pointer(&ticks[0])), 8, queryResult_64Bit)
}
