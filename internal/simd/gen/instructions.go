package main

import (
	"fmt"
	"math"
)

type (
	register string // a general one
	vector   int
	label    string
	symbol   string // a constant of go_asm.h

	// scalar is a register, an int, a symbol or a word of memory.
	scalar any
	// operand is a vector, a table or a vector in memory.
	operand any
)

// memory is the address base + scale·index + offset + fields. The fields are names from go_asm.h.
type memory struct {
	base, index   register
	scale, offset int
	fields        string
}

func at(base register) memory { return memory{base: base} }

func (a memory) plus(index register, scale int) memory {
	a.index, a.scale = index, scale
	return a
}

func (a memory) after(bytes int) memory {
	a.offset += bytes
	return a
}

func (a memory) field(name string) memory {
	a.fields += "+" + name
	return a
}

const sliceBytes = 24

// length is that of the slice at a.
func (a memory) length() memory { return a.after(8) }

func (a memory) displacement() string {
	switch {
	case a.fields != "" && a.offset != 0:
		return fmt.Sprintf("(%s%+d)", a.fields[1:], a.offset)
	case a.fields != "":
		return "(" + a.fields[1:] + ")"
	case a.offset != 0:
		return fmt.Sprint(a.offset)
	}
	return ""
}

// table is a constant vector, as long as the widest.
type table [lineBytes / 4]uint32

func tabulate(value func(lane int) int) (t table) {
	for lane := range t {
		t[lane] = uint32(value(lane))
	}
	return t
}

func bits(value uint32) table { return tabulate(func(int) int { return int(value) }) }

func number(value float64) table { return bits(math.Float32bits(float32(value))) }

// condition compares signed numbers. Its name ends the branch's mnemonic.
type condition string

const (
	less, atLeast   condition = "LT", "GE"
	greater, atMost condition = "GT", "LE"
	equal, unequal  condition = "EQ", "NE"
)

func (c condition) opposite() condition {
	return map[condition]condition{less: atLeast, atLeast: less, greater: atMost, atMost: greater, equal: unequal, unequal: equal}[c]
}

// operation is arithmetic on floats, or on the integers in general registers, unless its name says otherwise.
type operation int

const (
	add operation = iota
	subtract
	multiply
	divide
	greatest // b if a is NaN
	least    // likewise
	and
	or
	xor
	addWords
	subtractWords
	multiplyWords
	shiftLeft
	shiftRight
	shiftRightSigned
	squareRoot
	floor
	truncate // to a word
	toFloat
)

// instructions is what an instruction set must spell. A result may be one of the operands, unless it says not.
type instructions interface {
	enter()
	leave()
	place(l label)
	jump(to label)
	jumpIf(a register, holds condition, b scalar, to label)

	fetch(to register, parameter string)
	set(to register, from scalar)
	put(to memory, from register)
	setSigned(to register, from memory) // 32 bits
	locate(to register, address memory)
	integer(op operation, to register, with scalar)

	prefetch(line memory)
	move(to vector, from operand)
	store(to memory, from vector)
	// broadcast repeats a group of one sample, or of two.
	broadcast(to vector, from memory, samples int)
	unary(op operation, to, a vector)
	binary(op operation, to, a vector, b operand)
	shift(op operation, to, a vector, bits int)
	// addProduct adds a·b to sum, and mulAdd makes x·a + b of x. Each rounds once.
	addProduct(sum, a vector, b operand)
	mulAdd(x vector, a, b operand, spare vector)
	// compare makes x 1 where it is less, or greater, than a, and 0 elsewhere.
	compare(x vector, holds condition, a operand)
	// choose makes x yes where it is not 0, and no elsewhere.
	choose(x vector, yes, no operand, spare vector)
	// gather reads the samples at the indices, which are words and which to is not.
	gather(to vector, samples register, indices, spare vector)

	// deal parts the samples of a and then b, and zip undoes that, spoiling odd. No result is an operand.
	deal(even, odd, a, b vector)
	zip(a, b, even, odd vector)
	// addPairs makes a the sum of what deal would give. It spoils even and odd.
	addPairs(a, b, even, odd vector)
	reverse(to vector, from memory)
	// stretch repeats each sample four or eight times. picks is a vector that holds stretching(times).
	stretch(to vector, from memory, times int, picks vector)
	stretching(times int) table
}
