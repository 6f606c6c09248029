package gpuplan

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

// direct holds the instructions that are one of SPIR-V's.
var direct = map[op.Opcode]spirv.Op{
	op.OpAdd: spirv.FAdd, op.OpSub: spirv.FSub, op.OpMul: spirv.FMul, op.OpDiv: spirv.FDiv, op.OpMulAdd: spirv.Fma,
	op.OpMin: spirv.FMin, op.OpMax: spirv.FMax, op.OpAbs: spirv.FAbs, op.OpSqrt: spirv.Sqrt, op.OpLog: spirv.Log, op.OpFloor: spirv.Floor,
}

var combiners = map[op.Combine]spirv.Op{op.Total: spirv.FAdd, op.Least: spirv.FMin, op.Greatest: spirv.FMax}

// formula gives the results of one layer.
func (k *kernel) formula(f *op.Formula, layer plane, x, y coordinate) []spirv.Value {
	registers, results := make([]spirv.Value, f.Registers), make([]spirv.Value, f.Results)
	for i := range f.Code {
		in := &f.Code[i]
		var all [3]spirv.Value
		args := all[:len(in.Args)]
		for a, register := range in.Args {
			args[a] = registers[register]
		}
		var v spirv.Value
		switch in.Code {
		case op.OpStore:
			results[in.Result] = args[0]
			continue
		case op.OpConst:
			v = k.constant(f, i)
		case op.OpLoad:
			v = k.access(in.Access, layer, x, y)
		case op.OpGather:
			v = k.gather(in.Access.Image, args)
		case op.OpX:
			v = k.Do(spirv.ToFloat, k.valueOf(x))
		case op.OpY:
			v = k.Do(spirv.ToFloat, k.valueOf(y))
		case op.OpLayer:
			v = k.Do(spirv.ToFloat, layer.index)
		case op.OpUniform:
			v = k.random(k.integer(in, int(in.Seed)), layer.index, k.valueOf(y), k.valueOf(x))
		case op.OpLess:
			v = k.Do(spirv.Select, k.Do(spirv.FLess, args...), k.Float(1), k.Float(0))
		case op.OpSelect:
			v = k.Do(spirv.Select, k.Do(spirv.FNotEqual, args[0], k.Float(0)), args[1], args[2])
		case op.OpExp:
			v = k.Do(spirv.Exp, k.clamp(args[0], -op.ExpLimit, op.ExpLimit))
		default:
			v = k.Do(direct[in.Code], args...)
		}
		registers[in.To] = v
	}
	return results
}

// folded gives the results of all the layers combined, without a loop.
func (k *kernel) folded(f *op.Formula, x, y coordinate) []spirv.Value {
	sums := k.formula(f, k.plane(0), x, y)
	for layer := 1; layer < f.Layers; layer++ {
		sums = k.combine(f.Fold, sums, k.formula(f, k.plane(layer), x, y))
	}
	return sums
}

func (k *kernel) combine(how op.Combine, sums, terms []spirv.Value) []spirv.Value {
	next := make([]spirv.Value, len(sums))
	for i := range sums {
		next[i] = k.Do(combiners[how], sums[i], terms[i])
	}
	return next
}

func (k *kernel) clamp(v spirv.Value, low, high float32) spirv.Value {
	return k.Do(spirv.FMin, k.Do(spirv.FMax, v, k.Float(low)), k.Float(high))
}

func (k *kernel) access(a op.Access, layer plane, x, y coordinate) spirv.Value {
	if pixelsOf(a.Image) == 1 {
		x, y = coordinate{base: k.Int(0), multiple: 1}, coordinate{base: k.Int(0), multiple: 1, axis: 1}
		// No invocation is spared the mirrors of a fused image of one pixel.
		defer func(interior bool) { k.interior = interior }(k.interior)
		k.interior = false
		return k.sample(a.Image, k.planeOf(a, layer), x, y)
	}
	return k.near(a.Image, k.planeOf(a, layer), x.plus(a.DX), y.plus(a.DY))
}

// planeOf is op.Access.PlaneOf.
func (k *kernel) planeOf(a op.Access, layer plane) plane {
	planes := a.Image.Planes
	if n, known := k.Known(layer.index); known || !a.Follow || planes == 1 {
		return k.plane(a.PlaneOf(n))
	}
	p, straight := plane{all: make([]int, len(layer.all))}, true
	for i, n := range layer.all {
		p.all[i] = a.PlaneOf(n)
		straight = straight && p.all[i] == n+a.Plane
	}
	switch p.index = k.Add(layer.index, k.Int(a.Plane)); {
	case straight:
	case a.Wrap:
		p.index = k.Do(spirv.Modulo, k.Add(layer.index, k.Int(a.PlaneOf(0))), k.Int(planes))
	default:
		p.index = k.Do(spirv.Min, k.Do(spirv.Max, p.index, k.Int(0)), k.integer(a.Image, planes-1))
	}
	return p
}

func (k *kernel) gather(image *op.Image, place []spirv.Value) spirv.Value {
	index := k.Int(0)
	for axis := 2; axis >= 0; axis-- {
		length := k.length(axis, [3]int{image.Width, image.Height, image.Planes}[axis])
		at := k.Do(spirv.Min, k.Do(spirv.Truncate, k.clamp(place[axis], 0, 1e9)), k.Add(length, k.Int(-1)))
		index = k.Add(k.Multiply(index, length), at)
	}
	return k.load(image, index, nil)
}

// random is op.Random, of a seed, a layer, a row and a column.
func (k *kernel) random(terms ...spirv.Value) spirv.Value {
	h := k.Int(0)
	fold := func(shift int) { h = k.Do(spirv.Xor, h, k.Do(spirv.ShiftRight, h, k.Int(shift))) }
	for _, term := range terms {
		h = k.Add(h, term)
		fold(16)
		h = k.Multiply(h, k.Int(0x7feb352d))
		fold(15)
		h = k.Multiply(h, k.Int(0x846ca68b-1<<32))
		fold(16)
	}
	odd := k.Do(spirv.Or, k.Do(spirv.ShiftRight, h, k.Int(8)), k.Int(1))
	return k.Do(spirv.FMul, k.Do(spirv.ToFloat, odd), k.Float(1.0/(1<<24)))
}
