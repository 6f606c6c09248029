package gpuplan

import (
	"cmp"
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

const (
	// alignment suits the offset of any binding on any device.
	alignment = 256
	// maxIterations bounds all the loops of one invocation together: lavapipe ends them in silence at 65,535.
	maxIterations = 16000
	// Most shaders have workgroups of tile by tileRows invocations.
	tile, tileRows = 32, 4
)

// buffer is an image in the device's memory, or a table.
type buffer struct {
	op.Shape
	first, last int // the passes that use it, from 1; 0 is the upload
	at          Range
}

func newBuffer(shape op.Shape) *buffer { return &buffer{Shape: shape} }

// pass is one shader over its whole grid, before memory is placed.
type pass struct {
	shader    string // compiled ahead
	constants []int  // after those of common.glsl
	far       bool   // FAR
	kernel    *spirv.Shader
	words     []word  // the kernel's table
	table     *buffer // where that lies

	result      *buffer
	sources     []*buffer
	arguments   []int // the push constants after firstGroup
	groups      [3]int
	invocations int // in a workgroup, if not tile by tileRows
	paths       [2]Path
	flops       int64
	samples     int // read and written
}

// interval is from first to before end.
type interval struct{ first, end int }

func (i interval) count() int { return max(0, i.end-i.first) }

// tilesWithin finds the tiles i whose samples, from i·step + first to before i·step + end, all lie in [0, length).
func tilesWithin(step, first, end, length int) interval {
	if end > length {
		return interval{}
	}
	return interval{op.CeilDiv(max(0, -first), step), (length-end)/step + 1}
}

// setInterior puts first among the arguments the columns and rows of workgroups that meet no border.
// The pass has the given number of workgroups at each place, and the same loops on both paths.
func (p *pass) setInterior(columns, rows interval, deep int, rounds ...float64) {
	p.arguments = append([]int{columns.first, columns.count(), rows.first, rows.count()}, p.arguments...)
	inner := columns.count() * rows.count() * deep
	p.paths = [2]Path{{inner, rounds}, {p.allGroups() - inner, rounds}}
}

func (p *pass) allGroups() int { return p.groups[0] * p.groups[1] * p.groups[2] }

// onePath describes a pass whose shader has no interior path.
func (p *pass) onePath(rounds ...float64) { p.paths[1] = Path{p.allGroups(), rounds} }

type builder struct {
	Limits
	plan    *Plan
	passes  []pass
	buffers map[*op.Image]*buffer
	steps   map[op.Op]int // where each is in the program
	tables  map[string]*buffer
	fusion  *fusion
	banks   map[bankKey]bank
}

func newBuilder(limits Limits) *builder {
	return &builder{
		Limits: limits, plan: &Plan{}, buffers: map[*op.Image]*buffer{}, steps: map[op.Op]int{},
		tables: map[string]*buffer{}, banks: map[bankKey]bank{},
	}
}

func (b *builder) add(p pass) {
	if p.kernel != nil {
		p.table = b.table(p.words)
	}
	b.passes = append(b.passes, p)
}

func (b *builder) finish(inputs, outputs []*buffer) (*Plan, error) {
	if err := b.placeImages(inputs, outputs); err != nil {
		return nil, err
	}
	b.plan.Inputs, b.plan.Outputs = b.samplesOf(inputs), b.samplesOf(outputs)
	if size := 4 * len(b.plan.tables); size > 0 {
		b.plan.Blocks[Tables], b.plan.TableInput = []int{size}, Range{Space: Tables, Size: size}
	}
	if b.Staging {
		b.stage()
	}
	commands, err := b.bindAll()
	if err != nil {
		return nil, err
	}
	s := schedule{plan: b.plan, budget: b.Submission.Seconds()}
	s.nextSubmission()
	for i, p := range b.passes {
		s.dispatch(commands[i], p, b.Groups)
		b.plan.Passes = append(b.plan.Passes, Pass{commands[i].Shader, p.result.Shape, cmp.Or(p.invocations, tile*tileRows), p.paths, 4 * int64(p.samples)})
	}
	b.plan.Counts.Barriers++ // the host's
	return b.plan, nil
}

func words(values ...int) []uint32 {
	made := make([]uint32, len(values))
	for i, v := range values {
		made[i] = uint32(v)
	}
	return made
}

// floatBits is a value as a shader's float.
func floatBits(v float64) int { return int(math.Float32bits(float32(v))) }

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
