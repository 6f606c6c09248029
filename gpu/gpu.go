// Package gpu is the backend that runs models on a GPU, through Vulkan 1.1 compute
// shaders. It loads Vulkan at run time, so a program that imports it needs no cgo,
// and still starts on a machine that has none.
package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// Options chooses a device. The zero value takes the best hardware GPU, a discrete one first.
type Options struct {
	// Device is an index from [Devices], or a part of a name in any case.
	Device string
	// AllowSoftware accepts a driver that runs on the CPU. Hardware still comes first.
	AllowSoftware bool
}

// Description is one device that Vulkan offers.
type Description struct {
	Index    int    `json:"index"`
	Name     string `json:"name"`
	Kind     string `json:"kind"`               // "discrete", "integrated", "virtual", "other" or "software"
	Vulkan   string `json:"vulkan"`             // the version, such as "1.3"
	Memory   int64  `json:"memory"`             // bytes
	Driver   string `json:"driver"`             // the maker, the chip and the driver's build, as opaque text
	Bus      string `json:"bus,omitempty"`      // the PCI address, if the driver tells
	Unusable string `json:"unusable,omitempty"` // why Open refuses it
}

// kinds is in order of preference.
var kinds = []string{"discrete", "integrated", "virtual", "other", software}

const software = "software"

// Devices lists the Vulkan devices. If there is none, the error says why.
func Devices() ([]Description, error) {
	instance, physical, err := connect(nil)
	if err != nil {
		return nil, err
	}
	defer instance.Destroy()
	return describe(physical), nil
}

// Open opens a device. Once a run has failed because the device was lost, all later ones fail too.
func Open(options Options) (compute.Device, error) {
	d, err := open(options, trial{})
	if err != nil {
		return nil, err
	}
	return d, nil
}

func connect(complain func(string)) (*vk.Instance, []*vk.PhysicalDevice, error) {
	instance, err := vk.NewInstance(vk.InstanceOptions{Complain: complain})
	if err != nil {
		return nil, nil, fmt.Errorf("cannot start Vulkan: %w", err)
	}
	physical, err := instance.PhysicalDevices()
	if err != nil || len(physical) == 0 {
		instance.Destroy()
		return nil, nil, fmt.Errorf("no Vulkan driver found a device: %w", cmp.Or(err, errors.New("the list is empty")))
	}
	return instance, physical, nil
}

func describe(physical []*vk.PhysicalDevice) []Description {
	kindOf := map[uint32]string{
		vk.PhysicalDeviceTypeDiscreteGpu: "discrete", vk.PhysicalDeviceTypeIntegratedGpu: "integrated",
		vk.PhysicalDeviceTypeVirtualGpu: "virtual", vk.PhysicalDeviceTypeCpu: software,
	}
	all := make([]Description, len(physical))
	for i, p := range physical {
		major, minor := p.Version()
		all[i] = Description{
			Index: i, Name: p.Name(), Kind: cmp.Or(kindOf[p.DeviceType], "other"),
			Vulkan: fmt.Sprintf("%d.%d", major, minor), Memory: largestHeap(&p.Memory), Driver: driverOf(p), Bus: p.Bus(),
		}
		if major == 1 && minor < 1 {
			all[i].Unusable = "its driver is older than Vulkan 1.1"
		} else if computeFamily(p.Families) < 0 {
			all[i].Unusable = "it cannot run compute shaders"
		}
	}
	return all
}

func driverOf(p *vk.PhysicalDevice) string {
	return fmt.Sprintf("%x-%x-%x-%x", p.VendorID, p.DeviceID, p.DriverVersion, p.PipelineCacheUUID)
}

// Choose picks from a list of [Devices] the one that Open would.
func Choose(all []Description, options Options) (Description, error) {
	named := matching(all, strings.TrimSpace(options.Device))
	if len(named) == 0 {
		var names []string
		for _, d := range all {
			names = append(names, fmt.Sprintf("%d: %s", d.Index, d.Name))
		}
		return Description{}, fmt.Errorf("no Vulkan device matches %q; choose from %s", options.Device, strings.Join(names, "; "))
	}
	slices.SortStableFunc(named, func(a, b Description) int { return slices.Index(kinds, a.Kind) - slices.Index(kinds, b.Kind) })
	for _, d := range named {
		if d.Unusable == "" && (d.Kind != software || options.AllowSoftware) {
			return d, nil
		}
	}
	if best := named[0]; best.Unusable != "" {
		return Description{}, fmt.Errorf("the Vulkan device %s cannot be used: %s", best.Name, best.Unusable)
	}
	return Description{}, fmt.Errorf("no hardware GPU: the Vulkan device %s runs in software", named[0].Name)
}

// matching reads a number of one or two digits as an index, and a longer one, such as 4090, as part of a name.
func matching(all []Description, wanted string) []Description {
	index, err := strconv.Atoi(wanted)
	return slices.DeleteFunc(slices.Clone(all), func(d Description) bool {
		if err == nil && len(wanted) <= 2 {
			return d.Index != index
		}
		return !strings.Contains(strings.ToLower(d.Name), strings.ToLower(wanted))
	})
}

// computeFamily picks the queue family, or is −1. One with timestamps is best, then one with a queue for each lane.
func computeFamily(families []vk.QueueFamilyProperties) int {
	best, bestScore := -1, 0
	for i, family := range families {
		score := int(min(family.QueueCount, lanes) + lanes*min(family.TimestampValidBits, 1))
		if family.QueueFlags&vk.QueueComputeBit != 0 && score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// transferFamily picks a family that only copies, which a card serves with engines of their own, or is −1.
func transferFamily(families []vk.QueueFamilyProperties) int {
	return slices.IndexFunc(families, func(family vk.QueueFamilyProperties) bool {
		return family.QueueCount > 0 && family.QueueFlags&^vk.QueueSparseBindingBit == vk.QueueTransferBit
	})
}
