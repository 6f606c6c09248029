package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
	_ "github.com/bipole/bipole/shaders" // fills gpuplan.ShaderFiles
)

// compiler is RADV's null device, which makes pipelines and cannot run them.
type compiler struct {
	instance *vk.Instance
	device   *vk.Device
	layout   vk.Layout
	listings string // a folder, or empty
	known    map[string]compiled
}

// resources are what a pipeline takes of a card.
type resources struct {
	vector, scalar int64 // registers
	shared         int64 // bytes
	waves          int64 // that a SIMD holds at once
	spills         int64 // registers, and bytes of scratch memory
}

type compiled struct {
	resources
	lanes   int // in a wave
	listing listing
}

func openCompiler(family, listings string) (*compiler, error) {
	drivers, _ := filepath.Glob("/usr/share/vulkan/icd.d/radeon_icd*.json")
	if len(drivers) == 0 {
		return nil, errors.New("RADV is missing: apt-get install mesa-vulkan-drivers")
	}
	list := strings.Join(drivers, ":")
	for name, value := range map[string]string{"VK_ICD_FILENAMES": list, "VK_DRIVER_FILES": list, "RADV_FORCE_FAMILY": family, "MESA_SHADER_CACHE_DISABLE": "true"} {
		if err := os.Setenv(name, value); err != nil {
			return nil, err
		}
	}
	instance, err := vk.NewInstance(vk.InstanceOptions{})
	if err != nil {
		return nil, err
	}
	c := &compiler{instance: instance, listings: listings, known: map[string]compiled{}}
	physical, err := instance.PhysicalDevices()
	if err == nil && len(physical) == 0 {
		err = fmt.Errorf("RADV has no device for %s", family)
	}
	if err == nil {
		c.device, err = physical[0].Open([]vk.Queues{{Count: 1}}, vk.Inspection)
	}
	if err == nil {
		types := append([]uint32{vk.DescriptorTypeUniformBuffer}, slices.Repeat([]uint32{vk.DescriptorTypeStorageBuffer}, gpuplan.Discrete.StorageBuffers)...)
		c.layout, err = c.device.NewLayout(types, gpuplan.PushBytes)
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *compiler) close() {
	if c.device != nil {
		c.device.Destroy(c.layout.Pipeline, c.layout.Set)
		c.device.Close()
	}
	c.instance.Destroy()
}

func (c *compiler) compile(shader gpuplan.Shader) (compiled, error) {
	if made, ok := c.known[shader.Key]; ok {
		return made, nil
	}
	code, err := shader.Code()
	if err != nil {
		return compiled{}, err
	}
	pipeline, err := c.device.NewPipeline(0, c.layout, code, shader.Constants)
	if err != nil {
		return compiled{}, fmt.Errorf("%s: %w", shader.Key, err)
	}
	defer c.device.Destroy(pipeline)
	numbers, err := c.device.Statistics(pipeline)
	texts, errTexts := c.device.Listings(pipeline)
	if err := errors.Join(err, errTexts); err != nil {
		return compiled{}, err
	}
	number := func(name string) int64 {
		n, ok := numbers[name]
		if !ok {
			err = fmt.Errorf("RADV does not report %q", name)
		}
		return n
	}
	const lanes = 64 // RADV's choice for compute shaders on every chip
	made := compiled{resources{
		number("VGPRs"), number("SGPRs"), number("LDS size"), number("Subgroups per SIMD"),
		number("Spilled VGPRs") + number("Spilled SGPRs") + number("Scratch size"),
	}, lanes, parseListing(texts["Assembly"])}
	if err == nil && c.listings != "" {
		err = os.WriteFile(filepath.Join(c.listings, shader.Key+".s"), []byte(texts["Assembly"]), 0o666)
	}
	c.known[shader.Key] = made
	return made, err
}
