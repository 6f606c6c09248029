package gpu

import (
	"strings"
	"testing"
	"time"

	"github.com/bipole/bipole/internal/vulkan/vk"
)

func TestChoiceOfDevice(t *testing.T) {
	all := []Description{
		{Index: 0, Name: "llvmpipe", Kind: "software"},
		{Index: 1, Name: "Intel UHD 630", Kind: "integrated"},
		{Index: 2, Name: "GeForce 610", Kind: "discrete", Unusable: "too old"},
		{Index: 3, Name: "GeForce RTX 4090", Kind: "discrete"},
	}
	for _, c := range []struct {
		all     []Description
		options Options
		want    string // the name, or a part of the error
	}{
		{all, Options{}, "GeForce RTX 4090"},
		{all, Options{AllowSoftware: true}, "GeForce RTX 4090"},
		{all[:3], Options{AllowSoftware: true}, "Intel UHD 630"},
		{all, Options{Device: " intel "}, "Intel UHD 630"},
		{all, Options{Device: "geforce"}, "GeForce RTX 4090"},
		{all, Options{Device: "4090"}, "GeForce RTX 4090"},
		{all, Options{Device: "0", AllowSoftware: true}, "llvmpipe"},
		{all, Options{Device: "0"}, "error: no hardware GPU: the Vulkan device llvmpipe"},
		{all[:1], Options{}, "error: no hardware GPU"},
		{all, Options{Device: "2"}, "error: the Vulkan device GeForce 610 cannot be used: too old"},
		{all, Options{Device: "4"}, `error: no Vulkan device matches "4"; choose from 0: llvmpipe; 1: Intel`},
	} {
		chosen, err := Choose(c.all, c.options)
		got := chosen.Name
		if err != nil {
			got = "error: " + err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%+v gave %q, want %q", c.options, got, c.want)
		}
	}
}

func TestChoiceOfMemoryType(t *testing.T) {
	const local, host, cached, lazy, deviceUncached = deviceLocal, mappable, mappable | hostCached, 0x10, 0xc0
	for _, c := range []struct {
		name             string
		kind             uint32
		types            []uint32
		allowed          uint32
		private, staging int
		staged           bool
	}{
		{"a card with a small window", vk.PhysicalDeviceTypeDiscreteGpu, []uint32{0, local | host, local, host, cached}, 0xff, 2, 4, true},
		{"a type that the buffer refuses", vk.PhysicalDeviceTypeDiscreteGpu, []uint32{local, local, host, cached}, 0b0110, 1, 2, true},
		{"types for debugging", vk.PhysicalDeviceTypeDiscreteGpu, []uint32{local | deviceUncached, cached | deviceUncached, local, host}, 0xff, 2, 3, true},
		{"a card that maps all its memory", vk.PhysicalDeviceTypeDiscreteGpu, []uint32{local | cached, cached}, 0xff, 0, 1, true},
		{"unified memory", vk.PhysicalDeviceTypeIntegratedGpu, []uint32{local, local | host, local | cached}, 0xff, 0, 2, false},
		{"unified but not cached", vk.PhysicalDeviceTypeIntegratedGpu, []uint32{local | lazy, local | host, cached}, 0xff, 1, 2, true},
		{"cached but not coherent", vk.PhysicalDeviceTypeIntegratedGpu, []uint32{local | vk.MemoryPropertyHostVisibleBit | hostCached, local | host}, 0xff, 0, 1, true},
		{"nothing to map", vk.PhysicalDeviceTypeDiscreteGpu, []uint32{local, host}, 0b01, 0, -1, true},
	} {
		var p vk.PhysicalDevice
		p.DeviceType, p.Memory.MemoryTypeCount = c.kind, uint32(len(c.types))
		for i, flags := range c.types {
			p.Memory.MemoryTypes[i].PropertyFlags = flags
		}
		private, staging := memoryType(&p.Memory, c.allowed, privateMemory), memoryType(&p.Memory, c.allowed, stagingMemory)
		if private != c.private || staging != c.staging || needsStaging(&p) != c.staged {
			t.Errorf("%s: private %d, staging %d, staged %v", c.name, private, staging, needsStaging(&p))
		}
	}
}

func TestChoiceOfQueueFamily(t *testing.T) {
	family := func(flags, queues, bits uint32) vk.QueueFamilyProperties {
		return vk.QueueFamilyProperties{QueueFlags: flags, QueueCount: queues, TimestampValidBits: bits}
	}
	families := []vk.QueueFamilyProperties{family(4, 2, 64), family(6, 8, 0), family(7, 1, 64), family(6, 4, 64)}
	for count, want := range []int{-1, -1, 1, 2, 3} {
		if got := computeFamily(families[:count]); got != want {
			t.Errorf("family %d of the first %d, want %d", got, count, want)
		}
	}
}

func TestOnlyAFamilyThatDoesNothingElseTakesTheTransfers(t *testing.T) {
	const graphics, compute, transfer, sparse, video = 1, 2, 4, 8, 32
	for want, flags := range map[int][]uint32{
		-1: {graphics | compute | transfer, compute | transfer, transfer | video},
		1:  {graphics | compute | transfer | sparse, transfer | sparse, compute | transfer | sparse},
		2:  {graphics | compute | transfer, compute | transfer, transfer},
	} {
		var families []vk.QueueFamilyProperties
		for _, f := range flags {
			families = append(families, vk.QueueFamilyProperties{QueueFlags: f, QueueCount: 1})
		}
		if got := transferFamily(families); got != want {
			t.Errorf("of %v it takes %d, want %d", flags, got, want)
		}
	}
}

func TestTimestampsWrapRound(t *testing.T) {
	if got := elapsed(1<<36-10, 30, 36, 2.5); got != 100*time.Nanosecond {
		t.Errorf("%v across the wrap", got)
	}
	if got := elapsed(30, 29, 64, 1); got != 0 {
		t.Errorf("%v backwards", got)
	}
}
