package spirv_test

import (
	"slices"
	"testing"

	"github.com/bipole/bipole/internal/vulkan/spirv"
)

// Opcodes, from the SPIR-V specification.
const (
	opDecorate, opIAdd, opFAdd, opIMul, opFMul, opFDiv = 71, 128, 129, 132, 133, 136
	opLoopMerge, opSelectionMerge                      = 246, 247
)

var oneSource = spirv.Layout{Slots: []int{0}, TableEntries: 1, Arguments: 2}

// instructionsOf splits a module after its header.
func instructionsOf(module []uint32) (all [][]uint32) {
	for rest := module[5:]; len(rest) > 0; rest = rest[rest[0]>>16:] {
		all = append(all, rest[:rest[0]>>16])
	}
	return all
}

func opcodeOf(instruction []uint32) int { return int(instruction[0] & 0xffff) }

// expectOrder holds the module's instructions of the given kinds to the given order.
func expectOrder(t *testing.T, s *spirv.Shader, kinds []int, want ...int) {
	t.Helper()
	var got []int
	for _, instruction := range instructionsOf(s.Assemble(oneSource)) {
		if slices.Contains(kinds, opcodeOf(instruction)) {
			got = append(got, opcodeOf(instruction))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the opcodes are %v, want %v", got, want)
	}
}

var arithmeticAndFlow = []int{opFAdd, opFMul, opFDiv, opLoopMerge, opSelectionMerge}

func TestEqualValuesAreComputedOnce(t *testing.T) {
	s := spirv.New(8, 8)
	doubled := func() spirv.Value { return s.Do(spirv.FMul, s.Load(0, s.Local(0)), s.Float(2)) }
	s.Store(s.Local(0), s.Do(spirv.FAdd, doubled(), doubled()))
	expectOrder(t, s, arithmeticAndFlow, opFMul, opFAdd)
}

func TestValuesThatOnlyLookAlikeAreKeptApart(t *testing.T) {
	s := spirv.New(8, 8)
	a, b := s.Load(0, s.Local(0)), s.Load(1, s.Local(0))
	values := []spirv.Value{
		a, b, s.Do(spirv.FSub, a, b), s.Do(spirv.FSub, b, a),
		s.Int(0), s.Float(0), s.Argument(0), s.Group(0), s.Local(0), s.TableInt(0), s.TableFloat(s.Int(0), 0),
	}
	for i, v := range values {
		if first := slices.Index(values, v); first != i {
			t.Errorf("values %d and %d are shared", first, i)
		}
	}
}

func TestWhatALoopDoesNotChangeIsComputedBeforeIt(t *testing.T) {
	s := spirv.New(8, 8)
	total := s.Loop(s.Int(0), s.Int(3), []spirv.Value{s.Float(0)}, func(row spirv.Value, outer []spirv.Value) []spirv.Value {
		return s.Loop(s.Int(0), s.Int(5), outer, func(_ spirv.Value, inner []spirv.Value) []spirv.Value {
			fixed := s.Do(spirv.FMul, s.Load(0, s.Local(0)), s.Float(2))
			ofRow := s.Do(spirv.FDiv, s.Load(0, row), fixed)
			return []spirv.Value{s.Do(spirv.FAdd, inner[0], ofRow)}
		})
	})
	s.Store(s.Local(0), total[0])
	expectOrder(t, s, arithmeticAndFlow, opFMul, opLoopMerge, opFDiv, opLoopMerge, opFAdd)
	if got, want := s.Flops(s.Live(), 1, s.Next(), []float64{3, 5}), 1.0+3+3*5; got != want {
		t.Errorf("it counts %g operations, want %g", got, want)
	}
}

// A branch may guard a load's index, so what is in it must not run before it.
func TestNothingIsMovedOutOfABranch(t *testing.T) {
	s := spirv.New(8, 8)
	s.If(s.Do(spirv.Below, s.Local(0), s.Argument(0)), func() {
		s.Store(s.Local(0), s.Do(spirv.FMul, s.Load(0, s.Local(0)), s.Float(2)))
	}, nil)
	expectOrder(t, s, arithmeticAndFlow, opSelectionMerge, opFMul)
}

func TestWhatNoStoreNeedsIsLeftOut(t *testing.T) {
	s := spirv.New(8, 8)
	kept := s.Do(spirv.FMul, s.Load(0, s.Local(0)), s.Float(2))
	s.Do(spirv.FDiv, s.Do(spirv.FAdd, kept, kept), kept)
	s.Store(s.Local(0), kept)
	expectOrder(t, s, arithmeticAndFlow, opFMul)
}

func TestKnownIntegersAreFolded(t *testing.T) {
	s := spirv.New(8, 8)
	x, zero, one := s.Local(0), s.Int(0), s.Int(1)
	for name, c := range map[string]struct{ got, want spirv.Value }{
		"7 + -9": {s.Add(s.Int(7), s.Int(-9)), s.Int(-2)},
		"0 + x":  {s.Add(zero, x), x},
		"x + 0":  {s.Add(x, zero), x},
		"0 * x":  {s.Multiply(zero, x), zero},
		"1 * x":  {s.Multiply(one, x), x},
		"x * 1":  {s.Multiply(x, one), x},
	} {
		if c.got != c.want {
			t.Errorf("%s is value %d, want %d", name, c.got, c.want)
		}
	}
	// An argument's number is no constant, though it is 0 or 1.
	s.Store(s.Multiply(s.Argument(1), s.Add(s.Argument(0), x)), s.Float(0))
	expectOrder(t, s, []int{opIAdd, opIMul}, opIAdd, opIMul)
	if n, known := s.Known(s.Float(0)); known {
		t.Errorf("a float is known as the integer %d", n)
	}
}
