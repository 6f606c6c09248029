package main

// orientations is simd.Orientations.
const orientations = 12

// orient keeps the sums of all the kernels in registers, for as many vectors as they allow.
func (m *machine) orient() {
	const pairs = orientations / 2
	p, most := at(m.parameter("p", 0)), min(2, int(m.vectors-1)/(orientations+2))
	sum := func(i, k int) vector { return vector(i*orientations + k) } // those of S, and then of D
	across := func(i, half int) vector { return sum(most, 2*i+half) }  // what S weighs, and D
	spare := across(most, 0)
	m.eachRow(p.field("Pass_Rows"), func(r register) {
		out, lines := m.row(p.field("Pass_Out"), r), m.word(p.field("OrientedBank_Lines"))
		m.locate(lines, at(lines).plus(r, 8))
		m.eachBlock(p.field("Pass_Columns"), most, func(x register, vectors int) {
			for v := range sum(vectors, 0) {
				m.binary(xor, v, v, v)
			}
			m.scope(func() {
				quartet, count := m.word(p.field("OrientedBank_Quartets")), m.word(p.field("OrientedBank_Quartets").length())
				in := m.word(p.field("Pass_In").field("Band_Data"))
				m.integer(add, in, x)
				m.repeat(count, func() {
					row := func(name string) register {
						line := m.word(at(quartet).field(name))
						m.set(line, at(lines).plus(line, 8))
						m.locate(line, at(in).plus(line, 4))
						return line
					}
					up, down := row("Quartet_Up"), row("Quartet_Down")
					left, right := m.word(at(quartet).field("Quartet_Left")), m.word(at(quartet).field("Quartet_Right"))
					for i := range vectors {
						pixel := func(row, column register) memory { return m.nth(at(row).plus(column, 4), i) }
						falling, rising := across(i, 1), spare
						m.move(falling, pixel(down, right))
						m.binary(subtract, falling, falling, pixel(up, left))
						m.move(rising, pixel(down, left))
						m.binary(subtract, rising, rising, pixel(up, right))
						m.binary(add, across(i, 0), falling, rising)
						m.binary(subtract, across(i, 1), falling, rising)
					}
					for k := range orientations {
						m.broadcast(spare, at(quartet).field("Quartet_S").after(4*k), 1)
						for i := range vectors {
							m.addProduct(sum(i, k), spare, across(i, k/pairs))
						}
					}
					m.integer(add, quartet, symbol("Quartet__size"))
				})
			})

			gain, mask := across(0, 0), across(0, 1)
			m.broadcast(gain, p.field("OrientedBank_Gain"), 1)
			m.broadcast(mask, p.field("OrientedBank_Mask"), 1)
			m.scope(func() {
				line, step := m.pointer(at(out).plus(x, 1)), m.sampleBytes(p.field("OrientedBank_Step"))
				for k := range orientations {
					// More lines are written at once than the processor's own prefetching follows.
					for offset := 0; offset < vectors*m.bytes; offset += lineBytes {
						m.prefetch(at(line).after(productAhead + offset))
					}
					for i := range vectors {
						made := spare
						switch {
						case k%pairs == 0:
							made = sum(i, k)
						case k < pairs:
							m.binary(add, made, sum(i, pairs+k), sum(i, k))
						default:
							m.binary(subtract, made, sum(i, pairs+orientations-k), sum(i, orientations-k))
						}
						m.binary(and, made, made, mask)
						m.binary(multiply, made, made, gain)
						m.store(m.nth(at(line), i), made)
					}
					m.integer(add, line, step)
				}
			})
		})
	})
}
