package main

// difference works on the four bytes of a word at once, since the machine has nothing narrower.
func (m *machine) difference() {
	const before, spare, tops vector = 8, 9, 10
	p := at(m.parameter("p", 0))
	out, in, count := m.word(p.field("Differencing_Out")), m.word(p.field("Differencing_In")), m.word(p.field("Differencing_In").length())
	m.integer(subtract, count, 1)
	m.move(tops, bits(0x80808080))
	// exchange swaps the masked bits of b with those of a that lie a shift higher.
	exchange := func(a, b vector, shift int, mask uint32) {
		m.shift(shiftRight, spare, a, shift)
		m.binary(xor, spare, spare, b)
		m.binary(and, spare, spare, bits(mask))
		m.binary(xor, b, b, spare)
		m.shift(shiftLeft, spare, spare, shift)
		m.binary(xor, a, a, spare)
	}
	left := m.word(count)
	m.loop(left, greater, 0, func() {
		for v := range vector(4) {
			// A byte's top bit is set to keep a borrow within it, and put right afterwards.
			m.move(before, m.nth(at(in), int(v)))
			m.move(v, m.nth(at(in), int(v)).after(4))
			m.binary(xor, spare, v, before)
			m.binary(and, spare, spare, tops)
			m.binary(xor, spare, spare, tops)
			m.binary(or, v, v, tops)
			m.binary(and, before, before, bits(0x7f7f7f7f))
			m.binary(subtractWords, v, v, before)
			m.binary(xor, v, v, spare)
		}
		// Vector i gets the samples i, i+4 and so on, and then the byte i of all of them.
		m.deal(4, 5, 0, 1)
		m.deal(6, 7, 2, 3)
		m.deal(0, 2, 4, 6)
		m.deal(1, 3, 5, 7)
		exchange(0, 1, 8, 0x00ff00ff)
		exchange(2, 3, 8, 0x00ff00ff)
		exchange(0, 2, 16, 0x0000ffff)
		exchange(1, 3, 16, 0x0000ffff)
		plane := m.word(out)
		for k := range vector(4) {
			m.store(at(plane), 3-k)
			m.integer(add, plane, count)
		}
		m.integer(add, in, 4*m.bytes)
		m.integer(add, out, m.bytes)
		m.integer(subtract, left, m.bytes)
	})
}
