package main

// terms is simd.Terms: four weights and a source, a line of each in turn.
const terms = 5

// admit works on two lines of pixels at a time, which give one line of each parity.
func (m *machine) admit() {
	const (
		first, second, even, odd vector = 0, 1, 2, 3
		firstInverse             vector = 4 // and the second
		above, below, flow, one  vector = 6, 7, 8, 9
		leak                     vector = 10
	)
	p := at(m.parameter("p", 0))
	m.move(one, number(1))
	m.broadcast(leak, p.field("Admission_Leak"), 1)
	m.eachRow(p.field("Admission_Rows"), func(r register) {
		m.broadcast(above, p.field("Admission_OpenAbove").plus(r, 4), 1)
		m.broadcast(below, p.field("Admission_OpenBelow").plus(r, 4), 1)
		row := func(name string) register { return m.row(p.field("Admission_"+name), r) }
		right, up, down, decay, source, start := row("Right"), row("Up"), row("Down"), row("Decay"), row("Source"), row("Start")
		inside, weights, state, x := m.word(p.field("Admission_Inside")), row("Terms"), row("State"), m.word(0)
		// item reads one of the terms, or the start, and leaves 0 for what lies outside.
		item := func(to vector, number, i int) {
			from, mask := m.nth(at([]register{right, right, up, down, source, start}[number]).plus(x, 1), i), m.nth(at(inside).plus(x, 1), i)
			switch number {
			case 0:
				from = from.after(-4)
			case 1:
				mask = mask.after(8)
			default:
				mask = mask.after(4)
			}
			m.move(to, from)
			m.binary(and, to, to, mask)
			if number == 2 || number == 3 {
				m.binary(and, to, to, above+vector(number-2))
			}
		}
		left := m.word(p.field("Admission_Half"))
		m.loop(left, greater, 0, func() {
			for part := range lineBytes / m.bytes {
				for i := range 2 {
					inverse := firstInverse + vector(i)
					m.binary(add, inverse, leak, m.nth(at(decay).plus(x, 1), 2*part+i))
					for number := range terms - 1 {
						item(flow, number, 2*part+i)
						m.binary(add, inverse, inverse, flow)
					}
					m.binary(divide, inverse, one, inverse)
					m.binary(and, inverse, inverse, m.nth(at(inside).plus(x, 1), 2*part+i).after(4))
				}
				for number := range terms + 1 {
					to, stride := at(state), "Admission_OddState"
					if number < terms {
						to, stride = at(weights).after(number*lineBytes), "Admission_OddTerms"
					}
					for i, v := range []vector{first, second} {
						item(v, number, 2*part+i)
						if number < terms {
							m.binary(multiply, v, v, firstInverse+vector(i))
						}
					}
					m.deal(even, odd, first, second)
					m.store(m.nth(to, part), even)
					m.scope(func() { m.store(m.nth(to, part).plus(m.word(p.field(stride)), 4), odd) })
				}
			}
			m.integer(add, x, 2*lineBytes)
			m.integer(add, weights, terms*lineBytes)
			m.integer(add, state, lineBytes)
			m.integer(subtract, left, lineBytes/4)
		})
	})
}

// The vectors of a relaxation. Those from firstSpare on are its caller's.
const relaxFactor, relaxKeep, relaxSum, relaxOther, relaxSamples, firstSpare vector = 0, 1, 2, 3, 4, 5

// relaxedRow points to the lines of a row in a simd.Relaxation.
type relaxedRow struct{ up, down, now, beside, weights, next register }

// eachRelaxedRow takes no register for next, if the step is in place.
func (m *machine) eachRelaxedRow(p memory, inPlace bool, body func(row relaxedRow)) {
	m.broadcast(relaxFactor, p.field("Relaxation_Factor"), 1)
	m.broadcast(relaxKeep, p.field("Relaxation_Keep"), 1)
	m.eachRow(p.field("Relaxation_Rows"), func(r register) {
		line := func(record int, name string) register {
			line := m.word(p.field("Relaxation_Records"))
			m.set(line, at(line).plus(r, 8).after(8*record))
			m.scope(func() {
				colour := m.word(r)
				m.integer(and, colour, 1)
				m.integer(multiply, colour, symbol("Colour__size"))
				m.integer(add, line, p.field("Relaxation_Colours").field("Colour_"+name).plus(colour, 1))
			})
			m.integer(shiftLeft, line, 2)
			m.integer(add, line, p.field("Relaxation_State"))
			return line
		}
		row := relaxedRow{up: line(0, "Now"), down: line(2, "Now"), now: line(1, "Now"), beside: line(1, "Beside"), weights: line(1, "Terms")}
		row.next = row.now
		if !inPlace {
			row.next = line(1, "Next")
		}
		body(row)
	})
}

// relaxRow takes a step along a row. source leaves the last of a vector's terms in relaxSum.
func (m *machine) relaxRow(p memory, row relaxedRow, source func(of func(line register) memory, term memory)) {
	m.eachBlock(p.field("Relaxation_Half"), lineBytes/m.bytes, func(x register, vectors int) {
		for i := range vectors {
			of := func(line register) memory { return m.nth(at(line).plus(x, 1), i) }
			term := func(number int) memory { return m.nth(at(row.weights), i).after(number * lineBytes) }
			source(of, term(4))
			m.move(relaxSamples, of(row.beside))
			m.addProduct(relaxSum, relaxSamples, term(0))
			m.move(relaxSamples, of(row.beside).after(4))
			m.addProduct(relaxSum, relaxSamples, term(1))
			m.move(relaxOther, of(row.up))
			m.binary(multiply, relaxOther, relaxOther, term(2))
			m.move(relaxSamples, of(row.down))
			m.addProduct(relaxOther, relaxSamples, term(3))
			m.binary(add, relaxSum, relaxSum, relaxOther)
			m.binary(multiply, relaxOther, relaxKeep, of(row.now))
			m.addProduct(relaxOther, relaxFactor, relaxSum)
			m.store(of(row.next), relaxOther)
		}
		m.integer(add, row.weights, terms*lineBytes)
	})
}

func (m *machine) relax() {
	p := at(m.parameter("p", 0))
	m.eachRelaxedRow(p, false, func(row relaxedRow) {
		m.relaxRow(p, row, func(_ func(register) memory, term memory) { m.move(relaxSum, term) })
	})
}

func (m *machine) merge() {
	const even, odd, low, high vector = 0, 1, 2, 3
	p := at(m.parameter("p", 0))
	toOdd := m.sampleBytes(p.field("Merging_Odd"))
	m.eachRowOf(p, func(_, out, in register) {
		m.eachBlock(p.field("Pass_Columns"), max(2, lineBytes/m.bytes), func(x register, vectors int) {
			for i := 0; i < vectors; i += 2 {
				m.move(even, m.nth(at(in), i/2))
				m.move(odd, m.nth(at(in).plus(toOdd, 1), i/2))
				m.zip(low, high, even, odd)
				m.store(m.nth(at(out).plus(x, 1), i), low)
				if i+1 < vectors {
					m.store(m.nth(at(out).plus(x, 1), i+1), high)
				}
			}
			m.integer(add, in, vectors*m.bytes/2)
		})
	})
}
