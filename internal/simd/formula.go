package simd

import (
	"math"
	"strings"
)

// Opcode is an instruction of a machine with one accumulator, which holds a
// block of pixels. a and b stand for the samples of the instruction's two slots.
type Opcode uint32

// The instructions. gen lists them in the same order.
const (
	Load    Opcode = iota // acc = a
	Store                 // a = acc
	Add                   // acc += a
	Mul                   // acc *= a
	MulAdd                // acc = acc·a + b
	AddMul                // acc += a·b
	Div                   // acc /= a
	DivInto               // acc = a/acc
	Max                   // acc = max(acc, a); a if acc is NaN
	Min                   // acc = min(acc, a); a if acc is NaN
	Sub                   // acc −= a
	SubFrom               // acc = a − acc
	Halt                  // on to the next block
	Abs                   // acc = |acc|
	Square                // acc *= acc
	Less                  // acc = 1 if acc < a, else 0
	Greater               // acc = 1 if acc > a, else 0
	Select                // acc = a if acc ≠ 0, else b
	Sqrt                  // acc = √acc
	Floor                 // acc = ⌊acc⌋
	Exp                   // acc = exp(acc), for |acc| ≤ 80
	Log                   // acc = ln acc
	Hash                  // acc = a uniform number from the integer acc plus the bits of a
	Gather                // acc = B.Data[int(acc)·B.Pitch + int(a)]
)

var opcodeNames = strings.Fields(`load store add mul muladd addmul div divinto max min sub subfrom
	halt abs square less greater select sqrt floor exp log hash gather`)

func (c Opcode) String() string { return opcodeNames[c] }

// Slots is how many slots the instruction names.
func (c Opcode) Slots() int {
	switch c {
	case Halt, Abs, Square, Sqrt, Floor, Exp, Log:
		return 0
	case MulAdd, AddMul, Select, Gather:
		return 2
	}
	return 1
}

// Instruction names its slots by index.
type Instruction struct {
	Code Opcode
	A, B int32
}

// Slot is where an operand lies.
type Slot struct {
	Band
	moves  int // all ones if the block at pixel x starts x samples into its row, 0 if at its start
	varies int // all ones if the vectors of a block follow each other, 0 if they are one and the same
	Pitch  int

	address uintptr //nolint:unused // where compiled code keeps a row's start, if it has no register for it
}

// Row is a slot with a sample for each pixel.
func Row(data []float32) Slot { return Slot{Band: Band{Data: data}, moves: -1, varies: -1} }

// Temporary is a slot of Block samples, which every block uses again.
func Temporary(data []float32) Slot { return Slot{Band: Band{Data: data}, varies: -1} }

// Constant is a slot with Lanes equal samples for each row. Rows differ only where a listing says so.
func Constant(data []float32) Slot { return Slot{Band: Band{Data: data}} }

// Fill sets the first Lanes samples, for a [Constant].
func Fill(samples []float32, value float32) {
	lanes := samples[:Lanes]
	for i := range lanes {
		lanes[i] = value
	}
}

// Evaluation runs Code, which ends with Halt, on a band.
type Evaluation struct {
	Code          []Instruction
	Slots         []Slot
	Rows, Columns int
	// Spare is Lanes samples for each slot, which compiled code may spoil.
	Spare []float32
	// Ahead is what a later call will need. Compiled code fetches it into the cache meanwhile.
	Ahead [2]Band
}

// block is the slot's samples from pixel x of row r, as many as spare holds.
func (s *Slot) block(r, x int, spare []float32) []float32 {
	if s.varies != 0 {
		return s.row(r)[x&s.moves:][:len(spare)]
	}
	for i := 0; i < len(spare); i += Lanes {
		copy(spare[i:], s.row(r)[:Lanes])
	}
	return spare
}

func evaluate(p *Evaluation) {
	var room [3][Block]float32
	for r := range p.Rows {
		for x := 0; x < p.Columns; x += Block {
			n := min(Block, p.Columns-x)
			acc, spareA, spareB := room[0][:n], room[1][:n], room[2][:n]
			for _, in := range p.Code[:len(p.Code)-1] {
				switch a, b := &p.Slots[in.A], &p.Slots[in.B]; in.Code {
				case Abs, Square, Sqrt, Floor, Exp, Log:
					unary(in.Code, acc)
				case MulAdd, AddMul, Select:
					ternary(in.Code, acc, a.block(r, x, spareA), b.block(r, x, spareB))
				case Gather:
					for i, column := range a.block(r, x, spareA) {
						acc[i] = b.Data[int(acc[i])*b.Pitch+int(column)]
					}
				default:
					binary(in.Code, acc, a.block(r, x, spareA))
				}
			}
		}
	}
}

func unary(code Opcode, acc []float32) {
	for i, v := range acc {
		switch code {
		case Abs:
			acc[i] = math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
		case Square:
			acc[i] = v * v
		case Sqrt:
			acc[i] = float32(math.Sqrt(float64(v)))
		case Floor:
			acc[i] = float32(math.Floor(float64(v)))
		case Exp:
			acc[i] = float32(math.Exp(float64(v)))
		case Log:
			acc[i] = float32(math.Log(float64(v)))
		}
	}
}

func binary(code Opcode, acc, a []float32) {
	acc = acc[:len(a)]
	switch code {
	case Load:
		copy(acc, a)
	case Store:
		copy(a, acc)
	case Add:
		for i, v := range a {
			acc[i] += v
		}
	case Mul:
		for i, v := range a {
			acc[i] *= v
		}
	case Div:
		for i, v := range a {
			acc[i] /= v
		}
	case DivInto:
		for i, v := range a {
			acc[i] = v / acc[i]
		}
	case Sub:
		for i, v := range a {
			acc[i] -= v
		}
	case SubFrom:
		for i, v := range a {
			acc[i] = v - acc[i]
		}
	case Hash:
		for i, v := range a {
			h := uint32(int32(acc[i])) + math.Float32bits(v)
			h = (h ^ h>>16) * 0x7feb352d
			h = (h ^ h>>15) * 0x846ca68b
			acc[i] = float32((h^h>>16)>>8|1) / (1 << 24)
		}
	default:
		compare(code, acc, a)
	}
}

func compare(code Opcode, acc, a []float32) {
	acc = acc[:len(a)]
	for i, v := range a {
		holds := acc[i] < v
		if code == Max || code == Greater {
			holds = acc[i] > v
		}
		yes, no := float32(1), float32(0)
		if code == Max || code == Min {
			yes, no = acc[i], v
		}
		acc[i] = no
		if holds {
			acc[i] = yes
		}
	}
}

func ternary(code Opcode, acc, a, b []float32) {
	acc, b = acc[:len(a)], b[:len(a)]
	switch code {
	case MulAdd:
		for i, v := range a {
			acc[i] = acc[i]*v + b[i]
		}
	case AddMul:
		for i, v := range a {
			acc[i] += v * b[i]
		}
	case Select:
		for i, v := range a {
			if acc[i] == 0 {
				v = b[i]
			}
			acc[i] = v
		}
	}
}
