package gpuplan

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/conform"
	"github.com/bipole/bipole/internal/op"
)

type images = []*op.Image

func square(side, planes int) *op.Image {
	return op.Input(op.Shape{Width: side, Height: side, Planes: planes})
}

func mustPlan(t *testing.T, limits Limits, inputs images, outputs ...*op.Image) *Plan {
	t.Helper()
	plan, err := New(op.NewProgram(inputs, outputs...), limits)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// The validation layer does not look across submissions, nor at limits that the test's device exceeds.
func TestPlansKeepTheLimitsAndOrderEveryConflict(t *testing.T) {
	limits := Minimum
	limits.Submission /= 20
	for _, c := range conform.Cases {
		var inputs images
		for _, planes := range c.Planes {
			inputs = append(inputs, square(801, planes))
		}
		plan := mustPlan(t, limits, inputs, c.Graph(inputs)...)
		var unordered []Command
		for _, command := range slices.Concat(plan.Submissions...) {
			if command.Barrier {
				unordered = nil
			}
			for _, earlier := range unordered {
				if earlier.Result.overlaps(command.Result) || slices.ContainsFunc(command.Sources, earlier.Result.overlaps) ||
					slices.ContainsFunc(earlier.Sources, command.Result.overlaps) {
					t.Fatalf("%s: no barrier between %+v and %+v", c.Name, earlier, command)
				}
			}
			unordered = append(unordered, command)
			if 1+len(command.Sources) > limits.StorageBuffers || 4*len(command.Push) > PushBytes || slices.Max(command.Groups[:]) > limits.Groups {
				t.Fatalf("%s: %+v is past the limits", c.Name, command)
			}
			for _, at := range append([]Range{command.Result, command.Uniform}, command.Sources...) {
				if at.Offset%alignment != 0 || at.Size > limits.BindingBytes {
					t.Fatalf("%s: cannot bind %+v", c.Name, at)
				}
			}
		}
	}
}

func TestCountsOfASmallProgram(t *testing.T) {
	const pixels = 64 * 64
	in, unread := square(64, 1), square(64, 1)
	a, b := op.Map(in.Shape, in.At().Sqrt()), op.Map(in.Shape, in.At().Times(2))
	got := mustPlan(t, Discrete, images{in, unread}, a, b, op.Map(in.Shape, a.At().MulAdd(b.At(), in.At()))).Counts
	// a and b need no barrier between them. One comes before their sum, and one before the host. Two kernels share a table.
	want := Counts{Dispatches: 3, Barriers: 2, Submissions: 1, BusBytes: 4*4*pixels + 2*alignment, MemoryBytes: (4+2+2+4)*4*pixels + 2*alignment, Flops: 4 * pixels}
	if got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestCountsOfAFusedProgram(t *testing.T) {
	const pixels = 64 * 64
	coarse, fine := square(32, 1), square(64, 3)
	grown := op.Grow(coarse, 2, op.Tent, fine.Shape)
	filtered := op.Bank(fine, []op.Kernel{{{DX: 1, Weight: 1}, {Plane: 1, Weight: 1}}})
	got := mustPlan(t, Discrete, images{coarse, fine}, op.Map(grown.Shape, grown.At().Add(filtered.At()).Add(fine.Plane(0)))).Counts
	// The one dispatch reads the coarse image and two planes of the fine one. There are four sums of two taps: two rows, their column, and the filter.
	const bus = pixels + 4*3*pixels + 4*pixels + alignment
	want := Counts{Dispatches: 1, Barriers: 1, Submissions: 1, BusBytes: bus, MemoryBytes: bus + pixels + 4*(2+1)*pixels, Flops: (4*3 + 2) * pixels}
	if got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestWhatIsFused(t *testing.T) {
	in := square(512, 12)
	root := func() *op.Image { return op.Map(in.Shape, in.At().Sqrt()) }
	var scattered []op.Kernel // a pixel of its own for each plane
	for k := range in.Planes {
		scattered = append(scattered, []op.Tap{{DX: k, Plane: k, Weight: 1}})
	}
	mean := op.BoxMean(op.Map(in.WithPlanes(1), in.Plane(0).Add(in.Plane(1))), 1)
	for name, c := range map[string]struct {
		output *op.Image
		passes int
	}{
		"a formula into a formula":            {op.Map(in.Shape, root().Near(1, 0).Plus(1)), 1},
		"a formula into a shrinking":          {op.Shrink(root(), 2, op.Box), 1},
		"a list of constants":                 {op.Map(in.Shape, op.Stack(op.Shape{Width: 1, Height: 1, Planes: 1}, op.K(1), op.K(2)).At().Mul(in.At())), 1},
		"a bank of many planes into a fold":   {op.Fold(op.Greatest, in.WithPlanes(96), op.Bank(in, slices.Repeat([]op.Kernel{{{DX: 3, Weight: 1}}}, 96)).At()), 1},
		"not under many taps":                 {op.BoxMean(op.Map(in.Shape, in.At().Exp().Sigmoid().Log().Sqrt()), 2), 2},
		"not with shared work at many pixels": {op.Bank(op.Map(in.Shape, in.At().Mul(mean.At())), scattered), 2},
		"not into a gather":                   {op.Map(in.Shape, root().Gather(op.Y(), op.X(), op.Layer())), 2},
		"not into a shader of its own":        {op.Blur(root(), 2), 2},
	} {
		if got := len(mustPlan(t, Discrete, images{in}, c.output).Passes); got != c.passes {
			t.Errorf("%s: %d passes, want %d", name, got, c.passes)
		}
	}
}

// selftest relies on this: it is all that a new card is held to.
func TestTheSharedTableTakesBothPathsOfEveryShader(t *testing.T) {
	taken := map[string][2]bool{}
	for _, c := range conform.Cases {
		for _, size := range conform.Sizes {
			var inputs images
			for _, planes := range c.Planes {
				inputs = append(inputs, op.Input(op.Shape{Width: size[0], Height: size[1], Planes: planes}))
			}
			plan := mustPlan(t, Discrete, inputs, c.Graph(inputs)...)
			for _, p := range plan.Passes {
				name := strings.TrimRight(plan.Shaders[p.Shader].Name, "_0123456789")
				if plan.Shaders[p.Shader].kernel != nil {
					name = "kernel"
				}
				taken[name] = [2]bool{taken[name][0] || p.Paths[0].Groups > 0, taken[name][1] || p.Paths[1].Groups > 0}
			}
		}
	}
	both, border := [2]bool{true, true}, [2]bool{false, true}
	// A diffusion's tile is too large to lie inside those sizes, so package gpu tests that.
	want := map[string][2]bool{"kernel": both, "separable": both, "separable_long": both, "filter": both, "dense": border, "diffusion": border, "coupled": border, "reduction": border}
	if !maps.Equal(taken, want) {
		t.Errorf("the paths taken are %v", taken)
	}
}

func TestLongWorkIsSplitAcrossSubmissions(t *testing.T) {
	in, links := square(4096, 1), square(4096, 3)
	kernel := make(op.Kernel, 10000)
	for i := range kernel {
		kernel[i] = op.Tap{DX: i % 100, DY: i / 100, Weight: 1}
	}
	for name, output := range map[string]*op.Image{"many passes": op.Jacobi(in, links, in, 800), "one pass": op.Bank(in, []op.Kernel{kernel})} {
		counts := mustPlan(t, Discrete, images{in, links}, output).Counts
		each := (float64(counts.Flops)/modestFlops + float64(counts.MemoryBytes)/modestBandwidth) / float64(counts.Submissions)
		if budget := Discrete.Submission.Seconds(); each > budget || each < budget/2 {
			t.Errorf("%s: %d submissions, estimated at %.3f s each", name, counts.Submissions, each)
		}
	}
}

func TestAnIterationReusesMemoryAndPipelines(t *testing.T) {
	in := op.Input(op.Shape{Width: 450, Height: 375, Planes: 64})
	state := in
	for i := range 1000 {
		state = op.Map(in.Shape, op.Blur(state, 1).Near(1, 0).Times(float64(i)).Add(op.Uniform(uint32(i))).Add(in.At()))
	}
	plan := mustPlan(t, Minimum, images{in}, state)
	if copies := plan.Bytes(Working) / int64(4*in.Len()); copies > 3 || len(plan.Shaders) != 2 {
		t.Errorf("%d copies of the volume, and %d pipelines", copies, len(plan.Shaders))
	}
}

func TestWhatCannotBeBoundIsTooLarge(t *testing.T) {
	var inputs images
	var terms []op.Expr
	for range 4 {
		inputs = append(inputs, square(5000, 1)) // a block each
		terms = append(terms, inputs[len(inputs)-1].At())
	}
	huge := square(6000, 1)
	for _, program := range []*op.Program{op.NewProgram(inputs, op.Map(inputs[0].Shape, op.Sum(terms...))), op.NewProgram(images{huge}, op.Blur(huge, 1))} {
		if _, err := New(program, Minimum); !errors.Is(err, compute.ErrTooLarge) {
			t.Errorf("at the minimum limits: %v", err)
		}
		if _, err := New(program, Discrete); err != nil {
			t.Errorf("on a discrete card: %v", err)
		}
	}
}
