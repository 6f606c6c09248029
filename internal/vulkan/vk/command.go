package vk

import "unsafe"

// CommandBuffer records work for a queue. It is freed with its pool.
type CommandBuffer struct {
	device *Device
	handle uintptr
}

// NewCommandPool makes a pool for the queues of a family.
func (d *Device) NewCommandPool(family int) (CommandPool, error) {
	return create[CommandPool](&d.commands, "vkCreateCommandPool", &commandPoolCreateInfo{sType: structureTypeCommandPoolCreateInfo, queueFamilyIndex: uint32(family)})
}

// NewCommandBuffer makes one that has not been begun.
func (d *Device) NewCommandBuffer(pool CommandPool) (CommandBuffer, error) {
	var handle uintptr
	info := commandBufferAllocateInfo{sType: structureTypeCommandBufferAllocateInfo, commandPool: pool, commandBufferCount: 1}
	err := d.try("vkAllocateCommandBuffers", d.handle, uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&handle)))
	return CommandBuffer{d, handle}, err
}

// Begin starts to record a new command buffer, which can be submitted many times.
func (d *Device) Begin(pool CommandPool) (CommandBuffer, error) {
	c, err := d.NewCommandBuffer(pool)
	if err != nil {
		return CommandBuffer{}, err
	}
	return c, c.begin()
}

// Restart starts to record the buffer anew. It empties all the others of its pool too.
func (c CommandBuffer) Restart(pool CommandPool) error {
	if err := c.device.try("vkResetCommandPool", c.device.handle, uintptr(pool), 0); err != nil {
		return err
	}
	return c.begin()
}

func (c CommandBuffer) begin() error {
	info := commandBufferBeginInfo{sType: structureTypeCommandBufferBeginInfo}
	return c.device.try("vkBeginCommandBuffer", c.handle, uintptr(unsafe.Pointer(&info)))
}

// End finishes the recording.
func (c CommandBuffer) End() error { return c.device.try("vkEndCommandBuffer", c.handle) }

// Dispatch runs a grid of workgroups.
func (c CommandBuffer) Dispatch(pipeline Pipeline, layout Layout, set DescriptorSet, push []uint32, groups [3]int) {
	d := c.device
	d.do("vkCmdBindPipeline", c.handle, pipelineBindPointCompute, uintptr(pipeline))
	d.do("vkCmdBindDescriptorSets", c.handle, pipelineBindPointCompute, uintptr(layout.Pipeline), 0, 1, uintptr(unsafe.Pointer(&set)), 0, 0)
	d.do("vkCmdPushConstants", c.handle, uintptr(layout.Pipeline), shaderStageComputeBit, 0, uintptr(4*len(push)), uintptr(unsafe.Pointer(&push[0])))
	d.do("vkCmdDispatch", c.handle, uintptr(groups[0]), uintptr(groups[1]), uintptr(groups[2]))
}

// Copy copies a range of one buffer to a range of another.
func (c CommandBuffer) Copy(to, from DescriptorBufferInfo) {
	region := bufferCopy{from.Offset, to.Offset, from.Range}
	c.device.do("vkCmdCopyBuffer", c.handle, uintptr(from.Buffer), uintptr(to.Buffer), 1, uintptr(unsafe.Pointer(&region)))
}

// Scope is one side of a barrier.
type Scope struct{ Stages, Access uint32 }

// Barrier orders all memory accesses in one scope before those in another.
func (c CommandBuffer) Barrier(before, after Scope) {
	barrier := memoryBarrier{sType: structureTypeMemoryBarrier, srcAccessMask: before.Access, dstAccessMask: after.Access}
	c.device.do("vkCmdPipelineBarrier", c.handle, uintptr(before.Stages), uintptr(after.Stages), 0, 1, uintptr(unsafe.Pointer(&barrier)), 0, 0, 0, 0)
}

// Timestamp notes in a query when all earlier commands have finished.
func (c CommandBuffer) Timestamp(pool QueryPool, query int) {
	c.device.do("vkCmdWriteTimestamp", c.handle, PipelineStageBottomOfPipeBit, uintptr(pool), uintptr(query))
}

// ResetTimestamps readies a pool's first queries to be written.
func (c CommandBuffer) ResetTimestamps(pool QueryPool, count int) {
	c.device.do("vkCmdResetQueryPool", c.handle, uintptr(pool), 0, uintptr(count))
}
