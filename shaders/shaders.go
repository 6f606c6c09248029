// Package shaders holds the GLSL of the Vulkan backend, and the SPIR-V that glslc
// makes of it. It serves package gpu, and exports nothing.
package shaders

import (
	"embed"

	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

// Inlining is left to the driver, which knows the specialisation constants.

//go:generate -command glslc glslc --target-env=vulkan1.1 -Werror
//go:generate glslc coupled.comp -DACROSS=11 -DDOWN=11 -o spirv/coupled_11.spv
//go:generate glslc coupled.comp -DACROSS=24 -DDOWN=21 -o spirv/coupled_24.spv
//go:generate glslc dense.comp -o spirv/dense.spv
//go:generate glslc diffusion.comp -DACROSS=11 -DDOWN=11 -o spirv/diffusion_11.spv
//go:generate glslc diffusion.comp -DACROSS=22 -DDOWN=23 -o spirv/diffusion_22.spv
//go:generate glslc filter.comp -DWINDOW=0 -o spirv/filter_0.spv
//go:generate glslc filter.comp -DWINDOW=48 -o spirv/filter_48.spv
//go:generate glslc filter.comp -DWINDOW=64 -o spirv/filter_64.spv
//go:generate glslc peak.comp -o spirv/peak.spv
//go:generate glslc reduction.comp -o spirv/reduction.spv
//go:generate glslc separable.comp -DROWS=0 -o spirv/separable_0.spv
//go:generate glslc separable.comp -DROWS=48 -o spirv/separable_48.spv
//go:generate glslc separable.comp -DROWS=96 -o spirv/separable_96.spv
//go:generate glslc separable.comp -DROWS=128 -o spirv/separable_128.spv
//go:generate glslc separable_long.comp -o spirv/separable_long.spv

//go:embed spirv/*.spv
var compiled embed.FS

func init() { gpuplan.ShaderFiles = compiled }
