package lower

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// lowering tracks where each value lies. Values are named by the instruction that makes them.
type lowering struct {
	*Code
	code   []simd.Instruction
	slotOf []int32 // by value; a computed value is there only once it is saved
	uses   []int   // by value: how many reads are still to come
	held   int     // the value in the accumulator, or none
	saved  bool    // held is also in its slot
}

const none = -1

func (l *lowering) slot(o Operand) int32 {
	at := slices.Index(l.Operands, o)
	if at < 0 {
		at, l.Operands = len(l.Operands), append(l.Operands, o)
	}
	return int32(at)
}

func (l *lowering) constant(value int) int32 {
	return l.slot(Operand{Kind: Constant, Value: float32(value)})
}

func (l *lowering) emit(code simd.Opcode, slots ...int32) {
	slots = append(slots, 0, 0)
	l.code = append(l.code, simd.Instruction{Code: code, A: slots[0], B: slots[1]})
}

func (l *lowering) translate(f *op.Formula, fold op.Combine) []simd.Instruction {
	args := make([][]int, len(f.Code))
	l.slotOf, l.uses, l.held = make([]int32, len(f.Code)), make([]int, len(f.Code)), none
	valueIn := make([]int, f.Registers)
	for i, in := range f.Code {
		for _, register := range in.Args {
			args[i] = append(args[i], valueIn[register])
			l.uses[valueIn[register]]++
		}
		if in.Code != op.OpStore {
			valueIn[in.To] = i
		}
	}
	for i, in := range f.Code {
		if leaf, ok := leafOperand(in, i); ok && (leaf.Kind != Samples || l.tapsIn(in.Access.Image) == 0) {
			l.slotOf[i] = l.slot(leaf)
			continue
		}
		if in.Code == op.OpStore {
			l.store(args[i][0], l.slot(Operand{Kind: Result, Number: in.Result}), fold)
			continue
		}
		l.compute(in, args[i])
		l.slotOf[i], l.held, l.saved = l.slot(Operand{Kind: Temporary, Number: in.To}), i, false
	}
	l.emit(simd.Halt)
	return l.code
}

// leafOperand is the slot of an instruction that needs no code. Equal constants keep their
// own slots, so that the code does not depend on the values of parameters.
func leafOperand(in op.Instruction, index int) (Operand, bool) {
	switch in.Code {
	case op.OpConst:
		return Operand{Kind: Constant, Number: index + 1}, true
	case op.OpX:
		return Operand{Kind: Columns}, true
	case op.OpY:
		return Operand{Kind: RowNumber}, true
	case op.OpLayer:
		return Operand{Kind: LayerNumber}, true
	case op.OpLoad:
		if image := in.Access.Image; image.Width*image.Height == 1 {
			return Operand{Kind: Scalar, Access: in.Access}, true
		}
		return Operand{Kind: Samples, Access: in.Access}, true
	}
	return Operand{}, false
}

// save keeps the accumulator's value if anything will still read it.
func (l *lowering) save() {
	if l.held != none && !l.saved && l.uses[l.held] > 0 {
		l.emit(simd.Store, l.slotOf[l.held])
		l.saved = true
	}
}

// fetch brings a value into the accumulator, which the next instruction will overwrite.
func (l *lowering) fetch(value int) {
	l.uses[value]--
	l.save()
	if l.held != value {
		l.emit(simd.Load, l.slotOf[value])
	}
	l.held = none
}

// apply fetches the first value and runs code with the others as operands.
func (l *lowering) apply(code simd.Opcode, values ...int) {
	l.fetch(values[0])
	var slots []int32
	for _, value := range values[1:] {
		slots = append(slots, l.slotOf[value])
		l.uses[value]--
	}
	l.emit(code, slots...)
}

func (l *lowering) store(value int, to int32, fold op.Combine) {
	if fold == 0 && l.held == value {
		l.uses[value]--
	} else {
		l.fetch(value)
	}
	if fold != 0 {
		l.emit(map[op.Combine]simd.Opcode{op.Total: simd.Add, op.Least: simd.Min, op.Greatest: simd.Max}[fold], to)
	}
	l.emit(simd.Store, to)
}

