package main

import (
	"fmt"
	"slices"
)

// As in package simd. Half of the sums are of S, and half of D.
const orientations, pairs, trims = 12, 6, 3

// orienter keeps the sums of all the kernels in registers, for as many vectors as they allow.
type orienter struct {
	*machine
	p    memory
	most int // vectors in a block
}

func (o orienter) sum(i, k int) vector        { return vector(i*orientations + k) }
func (o orienter) weighed(i, half int) vector { return o.sum(o.most, 2*i+half) }
func (o orienter) spare() vector              { return o.weighed(o.most, 0) }

func (m *machine) orient() {
	o := orienter{m, at(m.parameter("p", 0)), min(2, int(m.vectors-1)/(orientations+2))}
	m.eachRow(o.p.field("Pass_Rows"), func(r register) {
		out, lines := m.row(o.p.field("Pass_Out"), r), m.word(o.p.field("OrientedBank_Lines"))
		m.locate(lines, at(lines).plus(r, 8))
		m.eachBlock(o.p.field("Pass_Columns"), o.most, func(x register, vectors int) {
			for v := range o.sum(vectors, 0) {
				m.binary(xor, v, v, v)
			}
			m.scope(func() { o.addQuartets("OnColumn", []int{0, 1, 2, 3, 4, 5}, lines, x, vectors) })
			m.scope(func() { o.addQuartets("OnRow", []int{6, 7, 8, 9, 10, 11}, lines, x, vectors) })
			for low := range trims {
				for high := range trims - low {
					list := fmt.Sprint("OffAxes+", (low*trims+high)*sliceBytes)
					m.scope(func() { o.addQuartets(list, sumsOfKernels(2*low, pairs-2*high), lines, x, vectors) })
				}
			}
			m.scope(func() { o.storePlanes(at(out).plus(x, 1), vectors) })
		})
	})
}

// sumsOfKernels lists the sums that make the kernels from first to last, and their mirror images.
func sumsOfKernels(first, last int) (sums []int) {
	for k := first; k <= last; k++ {
		if k < pairs {
			sums = append(sums, k)
		}
		if k > 0 {
			sums = append(sums, pairs+k%pairs)
		}
	}
	return sums
}

// addQuartets adds a list to some of the sums.
func (o orienter) addQuartets(list string, sums []int, lines, x register, vectors int) {
	half, onAxis := slices.Max(sums)/pairs, slices.Min(sums)/pairs == slices.Max(sums)/pairs
	slice := o.p.field("OrientedBank_Kernels").field("OrientedKernels_" + list)
	quartet, count, in := o.word(slice), o.word(slice.length()), o.word(o.p.field("Pass_In").field("Band_Data"))
	o.integer(add, in, x)
	row := func(name string) register {
		line := o.word(at(quartet).field(name))
		o.set(line, at(lines).plus(line, 8))
		o.locate(line, at(in).plus(line, 4))
		return line
	}
	addQuartet := func() {
		up, down := row("Quartet_Up"), row("Quartet_Down")
		left, right := o.word(at(quartet).field("Quartet_Left")), o.word(at(quartet).field("Quartet_Right"))
		for i := range vectors {
			difference := func(to vector, lower, upper register) {
				o.move(to, o.nth(at(down).plus(lower, 4), i))
				o.binary(subtract, to, to, o.nth(at(up).plus(upper, 4), i))
			}
			falling, rising := o.weighed(i, half), o.spare()
			difference(falling, right, left)
			if !onAxis {
				difference(rising, left, right)
				o.binary(add, o.weighed(i, 0), falling, rising)
				o.binary(subtract, o.weighed(i, 1), falling, rising)
			}
		}
		for _, k := range sums {
			o.broadcast(o.spare(), at(quartet).field("Quartet_S").after(4*k), 1) // D follows S
			for i := range vectors {
				o.addProduct(o.sum(i, k), o.spare(), o.weighed(i, k/pairs))
			}
		}
		o.integer(add, quartet, symbol("Quartet__size"))
	}
	o.when(count, greater, 0, func() { o.repeat(count, addQuartet) })
}

func (o orienter) storePlanes(first memory, vectors int) {
	gain, mask := o.weighed(0, 0), o.weighed(0, 1)
	o.broadcast(gain, o.p.field("OrientedBank_Gain"), 1)
	o.broadcast(mask, o.p.field("OrientedBank_Mask"), 1)
	line, step := o.pointer(first), o.sampleBytes(o.p.field("OrientedBank_Step"))
	for k := range orientations {
		// More lines are written at once than the processor's own prefetching follows.
		for offset := 0; offset < vectors*o.bytes; offset += lineBytes {
			o.prefetch(at(line).after(productAhead + offset))
		}
		for i := range vectors {
			made := o.spare()
			switch {
			case k%pairs == 0:
				made = o.sum(i, k)
			case k < pairs:
				o.binary(add, made, o.sum(i, pairs+k), o.sum(i, k))
			default:
				o.binary(subtract, made, o.sum(i, pairs+orientations-k), o.sum(i, orientations-k))
			}
			o.binary(and, made, made, mask)
			o.binary(multiply, made, made, gain)
			o.store(o.nth(at(line), i), made)
		}
		o.integer(add, line, step)
	}
}
