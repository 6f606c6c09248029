package shaders

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/bench"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/lab/conform"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

// side gives kernels both their paths.
const side = 160

// pipe gives a shader to a tool, and returns what that prints.
func pipe(t *testing.T, shader gpuplan.Shader, tool string, args ...string) string {
	t.Helper()
	words, err := shader.Code()
	if err != nil {
		t.Fatal(err)
	}
	module, _ := binary.Append(nil, binary.LittleEndian, words)
	command := exec.CommandContext(t.Context(), tool, append(args, "-")...)
	command.Stdin = bytes.NewReader(module)
	said, err := command.CombinedOutput()
	if err != nil {
		t.Errorf("%s: %s: %v: %s", shader.Name, tool, err, said)
	}
	return string(said)
}

// metalFault says what MoltenVK would do wrong with a shader, if anything.
func metalFault(t *testing.T, shader gpuplan.Shader) string {
	t.Helper()
	switch source := pipe(t, shader, testenv.Tool(t, "spirv-cross", "spirv-cross"), "--msl", "--msl-version", "20100"); {
	case strings.Contains(source, "#define SPIRV_CROSS_CONSTANT_ID"):
		return "sizes an array by a specialisation constant"
	case strings.Contains(source, "optnone"):
		return "turns Metal's optimiser off"
	}
	return ""
}

func check(t *testing.T, shaders map[string]gpuplan.Shader) {
	t.Helper()
	if len(shaders) == 0 {
		t.Fatal("no shaders")
	}
	for _, shader := range shaders {
		pipe(t, shader, testenv.Tool(t, "spirv-val", "spirv-tools"), "--target-env", "vulkan1.1")
		if fault := metalFault(t, shader); fault != "" {
			t.Errorf("%s %s", shader.Name, fault)
		}
	}
}

// kernelsOf plans programs, and returns the shaders that are written for them.
func kernelsOf(t *testing.T, precise bool, programs ...*op.Program) map[string]gpuplan.Shader {
	t.Helper()
	limits, kernels := gpuplan.Discrete, map[string]gpuplan.Shader{}
	limits.Precise = precise
	for _, program := range programs {
		plan, err := gpuplan.New(program, limits)
		if err != nil {
			t.Fatal(err)
		}
		for _, shader := range plan.Shaders {
			if shader.Constants == nil {
				kernels[shader.Name] = shader
			}
		}
	}
	return kernels
}

func TestCompiledShadersAreValidAndSuitMetal(t *testing.T) {
	files, _ := fs.Glob(compiled, "spirv/*.spv")
	shaders := map[string]gpuplan.Shader{}
	for _, file := range files {
		shaders[file] = gpuplan.Shader{Name: strings.TrimSuffix(path.Base(file), ".spv")}
	}
	check(t, shaders)
}

func TestTheOperationsKernelsAreValidAndSuitMetal(t *testing.T) {
	var programs []*op.Program
	for _, c := range conform.Cases {
		var inputs []*op.Image
		for _, planes := range c.Planes {
			inputs = append(inputs, op.Input(op.Shape{Width: side, Height: side, Planes: planes}))
		}
		programs = append(programs, op.NewProgram(inputs, c.Graph(inputs)...))
	}
	check(t, kernelsOf(t, false, programs...))
}

func TestTheModelsKernelsAreValidAndSuitMetal(t *testing.T) {
	testenv.Heavy(t)
	var all []*op.Program
	for _, entry := range catalog.Entries() {
		jobs := []catalog.Job{entry.Prepare(side, side)}
		if entry.Scene != nil {
			jobs = append(jobs, entry.Scene(4*side))
		}
		for _, job := range jobs {
			programs, err := bench.Programs(t.Context(), job)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, programs...)
		}
	}
	check(t, kernelsOf(t, false, all...))
}

func TestAPreciseKernelWouldNotSuitMetal(t *testing.T) {
	in := op.Input(op.Shape{Width: 1, Height: 1, Planes: 1})
	faults := 0
	for _, kernel := range kernelsOf(t, true, op.NewProgram([]*op.Image{in}, op.Map(in.Shape, in.At().Plus(1)))) {
		if metalFault(t, kernel) != "" {
			faults++
		}
	}
	if faults != 1 {
		t.Errorf("%d kernels are at fault, want the one", faults)
	}
}
