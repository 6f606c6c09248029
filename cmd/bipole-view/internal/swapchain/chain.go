package swapchain

import (
	"errors"
	"image"
	"unsafe"

	"github.com/bipole/bipole/internal/vulkan/vk"
)

// chain is a swapchain, with all that depends on its size.
type chain struct {
	madeFor   image.Point // the frames' size, which differs from extent only while a window is being resized
	extent    vk.Extent2D
	format    vk.SurfaceFormatKHR
	swapchain vk.SwapchainKHR

	buffer vk.Buffer
	memory vk.DeviceMemory
	pixels []uint32 // the buffer, mapped

	pool     vk.CommandPool
	copies   []vk.CommandBuffer // from the buffer to each image
	acquired vk.Semaphore
	filled   []vk.Semaphore // one for each image, since only acquiring it again shows that its semaphore is free
}

// makeChain leaves s.chain nil for a window without area. After an error, the caller drops what was made.
func (s *Screen) makeChain(size image.Point) error {
	can, err := s.physical.SurfaceCapabilities(s.surface)
	if err != nil {
		return err
	}
	extent := chooseExtent(can, size)
	if extent.Width == 0 || extent.Height == 0 {
		return nil
	}
	if can.SupportedUsageFlags&vk.ImageUsageTransferDstBit == 0 {
		return errors.New("its driver cannot copy to a window")
	}
	formats, err := s.physical.SurfaceFormats(s.surface)
	if err != nil {
		return err
	}
	c := &chain{madeFor: size, extent: extent}
	s.chain = c
	if c.format, err = chooseFormat(formats); err != nil {
		return err
	}
	if c.swapchain, err = s.device.NewSwapchain(s.surface, can, c.format, extent); err != nil {
		return err
	}
	if c.acquired, err = s.device.NewSemaphore(); err != nil {
		return err
	}
	if err = c.mapBuffer(s.device, &s.physical.Memory); err != nil {
		return err
	}
	return c.record(s.device, s.family)
}

func (c *chain) mapBuffer(device *vk.Device, memory *vk.PhysicalDeviceMemoryProperties) (err error) {
	size := 4 * int(c.extent.Width) * int(c.extent.Height)
	var needs vk.MemoryRequirements
	if c.buffer, needs, err = device.NewBuffer(size, vk.BufferUsageTransferSrcBit); err != nil {
		return err
	}
	kind, err := chooseMemory(memory, needs.MemoryTypeBits)
	if err != nil {
		return err
	}
	if c.memory, err = device.Allocate(needs.Size, kind); err != nil {
		return err
	}
	if err = device.Bind(c.buffer, c.memory); err != nil {
		return err
	}
	words, err := device.Map(c.memory, size)
	c.pixels = unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(words))), len(words))
	return err
}

func (c *chain) record(device *vk.Device, family int) error {
	images, err := device.SwapchainImages(c.swapchain)
	if err != nil {
		return err
	}
	if c.pool, err = device.NewCommandPool(family); err != nil {
		return err
	}
	for _, target := range images {
		commands, err := device.Begin(c.pool)
		if err != nil {
			return err
		}
		commands.CopyForPresenting(target, c.buffer, c.extent)
		filled, err := device.NewSemaphore()
		c.copies, c.filled = append(c.copies, commands), append(c.filled, filled)
		if err = errors.Join(err, commands.End()); err != nil {
			return err
		}
	}
	return nil
}

func (s *Screen) dropChain() {
	c := s.chain
	if c == nil {
		return
	}
	_ = s.device.Drain(s.device.Queues[0][0]) // a lost device has nothing in flight, and the next frame reports it
	s.device.Destroy(c.pool, c.swapchain, c.acquired, c.buffer, c.memory)
	for _, filled := range c.filled {
		s.device.Destroy(filled)
	}
	s.chain = nil
}
