// Package spirv writes small compute shaders for Vulkan 1.1, with the bindings of shaders/common.glsl.
//
// A value that is asked for twice is computed once. One that does not change within a loop
// is computed before it, and one that no store depends on is left out.
package spirv

import "math"

// Value is the result of an instruction: a 32-bit integer, a float or a truth value. The zero Value is none.
type Value int32

type kind uint8

const (
	integer kind = iota
	float
	boolean
)

// instruction is comparable, so that equal ones are found.
type instruction struct {
	op      Op
	kind    kind
	args    [3]Value
	literal int32
	// block is where it is computed. It is nil for constants and arguments, which are fetched where they are used.
	block *block
}

// block is a run of instructions: the whole shader, one side of a branch, or the body of a loop.
type block struct {
	depth int
	floor *block // the innermost side of a branch, which nothing may leave
	steps []step
}

// step is one of its fields.
type step struct {
	value  Value
	branch *branch
	loop   *loop
}

type branch struct {
	condition Value
	yes, no   *block
}

// loop carries its counter first.
type loop struct {
	end                    Value
	initial, carried, next []Value
	body                   *block
}

// Shader is a shader that is being written.
type Shader struct {
	width, height int // of a workgroup
	values        []instruction
	known         map[instruction]Value
	main, current *block
	needed        []Value // by stores, branches and loops
}

// New starts a shader whose workgroups have the given size.
func New(width, height int) *Shader {
	main := &block{}
	main.floor = main
	return &Shader{width: width, height: height, values: make([]instruction, 1, 256), known: map[instruction]Value{}, main: main, current: main}
}

func (s *Shader) append(in instruction) Value {
	s.values = append(s.values, in)
	v := Value(len(s.values) - 1)
	if in.block != nil {
		in.block.steps = append(in.block.steps, step{value: v})
	}
	return v
}

func (s *Shader) intern(in instruction) Value {
	v, ok := s.known[in]
	if !ok {
		v = s.append(in)
		s.known[in] = v
	}
	return v
}

// compute puts an instruction in the outermost block that has its arguments.
func (s *Shader) compute(in instruction) Value {
	in.block = s.current.floor
	for _, arg := range in.args {
		if b := s.values[arg].block; b != nil && b.depth > in.block.depth {
			in.block = b
		}
	}
	return s.intern(in)
}

// Int is a constant.
func (s *Shader) Int(n int) Value { return s.intern(instruction{op: constant, literal: int32(n)}) }

// Float is a constant.
func (s *Shader) Float(f float32) Value {
	return s.intern(instruction{op: constant, kind: float, literal: int32(math.Float32bits(f))})
}

// Known gives an integer that is a constant.
func (s *Shader) Known(v Value) (n int, ok bool) {
	in := s.values[v]
	return int(in.literal), in.op == constant && in.kind == integer
}

// Argument is a word of the push constants.
func (s *Shader) Argument(word int) Value {
	return s.intern(instruction{op: argument, literal: int32(word)})
}

// Group is the workgroup's index in its dispatch, on one axis.
func (s *Shader) Group(axis int) Value {
	return s.intern(instruction{op: groupIndex, literal: int32(axis)})
}

// Local is the invocation's index in its workgroup, on one axis.
func (s *Shader) Local(axis int) Value {
	return s.intern(instruction{op: localIndex, literal: int32(axis)})
}

// TableInt is a word of the table at binding 0.
func (s *Shader) TableInt(word int) Value { return s.table(integer, s.Int(word/4), word%4) }

// TableFloat is a word of the table, in one of its entries of four words.
func (s *Shader) TableFloat(entry Value, word int) Value { return s.table(float, entry, word) }

func (s *Shader) table(k kind, entry Value, word int) Value {
	in := instruction{op: tableWord, kind: k, args: [3]Value{entry}, literal: int32(word)}
	if _, fixed := s.Known(entry); fixed {
		return s.intern(in)
	}
	return s.compute(in)
}

// Result stands for a source in Load, to read what an earlier dispatch stored.
const Result = -1

// Load reads a sample of a source. The index must be valid wherever its arguments exist.
func (s *Shader) Load(source int, index Value) Value {
	return s.compute(instruction{op: loadSample, kind: float, args: [3]Value{index}, literal: int32(source)})
}

// Store writes a sample of the result.
func (s *Shader) Store(index, sample Value) {
	s.needed = append(s.needed, s.append(instruction{op: storeSample, args: [3]Value{index, sample}, block: s.current}))
}

func (s *Shader) within(b *block, write func()) {
	outer := s.current
	s.current = b
	write()
	s.current = outer
}

// If writes both sides of a branch. Values that are made in a side must stay there. no may be nil.
func (s *Shader) If(condition Value, yes, no func()) {
	side := func(write func()) *block {
		b := &block{depth: s.current.depth + 1}
		b.floor = b
		if write != nil {
			s.within(b, write)
		}
		return b
	}
	made := &branch{condition, side(yes), side(no)}
	s.current.steps, s.needed = append(s.current.steps, step{branch: made}), append(s.needed, condition)
}

// Loop counts from first to before end, and runs at least once. Each round takes the values that
// the last one returned, and the last round's are the result.
func (s *Shader) Loop(first, end Value, initial []Value, round func(i Value, carried []Value) []Value) []Value {
	l := &loop{end: end, initial: append([]Value{first}, initial...), body: &block{depth: s.current.depth + 1, floor: s.current.floor}}
	for _, v := range l.initial {
		l.carried = append(l.carried, s.append(instruction{op: phi, kind: s.values[v].kind, block: l.body}))
	}
	s.within(l.body, func() {
		next := round(l.carried[0], l.carried[1:])
		l.next = append([]Value{s.Add(l.carried[0], s.Int(1))}, next...)
	})
	s.current.steps = append(s.current.steps, step{loop: l})
	s.needed = append(append(append(s.needed, end), l.initial...), l.next...)
	var last []Value
	for _, v := range l.next[1:] {
		last = append(last, s.append(instruction{op: copyObject, kind: s.values[v].kind, args: [3]Value{v}, block: s.current}))
	}
	return last
}

// Live tells, for each Value, whether the finished shader computes it.
func (s *Shader) Live() []bool {
	live := make([]bool, len(s.values))
	for _, v := range s.needed {
		live[v] = true
	}
	for v := len(live) - 1; v > 0; v-- {
		for _, arg := range s.values[v].args {
			live[arg] = live[arg] || live[v]
		}
	}
	return live
}

// Flops is the arithmetic on floats that one invocation does for the live values from first to before end,
// given the rounds of the loops that they lie in, the outermost first. A multiply-add counts as two.
func (s *Shader) Flops(live []bool, first, end Value, rounds []float64) (total float64) {
	for v := first; v < end; v++ {
		if in := s.values[v]; live[v] && in.block != nil {
			flops := in.op.flops()
			for _, n := range rounds[:min(len(rounds), in.block.depth-in.block.floor.depth)] {
				flops *= n
			}
			total += flops
		}
	}
	return total
}

// Next is the Value that the next new instruction gets.
func (s *Shader) Next() Value { return Value(len(s.values)) }
