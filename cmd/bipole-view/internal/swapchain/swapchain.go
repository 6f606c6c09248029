// Package swapchain shows frames in a window through a Vulkan swapchain. It knows no window library, and needs no cgo.
package swapchain

import (
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/bipole/bipole/internal/vulkan/vk"
)

// patience bounds the wait for an image, which a hidden window may never give.
const patience = 250 * time.Millisecond

// Options tie a screen to a window.
type Options struct {
	vk.InstanceOptions // with the extensions that the window library needs
	NewSurface         func(instance uintptr) (vk.SurfaceKHR, error)
	Fault              func(name string) vk.Result // lets a test make the device's calls fail
}

// Screen is for one goroutine. It has one frame in flight.
type Screen struct {
	instance *vk.Instance
	surface  vk.SurfaceKHR
	physical *vk.PhysicalDevice
	family   int // of its one queue
	device   *vk.Device
	copied   vk.Fence
	chain    *chain // nil until the first frame, and once it no longer suits the window
}

// Open finds a device that can show the window.
func Open(options Options) (_ *Screen, err error) {
	s := &Screen{}
	if s.instance, err = vk.NewInstance(options.InstanceOptions); err != nil {
		return nil, fmt.Errorf("cannot start Vulkan: %w", err)
	}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	if s.surface, err = options.NewSurface(s.instance.Handle()); err != nil {
		return nil, err
	}
	all, err := s.instance.PhysicalDevices()
	if err != nil {
		return nil, err
	}
	var family int
	s.physical, family, err = chooseDevice(all, func(p *vk.PhysicalDevice, family int) (bool, error) { return p.CanPresent(family, s.surface) })
	if err != nil {
		return nil, err
	}
	s.family = family
	if s.device, err = s.physical.Open([]vk.Queues{{Family: family, Count: 1}}, vk.SwapchainExtension); err != nil {
		return nil, err
	}
	s.device.Fault = options.Fault
	if s.copied, err = s.device.NewFence(); err != nil {
		return nil, err
	}
	return s, nil
}

// Close frees the screen, before its window.
func (s *Screen) Close() {
	if s.device != nil {
		s.dropChain()
		s.device.Destroy(s.copied)
		s.device.Close()
	}
	s.instance.DestroySurface(s.surface)
	s.instance.Destroy()
}

// Show presents a frame that has the window's size in pixels. If again is set, the window
// was changing or busy, and the frame must be shown once more. A minimised window takes nothing.
func (s *Screen) Show(frame *image.RGBA) (again bool, err error) {
	if s.chain != nil && s.chain.madeFor != frame.Rect.Size() {
		s.dropChain()
	}
	if s.chain == nil {
		err = s.makeChain(frame.Rect.Size())
	}
	if s.chain != nil && err == nil {
		err = s.present(frame)
	}
	if err == nil || errors.Is(err, vk.Result(vk.Timeout)) {
		return err != nil, nil
	}
	s.dropChain()
	switch {
	case errors.Is(err, vk.Result(vk.SuboptimalKhr)): // it was shown; some systems say this of every swapchain
		return false, nil
	case errors.Is(err, vk.Result(vk.ErrorOutOfDateKhr)):
		return true, nil
	}
	return false, fmt.Errorf("cannot draw the window on %s: %w", s.physical.Name(), err)
}

func (s *Screen) present(frame *image.RGBA) error {
	c, queue := s.chain, s.device.Queues[0][0]
	index, acquiring := s.device.Acquire(c.swapchain, patience, c.acquired)
	if acquiring != nil && !errors.Is(acquiring, vk.Result(vk.SuboptimalKhr)) {
		return acquiring
	}
	pack(c.pixels, c.extent, frame, blueFirst(c.format))
	if err := s.device.SubmitBetween(queue, c.acquired, c.copies[index], c.filled[index], s.copied); err != nil {
		return err
	}
	presenting := s.device.Present(queue, c.swapchain, index, c.filled[index])
	if err := s.device.Await(s.copied); err != nil {
		return err
	}
	if presenting != nil {
		return presenting
	}
	return acquiring
}