// binaries gives each instruction with its first, and with its second, argument in the accumulator.
var binaries = map[op.Opcode][2]simd.Opcode{
	op.OpAdd: {simd.Add, simd.Add}, op.OpSub: {simd.Sub, simd.SubFrom},
	op.OpMul: {simd.Mul, simd.Mul}, op.OpDiv: {simd.Div, simd.DivInto},
	op.OpMin: {simd.Min, simd.Min}, op.OpMax: {simd.Max, simd.Max},
	op.OpLess: {simd.Less, simd.Greater},
}

var direct = map[op.Opcode]simd.Opcode{
	op.OpAbs: simd.Abs, op.OpSqrt: simd.Sqrt, op.OpLog: simd.Log, op.OpFloor: simd.Floor, op.OpSelect: simd.Select,
}

func (l *lowering) compute(in op.Instruction, args []int) {
	forms, binary := binaries[in.Code]
	switch {
	case in.Code == op.OpMul && args[0] == args[1]:
		l.uses[args[0]]--
		l.apply(simd.Square, args[0])
	case binary && l.held == args[1]:
		l.apply(forms[1], args[1], args[0])
	case binary:
		l.apply(forms[0], args...)
	case in.Code == op.OpMulAdd && l.held == args[2]:
		l.apply(simd.AddMul, args[2], args[0], args[1])
	case in.Code == op.OpMulAdd && l.held == args[1]:
		l.apply(simd.MulAdd, args[1], args[0], args[2])
	case in.Code == op.OpMulAdd:
		l.apply(simd.MulAdd, args...)
	case in.Code == op.OpExp:
		l.fetch(args[0])
		l.clamp(-op.ExpLimit, op.ExpLimit)
		l.emit(simd.Exp)
	case in.Code == op.OpUniform:
		l.save()
		l.emit(simd.Load, l.slot(Operand{Kind: Columns}))
		l.emit(simd.Hash, l.slot(Operand{Kind: RowKey, Seed: in.Seed}))
	case in.Code == op.OpLoad:
		l.weighTaps(in.Access)
	case in.Code == op.OpGather:
		l.gather(in.Access.Image, args[0], args[1], args[2])
	default:
		l.apply(direct[in.Code], args...)
	}
}

func (l *lowering) weighTaps(access op.Access) {
	l.save()
	for t := range l.tapsIn(access.Image) {
		line, weight := l.slot(Operand{Kind: Tap, Number: t, Access: access}), Operand{Kind: Weight, Number: t, Access: access}
		switch weighted := !weighsOne(access.Image.Op.(*op.Filter), t); {
		case t == 0 && weighted:
			l.emit(simd.Load, line)
			l.emit(simd.Mul, l.slot(weight))
		case t == 0:
			l.emit(simd.Load, line)
		case weighted:
			l.emit(simd.AddMul, line, l.slot(weight))
		default:
			l.emit(simd.Add, line)
		}
	}
}

// weighsOne reports whether a tap has the weight 1 in every kernel.
func weighsOne(filter *op.Filter, tap int) bool {
	return !slices.ContainsFunc(filter.Kernels, func(k op.Kernel) bool { return tap >= len(k) || k[tap].Weight != 1 })
}

// clamp also turns the arbitrary samples past a row's end into numbers.
func (l *lowering) clamp(low, high int) {
	l.emit(simd.Max, l.constant(low))
	l.emit(simd.Min, l.constant(high))
}

func (l *lowering) gather(image *op.Image, x, y, plane int) {
	column := l.slot(Operand{Kind: Temporary, Number: op.MaxRegisters})
	layer := l.slot(Operand{Kind: Temporary, Number: op.MaxRegisters + 1})
	l.fetch(x)
	l.clamp(0, image.Width-1)
	l.emit(simd.Store, column)
	if image.Planes == 1 {
		l.uses[plane]--
		l.fetch(y)
		l.clamp(0, image.Height-1)
	} else {
		l.fetch(plane)
		l.clamp(0, image.Planes-1)
		l.emit(simd.Floor)
		l.emit(simd.Store, layer)
		l.fetch(y)
		l.clamp(0, image.Height-1)
		l.emit(simd.Floor)
		l.emit(simd.MulAdd, l.constant(image.Planes), layer)
	}
	l.emit(simd.Gather, column, l.slot(Operand{Kind: Table, Access: op.Access{Image: image}}))
}
