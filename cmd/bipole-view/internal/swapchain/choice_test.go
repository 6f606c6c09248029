package swapchain

import (
	"errors"
	"image"
	"math"
	"slices"
	"testing"

	"github.com/bipole/bipole/internal/vulkan/vk"
)

func TestHardwareThatCanPresentComesFirst(t *testing.T) {
	device := func(kind uint32, families ...uint32) *vk.PhysicalDevice {
		p := &vk.PhysicalDevice{}
		p.DeviceType = kind
		for _, flags := range families {
			p.Families = append(p.Families, vk.QueueFamilyProperties{QueueFlags: flags})
		}
		return p
	}
	const videoOnly = 0x20
	software, headless := device(vk.PhysicalDeviceTypeCpu, vk.QueueGraphicsBit), device(vk.PhysicalDeviceTypeDiscreteGpu, vk.QueueComputeBit)
	integrated := device(vk.PhysicalDeviceTypeIntegratedGpu, videoOnly, vk.QueueGraphicsBit)
	canPresent := func(p *vk.PhysicalDevice, _ int) (bool, error) { return p != headless, nil }

	if p, family, err := chooseDevice([]*vk.PhysicalDevice{software, headless, integrated}, canPresent); p != integrated || family != 1 {
		t.Errorf("the integrated GPU's second family was passed over: family %d, %v", family, err)
	}
	if p, _, err := chooseDevice([]*vk.PhysicalDevice{headless, software}, canPresent); p != software {
		t.Errorf("the software driver was passed over: %v", err)
	}
	lost := vk.Result(vk.ErrorSurfaceLostKhr)
	if _, _, err := chooseDevice([]*vk.PhysicalDevice{headless}, func(*vk.PhysicalDevice, int) (bool, error) { return false, lost }); !errors.Is(err, lost) {
		t.Errorf("the error is %v", err)
	}
}

func TestFormats(t *testing.T) {
	const tenBits, wideGamut = 64, 1000104001
	unusable := []vk.SurfaceFormatKHR{{Format: tenBits}, {Format: vk.FormatB8g8r8a8Unorm, ColorSpace: wideGamut}}
	if format, err := chooseFormat(unusable); err == nil {
		t.Errorf("%v was chosen", format)
	}
	for format, blue := range map[uint32]bool{vk.FormatB8g8r8a8Unorm: true, vk.FormatB8g8r8a8Srgb: true, vk.FormatR8g8b8a8Unorm: false, vk.FormatR8g8b8a8Srgb: false} {
		got, err := chooseFormat(append(unusable, vk.SurfaceFormatKHR{Format: format}))
		if err != nil || got.Format != format || blueFirst(got) != blue {
			t.Errorf("offered %d: got %v, %v", format, got, err)
		}
	}
}

func TestExtent(t *testing.T) {
	extent := func(width, height uint32) vk.Extent2D { return vk.Extent2D{Width: width, Height: height} }
	free := extent(math.MaxUint32, math.MaxUint32)
	for _, c := range []struct {
		name          string
		current, want vk.Extent2D
		size          image.Point
	}{
		{"a window that has grown again", extent(640, 480), extent(640, 480), image.Pt(600, 400)},
		{"minimised under Windows", extent(0, 0), extent(0, 0), image.Pt(600, 400)},
		{"Wayland", free, extent(4096, 400), image.Pt(5000, 400)},
		{"Wayland, without area", free, extent(0, 0), image.Pt(0, 0)},
	} {
		can := vk.SurfaceCapabilitiesKHR{CurrentExtent: c.current, MinImageExtent: extent(1, 1), MaxImageExtent: extent(4096, 4096)}
		if got := chooseExtent(can, c.size); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestMemoryIsMappableAndAllowed(t *testing.T) {
	const mappable = vk.MemoryPropertyHostVisibleBit | vk.MemoryPropertyHostCoherentBit
	memory := vk.PhysicalDeviceMemoryProperties{MemoryTypeCount: 4}
	for i, flags := range []uint32{vk.MemoryPropertyDeviceLocalBit, vk.MemoryPropertyHostVisibleBit, mappable, mappable | vk.MemoryPropertyHostCachedBit} {
		memory.MemoryTypes[i].PropertyFlags = flags
	}
	if kind, err := chooseMemory(&memory, 0b1011); kind != 3 || err != nil {
		t.Errorf("got type %d, %v", kind, err)
	}
	if _, err := chooseMemory(&memory, 0b0011); err == nil {
		t.Error("memory that is not coherent was chosen")
	}
}

func TestPackOrdersColoursAndFitsTheExtent(t *testing.T) {
	frame := image.NewRGBA(image.Rect(0, 0, 2, 1))
	copy(frame.Pix, []byte{1, 2, 3, 255, 4, 5, 6, 255})
	pixels := make([]uint32, 3)
	pack(pixels, vk.Extent2D{Width: 3, Height: 1}, frame, false)
	if !slices.Equal(pixels, []uint32{0xff030201, 0xff060504, 0xff000000}) {
		t.Errorf("RGBA, wider: %x", pixels)
	}
	pack(pixels, vk.Extent2D{Width: 1, Height: 3}, frame, true)
	if !slices.Equal(pixels, []uint32{0xff010203, 0xff000000, 0xff000000}) {
		t.Errorf("BGRA, narrower and taller: %x", pixels)
	}
}
