package gpu

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// openTrial opens a device under the validation layer. Unless the trial listens itself, a complaint fails the test.
func openTrial(t *testing.T, conditions trial) *device {
	t.Helper()
	if _, err := Devices(); err != nil {
		testenv.Missing(t, "a Vulkan driver", "mesa-vulkan-drivers")
	}
	if conditions.complain == nil {
		conditions.complain = func(message string) { t.Error(message) }
	}
	d, err := open(Options{Device: os.Getenv("BIPOLE_TEST_DEVICE"), AllowSoftware: true}, conditions)
	if errors.Is(err, vk.Result(vk.ErrorLayerNotPresent)) {
		testenv.Missing(t, "the validation layer", "vulkan-validationlayers")
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.Close() }) // the layer reports leaks here
	return d
}

func minimumLimits(l *gpuplan.Limits) { *l = gpuplan.Minimum }

// guarded runs a program in memory full of NaN. A read outside an
// image then spoils the result, and a write outside one is found. Its device has a Margin and no staging.
type guarded struct{ *device }

func (g guarded) Run(ctx context.Context, program *op.Program, in, out []compute.Image) (compute.Timing, error) {
	plan, err := g.plan(program)
	if err != nil {
		return compute.Timing{}, err
	}
	l := g.lanes.idle[len(g.lanes.idle)-1]
	if err := l.prepare(plan); err != nil {
		return compute.Timing{}, err
	}
	guard := float32(math.NaN())
	for i, size := range plan.Blocks[gpuplan.Working] {
		samples := l.blocks.mapped(gpuplan.Range{Block: i, Size: size})
		for j := range samples {
			samples[j] = guard
		}
	}
	timing, err := g.device.Run(ctx, program, in, out)
	if err != nil {
		return timing, err
	}
	for _, submission := range plan.Submissions {
		for _, c := range submission {
			samples, margin := l.blocks.mapped(c.Result), g.limits.Margin
			if slices.ContainsFunc(samples[:margin], hostimage.Finite) || slices.ContainsFunc(samples[len(samples)-margin:], hostimage.Finite) {
				return timing, fmt.Errorf("%s wrote outside its result", plan.Shaders[c.Shader].Name)
			}
		}
	}
	for i, at := range plan.Outputs {
		at.Offset, at.Size = at.Offset+at.Size, 4*g.limits.Margin
		if slices.ContainsFunc(l.blocks.mapped(at), hostimage.Finite) {
			return timing, fmt.Errorf("a shader wrote just past output %d", i)
		}
	}
	return timing, nil
}

// job is a small program with an input, and the reference's answer.
type job struct {
	program  *op.Program
	in, want []compute.Image
}

func newJob(t *testing.T, width, height int, seed uint32) job {
	input := compute.NewImage(width, height, 1)
	for i := range input.Pix {
		input.Pix[i] = op.Random(i, 0, 0, seed)
	}
	graph := hostimage.Graph(func(in []*op.Image) []*op.Image { return []*op.Image{op.Blur(op.Blur(op.Blur(in[0], 1), 1), 1)} })
	want, err := hostimage.Evaluate(t.Context(), reference.Open(), graph, input)
	if err != nil {
		t.Fatal(err)
	}
	return job{graph.Program(input), []compute.Image{input}, want}
}

var errWrong = errors.New("the result is wrong")

func (j job) run(ctx context.Context, d compute.Device) (compute.Timing, error) {
	got := hostimage.Allocate(j.program.Outputs)
	timing, err := d.Run(ctx, j.program, j.in, got)
	if err == nil && !slices.EqualFunc(got[0].Pix, j.want[0].Pix, func(a, b float32) bool { return max(a-b, b-a) < 1e-5 }) {
		err = errWrong
	}
	return timing, err
}
