package main

import "fmt"

// amd64 spells AVX2 with FMA, or if wide, the foundation of AVX-512.
type amd64 struct {
	*text
	wide bool
}

func newAVX2() *machine   { return newAMD64("avx2", 32, 16) }
func newAVX512() *machine { return newAMD64("avx512", 64, 32) }

func newAMD64(name string, bytes int, vectors vector) *machine {
	t := &text{}
	return &machine{
		instructions: amd64{t, bytes == 64}, text: t, name: name, architecture: "amd64", bytes: bytes, vectors: vectors,
		free: []register{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"},
	}
}

func (s amd64) either(wide, narrow string) string {
	if s.wide {
		return wide
	}
	return narrow
}

// do emits an instruction. As in all of Go's assembly, the result comes last.
func (s amd64) do(mnemonic string, operands ...any) {
	words := make([]string, len(operands))
	for i, o := range operands {
		switch o := o.(type) {
		case vector:
			words[i] = fmt.Sprint(s.either("Z", "Y"), int(o))
		case int, symbol:
			words[i] = fmt.Sprint("$", o)
		case table:
			words[i] = fmt.Sprintf("constants<>+%d(SB)", s.offsetOf(o))
		case memory:
			words[i] = fmt.Sprintf("%s(%s)", o.displacement(), o.base)
			if o.index != "" {
				words[i] += fmt.Sprintf("(%s*%d)", o.index, o.scale)
			}
		default:
			words[i] = fmt.Sprint(o)
		}
	}
	s.emit(mnemonic, words...)
}

func (s amd64) enter() {}

func (s amd64) leave() {
	s.do("VZEROUPPER")
	s.do("RET")
}

func (s amd64) place(l label) { s.raw("%s:", l) }
func (s amd64) jump(to label) { s.do("JMP", to) }

func (s amd64) jumpIf(a register, holds condition, b scalar, to label) {
	s.do("CMPQ", a, b)
	s.do("J"+string(holds), to)
}

func (s amd64) fetch(to register, parameter string) { s.do("MOVQ", parameter, to) }
func (s amd64) set(to register, from scalar)        { s.do("MOVQ", from, to) }
func (s amd64) put(to memory, from register)        { s.do("MOVQ", from, to) }
func (s amd64) setSigned(to register, from memory)  { s.do("MOVLQSX", from, to) }
func (s amd64) locate(to register, address memory)  { s.do("LEAQ", address, to) }

func (s amd64) integer(op operation, to register, with scalar) {
	s.do(map[operation]string{add: "ADDQ", subtract: "SUBQ", multiply: "IMULQ", and: "ANDQ", xor: "XORQ", shiftLeft: "SHLQ", shiftRight: "SHRQ"}[op], with, to)
}

func (s amd64) prefetch(line memory)         { s.do("PREFETCHT1", line) }
func (s amd64) move(to vector, from operand) { s.do("VMOVUPS", from, to) }
func (s amd64) store(to memory, from vector) { s.do("VMOVUPS", from, to) }

func (s amd64) broadcast(to vector, from memory, samples int) {
	s.do([]string{1: "VBROADCASTSS", 2: "VBROADCASTSD"}[samples], from, to)
}

func (s amd64) mnemonic(op operation) string {
	return map[operation]string{
		add: "VADDPS", subtract: "VSUBPS", multiply: "VMULPS", divide: "VDIVPS", greatest: "VMAXPS", least: "VMINPS",
		and: s.either("VPANDD", "VPAND"), or: s.either("VPORD", "VPOR"), xor: s.either("VPXORD", "VPXOR"),
		addWords: "VPADDD", subtractWords: "VPSUBD", multiplyWords: "VPMULLD",
		shiftLeft: "VPSLLD", shiftRight: "VPSRLD", shiftRightSigned: "VPSRAD",
		squareRoot: "VSQRTPS", truncate: "VCVTTPS2DQ", toFloat: "VCVTDQ2PS",
	}[op]
}

func (s amd64) unary(op operation, to, a vector) {
	const down = 9
	if op == floor {
		s.do(s.either("VRNDSCALEPS", "VROUNDPS"), down, a, to)
		return
	}
	s.do(s.mnemonic(op), a, to)
}

func (s amd64) binary(op operation, to, a vector, b operand) { s.do(s.mnemonic(op), b, a, to) }
func (s amd64) shift(op operation, to, a vector, bits int)   { s.do(s.mnemonic(op), bits, a, to) }
func (s amd64) addProduct(sum, a vector, b operand)          { s.do("VFMADD231PS", b, a, sum) }

func (s amd64) mulAdd(x vector, a, b operand, spare vector) {
	if _, held := a.(vector); held {
		s.do("VFMADD213PS", b, a, x)
		return
	}
	if _, held := b.(vector); !held {
		s.move(spare, b)
		b = spare
	}
	s.do("VFMADD132PS", a, b, x)
}

// predicates are VCMPPS's quiet ones.
var predicates = map[condition]int{unequal: 4, less: 17, greater: 30}

func (s amd64) compare(x vector, holds condition, a operand) {
	if s.wide {
		s.do("VCMPPS", predicates[holds], a, x, "K1")
		s.do("VMOVUPS.Z", number(1), "K1", x)
		return
	}
	s.do("VCMPPS", predicates[holds], a, x, x)
	s.do("VANDPS", number(1), x, x)
}

func (s amd64) choose(x vector, yes, no operand, spare vector) {
	if s.wide {
		s.do("VCMPPS", predicates[unequal], number(0), x, "K1")
		s.move(x, no)
		s.do("VMOVUPS", yes, "K1", x)
		return
	}
	s.do("VCMPPS", predicates[unequal], number(0), x, x)
	s.move(spare, no)
	s.do("VBLENDVPS", x, yes, spare, x)
}

func (s amd64) gather(to vector, samples register, indices, spare vector) {
	from := fmt.Sprintf("(%s)(%s%d*4)", samples, s.either("Z", "Y"), indices)
	if s.wide {
		s.do("KXNORW", "K0", "K0", "K1")
		s.do("VGATHERDPS", from, "K1", to)
		return
	}
	s.do("VPCMPEQD", spare, spare, spare)
	s.do("VGATHERDPS", spare, from, to)
}

// draw fills a wide vector from the 32 samples of a and then b.
func (s amd64) draw(to, a, b vector, index func(lane int) int) {
	s.move(to, tabulate(index))
	s.do("VPERMI2PS", b, a, to)
}

// Orders for VSHUFPS and VPERMPD.
const evens, odds, middleSwapped = 0x88, 0xdd, 0xd8

func (s amd64) deal(even, odd, a, b vector) {
	for parity, to := range []vector{even, odd} {
		if s.wide {
			s.draw(to, a, b, func(lane int) int { return 2*lane + parity })
		} else {
			s.do("VSHUFPS", []int{evens, odds}[parity], b, a, to)
			s.do("VPERMPD", middleSwapped, to, to)
		}
	}
}

func (s amd64) zip(a, b, even, odd vector) {
	if s.wide {
		for half, to := range []vector{a, b} {
			s.draw(to, even, odd, func(lane int) int { return 8*half + lane/2 + 16*(lane%2) })
		}
		return
	}
	s.do("VUNPCKLPS", odd, even, b)
	s.do("VUNPCKHPS", odd, even, odd)
	s.do("VPERM2F128", 0x20, odd, b, a)
	s.do("VPERM2F128", 0x31, odd, b, b)
}

func (s amd64) addPairs(a, b, even, odd vector) {
	if s.wide {
		s.deal(even, odd, a, b)
		s.binary(add, a, even, odd)
		return
	}
	s.do("VSHUFPS", evens, b, a, even)
	s.do("VSHUFPS", odds, b, a, odd)
	s.binary(add, a, even, odd)
	s.do("VPERMPD", middleSwapped, a, a)
}

func (s amd64) reverse(to vector, from memory) {
	s.move(to, tabulate(func(lane int) int { return 15 - lane })) // a narrow vector takes three bits of each
	s.do("VPERMPS", from, to, to)
}

func (s amd64) stretching(times int) table {
	return tabulate(func(lane int) int { return lane / times })
}

func (s amd64) stretch(to vector, from memory, times int, picks vector) {
	if !s.wide && times == 8 {
		s.broadcast(to, from, 1)
		return
	}
	s.do(s.either("VBROADCASTF32X4", "VBROADCASTF128"), from, to)
	s.do("VPERMILPS", picks, to, to)
}
