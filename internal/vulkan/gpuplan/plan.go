// Package gpuplan turns a program into the commands that run it on a GPU: which
// shaders, on which ranges of memory, with which barriers, in which submissions.
//
// A plan is plain data and needs no Vulkan. Package gpu carries it out, and
// `bipole bench` reads its [Counts]. Formulas and small filters are fused into kernels, whose
// SPIR-V the plan writes. Each other operation's file matches its shader's.
package gpuplan

import (
	"fmt"
	"slices"
	"time"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

// Limits is what a plan may assume of the device.
type Limits struct {
	BindingBytes   int  // the largest storage buffer binding, and so the largest image and block
	StorageBuffers int  // for one shader
	Invocations    int  // in a workgroup
	Groups         int  // on an axis of a dispatch
	Staging        bool // the host cannot reach the working memory
	// Precise has kernels keep the order of a formula's arithmetic. Under Metal that turns the optimiser off.
	Precise bool
	// Submission is the most that one submission should take on a modest card.
	Submission time.Duration
	// Margin is for tests: it leaves this many untouched samples, a multiple of 64,
	// on both sides of every image and inside its binding. No memory is then reused.
	Margin int
	// OnlyPath is for counting instructions: with 1 + the index of a [Path], shaders keep only that one, and must not be run.
	OnlyPath int
}

// Minimum is what Vulkan 1.1 guarantees.
var Minimum = Limits{BindingBytes: 128 << 20, StorageBuffers: 4, Invocations: 128, Groups: 65535, Staging: true, Precise: true, Submission: 100 * time.Millisecond}

// Discrete is a typical discrete card. Plans gain nothing from higher limits.
var Discrete = Limits{BindingBytes: 1 << 30, StorageBuffers: 1 + op.MaxSources, Invocations: 512, Groups: 65535, Staging: true, Precise: true, Submission: 100 * time.Millisecond}

// Sources is the number of storage buffers that a shader reads from.
func (l Limits) Sources() int {
	if l.StorageBuffers > op.MaxSources {
		return op.MaxSources
	}
	return Minimum.StorageBuffers - 1
}

// PushBytes is the most push constants that a dispatch has.
const PushBytes = 128

// Space is a kind of memory.
type Space int

// The spaces.
const (
	Working Space = iota // images
	Staging              // the host's copies of inputs and outputs
	Tables               // weights and constants, in one block
	Spaces               // their number
)

// Range is some bytes of one block. The zero Range is none.
type Range struct {
	Space               Space
	Block, Offset, Size int
}

func (r Range) end() int { return r.Offset + r.Size }

func (r Range) overlaps(s Range) bool {
	return r.Space == s.Space && r.Block == s.Block && r.Offset < s.end() && s.Offset < r.end()
}

// Command is a dispatch, or a copy from Sources[0] to Result.
type Command struct {
	Barrier bool // all earlier commands must finish first
	Result  Range
	Sources []Range

	Shader  int // in Plan.Shaders
	Uniform Range
	Push    []uint32
	Groups  [3]int
}

// Path is one way through a pass's shader: the first is the interior's, and the second that of all other workgroups.
type Path struct {
	Groups int
	// Rounds is how often an invocation runs the body of each loop, on average, in the order that the loops start.
	Rounds []float64
}

// Pass describes one shader's run over its whole grid, for reports.
type Pass struct {
	Shader      int // in Plan.Shaders
	Makes       op.Shape
	Invocations int // in a workgroup
	Paths       [2]Path
	MemoryBytes int64
}

// Plan is all that one run of a program does. It serves any program of that one's structure.
type Plan struct {
	Blocks     [Spaces][]int // the bytes of each
	Shaders    []Shader
	TableInput Range   // where the host writes, with FillTables
	Inputs     []Range // the same; none for an input that nothing reads
	Outputs    []Range // where the host reads
	// The uploads, each submission of dispatches and the downloads follow each other. Each ends before the next starts.
	Uploads, Downloads []Command
	Submissions        [][]Command
	Passes             []Pass
	Counts             Counts

	tables []word
}

// Counts is the work of one run.
type Counts struct {
	Dispatches  int `json:"dispatches"`
	Barriers    int `json:"barriers"`
	Submissions int `json:"submissions"`
	// BusBytes is the upload and the download, tables included.
	BusBytes int64 `json:"bus_bytes"`
	// MemoryBytes is the traffic in device memory, given a cache that lets each dispatch fetch a sample only once.
	MemoryBytes int64 `json:"memory_bytes"`
	// Flops counts a multiply-add as two. It includes padding and repeated rims, but no address arithmetic.
	Flops int64 `json:"flops"`
}

// Bytes is the size of all the blocks of a space.
func (p *Plan) Bytes(space Space) (total int64) {
	for _, size := range p.Blocks[space] {
		total += int64(size)
	}
	return total
}

// New plans a program. The error wraps compute.ErrTooLarge if the limits rule it out.
func New(program *op.Program, limits Limits) (*Plan, error) {
	b := newBuilder(limits)
	inputs, outputs := make([]*buffer, len(program.Inputs)), make([]*buffer, len(program.Outputs))
	for i, input := range program.Inputs {
		inputs[i] = newBuffer(input.Shape)
		b.buffers[input] = inputs[i]
	}
	for i, step := range program.Steps {
		b.steps[step.Op] = i
	}
	b.fusion = fuse(program, limits.Sources())
	stored := slices.DeleteFunc(slices.Clone(program.Steps), func(step *op.Image) bool { return b.fusion.fused[step] })
	for _, step := range stored {
		b.buffers[step] = newBuffer(step.Shape)
	}
	// Writing the kernels is most of the time that a card waits for a scene's first tile.
	generated := make([][]pass, len(stored))
	hostimage.InParallel(len(stored), func(i int) {
		if _, ok := b.fusion.recipes[stored[i]]; ok {
			generated[i] = b.generate(stored[i])
		}
	})
	for i, step := range stored {
		for _, p := range generated[i] {
			b.add(p)
		}
		if generated[i] != nil {
			continue
		}
		result := b.buffers[step]
		switch o := step.Op.(type) {
		case *op.Separable:
			b.separable(result, o)
		case *op.Filter:
			b.filter(result, o)
		case *op.Dense:
			b.dense(result, o)
		case *op.Diffusion:
			b.diffusion(result, o)
		case *op.Coupled:
			b.coupled(result, o)
		case *op.Reduction:
			b.reduction(result, o)
		default:
			return nil, fmt.Errorf("the Vulkan backend has no operation %T", o)
		}
	}
	for i, output := range program.Outputs {
		outputs[i] = b.buffers[output]
	}
	return b.finish(inputs, outputs)
}
