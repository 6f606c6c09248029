package spirv_test

import (
	"bytes"
	"encoding/binary"
	"os/exec"
	"slices"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

// everyOperation stores a value that depends on each exported operation.
func everyOperation(s *spirv.Shader) {
	n := s.Multiply(s.Add(s.Local(0), s.Group(1)), s.TableInt(5))
	for _, op := range []spirv.Op{spirv.Subtract, spirv.Modulo, spirv.ShiftRight, spirv.FloorShift, spirv.Or, spirv.Xor, spirv.And, spirv.Min, spirv.Max} {
		n = s.Do(op, n, s.Argument(1))
	}
	x := s.Do(spirv.Fma, s.Do(spirv.ToFloat, n), s.Load(0, n), s.Load(1, n))
	for _, op := range []spirv.Op{spirv.FAdd, spirv.FSub, spirv.FMul, spirv.FDiv, spirv.FMin, spirv.FMax} {
		x = s.Do(op, x, s.TableFloat(n, 3))
	}
	for _, op := range []spirv.Op{spirv.FAbs, spirv.Floor, spirv.Exp, spirv.Log, spirv.Sqrt} {
		x = s.Do(op, x)
	}
	chosen := s.Do(spirv.Both, s.Do(spirv.Below, n, s.Int(9)), s.Do(spirv.Both, s.Do(spirv.FLess, x, s.Float(1)), s.Do(spirv.FNotEqual, x, s.Float(0))))
	s.Store(s.Do(spirv.Truncate, x), s.Do(spirv.Select, chosen, s.Load(2, n), s.Load(spirv.Result, n)))
}

// fetchedInEachBlock first uses arguments inside a branch and a loop, where what follows cannot see them.
func fetchedInEachBlock(s *spirv.Shader) {
	store := func() { s.Store(s.Argument(0), s.TableFloat(s.Int(0), 1)) }
	s.If(s.Do(spirv.Below, s.Local(0), s.Int(4)), store, store)
	last := s.Loop(s.Int(0), s.Group(0), []spirv.Value{s.Float(0), s.Int(0)}, func(i spirv.Value, carried []spirv.Value) []spirv.Value {
		s.If(s.Do(spirv.Below, i, carried[1]), store, nil)
		return []spirv.Value{s.Do(spirv.FAdd, carried[0], s.Load(0, i)), s.Argument(1)}
	})
	s.Store(last[1], last[0])
	store()
}

func TestModulesAreValidForVulkan(t *testing.T) {
	validator := testenv.Tool(t, "spirv-val", "spirv-tools")
	for name, write := range map[string]func(*spirv.Shader){
		"empty": func(*spirv.Shader) {}, "every operation": everyOperation, "fetched in each block": fetchedInEachBlock,
	} {
		s := spirv.New(16, 4)
		write(s)
		module, err := binary.Append(nil, binary.LittleEndian, s.Assemble(spirv.Layout{Slots: []int{0, 1, 0}, TableEntries: 2, Arguments: 2, Precise: true}))
		if err != nil {
			t.Fatal(err)
		}
		command := exec.CommandContext(t.Context(), validator, "--target-env", "vulkan1.1", "-")
		command.Stdin = bytes.NewReader(module)
		if said, err := command.CombinedOutput(); err != nil {
			t.Errorf("%s: %v: %s", name, err, said)
		}
	}
}

func TestOnlyAPreciseModuleForbidsContraction(t *testing.T) {
	const noContraction = 42
	for _, precise := range []bool{false, true} {
		s, layout := spirv.New(8, 8), oneSource
		layout.Precise = precise
		x := s.Load(0, s.Add(s.Local(0), s.Int(1)))
		s.Store(s.Local(0), s.Do(spirv.FAdd, s.Do(spirv.FMul, x, x), x))
		var got, want []uint32
		for _, instruction := range instructionsOf(s.Assemble(layout)) {
			switch opcode := opcodeOf(instruction); {
			case opcode == opDecorate && instruction[2] == noContraction:
				got = append(got, instruction[1])
			case precise && (opcode == opFMul || opcode == opFAdd):
				want = append(want, instruction[2])
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("precise is %v: the results %v are marked, want %v", precise, got, want)
		}
	}
}
