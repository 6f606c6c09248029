package op

import "slices"

// Limits of one formula. A longer computation is split into several images.
const (
	MaxInstructions = 256
	MaxRegisters    = 32
	MaxSources      = 8
)

// ExpLimit bounds the argument of Exp, so that its result is finite and normal.
const ExpLimit = 80

// Opcode names one instruction. A, B and C are the values of its argument registers.
type Opcode uint8

// The instructions. The shaders use the same numbers.
const (
	OpConst   Opcode = iota // Value
	OpLoad                  // the sample that Access names
	OpGather                // Access.Image at (⌊A⌋, ⌊B⌋) in plane ⌊C⌋, clamped
	OpX                     // x
	OpY                     // y
	OpLayer                 // layer
	OpUniform               // Random(x, y, layer, Seed)
	OpAdd                   // A + B
	OpSub                   // A − B
	OpMul                   // A·B
	OpDiv                   // A/B
	OpMin                   // min(A, B)
	OpMax                   // max(A, B)
	OpLess                  // 1 if A < B, else 0
	OpMulAdd                // A·B + C
	OpSelect                // B if A ≠ 0, else C
	OpAbs                   // |A|
	OpSqrt                  // √A
	OpExp                   // exp(A clamped to ±ExpLimit)
	OpLog                   // ln A
	OpFloor                 // ⌊A⌋
	OpStore                 // A is result number Result; no register is written
)

// Instruction computes one value into register To, which may also be one of Args.
type Instruction struct {
	Code   Opcode
	To     int
	Args   []int
	Value  float64
	Seed   uint32
	Access Access
	Result int
}

// Formula runs Code for every pixel and every layer in [0, Layers).
// Without a Fold, result r of a layer goes to plane r·Layers + layer.
// With one, plane r is result r folded over the layers, in their order.
type Formula struct {
	Code      []Instruction
	Registers int
	Layers    int
	Results   int
	Fold      Combine
	sources   []*Image
}

// Sources implements Op. Each image is listed once.
func (f *Formula) Sources() []*Image { return f.sources }

// Map is the image of the given shape whose every sample is e, each plane being a layer.
func Map(shape Shape, e Expr) *Image { return Stack(shape, e) }

// Stack is Map for several results that share work: the planes of the first,
// then those of the second, and so on.
func Stack(shape Shape, results ...Expr) *Image {
	return newImage(shape.WithPlanes(shape.Planes*len(results)), compile(shape, 0, results))
}

// Fold is Stack with each result combined over the layers into a single plane.
func Fold(how Combine, shape Shape, results ...Expr) *Image {
	return newImage(shape.WithPlanes(len(results)), compile(shape, how, results))
}

// Random is a hash of its arguments: an odd multiple of 2⁻²⁴ in (0, 1), exact in float32.
func Random(x, y, layer int, seed uint32) float32 {
	return float32(mix(RowKey(y, layer, seed)+uint32(x))>>8|1) / (1 << 24)
}

// RowKey is the part of Random that a row's pixels share.
func RowKey(y, layer int, seed uint32) uint32 { return mix(mix(mix(seed)+uint32(layer)) + uint32(y)) }

func mix(h uint32) uint32 {
	h = (h ^ h>>16) * 0x7feb352d
	h = (h ^ h>>15) * 0x846ca68b
	return h ^ h>>16
}

// compile makes each result in turn, unless that keeps many values alive and making them abreast keeps fewer.
func compile(shape Shape, fold Combine, results []Expr) *Formula {
	const fewRegisters = 11
	f := inOrder(shape, fold, nil, results)
	if f.Registers > fewRegisters && len(results) > 1 {
		if other := inOrder(shape, fold, abreast(results), results); other.Registers < f.Registers {
			f = other
		}
	}
	require(len(f.Code) <= MaxInstructions && f.Registers <= MaxRegisters && len(f.sources) <= MaxSources,
		"a formula of %d instructions, %d registers and %d images is too large", len(f.Code), f.Registers, len(f.sources))
	return f
}

// abreast lists the partial results of several long sums, with those that add the same term together.
func abreast(results []Expr) (order []Expr) {
	for front := slices.Clone(results); len(front) > 0; front = slices.DeleteFunc(front, func(e Expr) bool { return e.depth == 0 }) {
		order = slices.Concat(front, order)
		for i, e := range front {
			if len(e.operands) > 0 {
				front[i] = slices.MaxFunc(e.operands, func(a, b Expr) int { return a.depth - b.depth })
			}
		}
	}
	return order
}

// inOrder emits some expressions, and then the results. The deepest operand of each comes first, which keeps few values alive.
func inOrder(shape Shape, fold Combine, first, results []Expr) *Formula {
	f := &Formula{Layers: shape.Planes, Results: len(results), Fold: fold}
	emitted, loaded := map[*node]int{}, map[Access]int{}
	var emit func(e Expr) int
	emit = func(e Expr) int {
		if at, ok := emitted[e.node]; ok {
			return at
		}
		if at, ok := loaded[e.access]; ok && e.code == OpLoad {
			return at
		}
		args := make([]int, len(e.operands))
		order := []int{0, 1, 2}[:len(args)]
		slices.SortStableFunc(order, func(a, b int) int { return e.operands[b].depth - e.operands[a].depth })
		for _, i := range order {
			args[i] = emit(e.operands[i])
		}
		at := len(f.Code)
		emitted[e.node] = at
		if source := e.access.Image; source != nil && !slices.Contains(f.sources, source) {
			f.sources = append(f.sources, source)
		}
		if e.code == OpLoad {
			size := e.access.Image.WithPlanes(1)
			require(size == shape.WithPlanes(1) || size.Len() == 1, "a %v formula reads a %v image", shape, size)
			loaded[e.access] = at
		}
		f.Code = append(f.Code, Instruction{Code: e.code, Args: args, Value: e.value, Seed: e.seed, Access: e.access})
		return at
	}
	for _, e := range first {
		emit(e)
	}
	for r, result := range results {
		args := []int{emit(result)}
		f.Code = append(f.Code, Instruction{Code: OpStore, Args: args, Result: r})
	}
	f.assignRegisters()
	return f
}

// assignRegisters turns arguments from instruction indices into register numbers.
func (f *Formula) assignRegisters() {
	lastUse := make([]int, len(f.Code))
	for i, in := range f.Code {
		for _, arg := range in.Args {
			lastUse[arg] = i
		}
	}
	var busyUntil []int
	for i := range f.Code {
		in := &f.Code[i]
		for a, arg := range in.Args {
			in.Args[a] = f.Code[arg].To
		}
		if in.Code == OpStore {
			continue
		}
		if in.To = slices.IndexFunc(busyUntil, func(until int) bool { return until <= i }); in.To < 0 {
			in.To, busyUntil = len(busyUntil), append(busyUntil, 0)
		}
		busyUntil[in.To] = lastUse[i]
	}
	f.Registers = len(busyUntil)
}
