package main

func (m *machine) scale() {
	const half, x, firstSum vector = 0, 1, 2
	p, vectors := at(m.parameter("p", 0)), lineBytes/m.bytes
	in, out, power := m.word(p.field("Scaling_In")), m.word(p.field("Scaling_Out")), m.word(p.field("Scaling_Power"))
	sum := func(i int) vector { return firstSum + vector(i) }
	lowest := func(i int) vector { return sum(vectors + i) }
	m.broadcast(half, p.field("Scaling_Half"), 1)
	for i := range vectors {
		m.binary(xor, sum(i), sum(i), sum(i))
		m.move(lowest(i), m.nth(at(in), i))
	}
	for _, name := range []symbol{"const_ToRoot", "const_Unchanged", "const_ToSquare"} {
		m.when(power, equal, name, func() {
			m.eachBlock(p.field("Scaling_In").length(), vectors, func(place register, _ int) {
				for i := range vectors {
					m.move(x, m.nth(at(in).plus(place, 1), i))
					m.binary(least, lowest(i), lowest(i), x)
					if name == "const_ToRoot" {
						m.unary(squareRoot, x, x)
					}
					m.binary(multiply, x, x, half)
					if name == "const_ToSquare" {
						m.binary(multiply, x, x, x)
					} else {
						m.binary(multiply, x, x, half)
					}
					m.store(m.nth(at(out).plus(place, 1), i), x)
					m.binary(add, sum(i), sum(i), x)
				}
			})
		})
	}
	for i := range vectors {
		m.store(m.nth(p.field("Scaling_Sums"), i), sum(i))
		m.store(m.nth(p.field("Scaling_Least"), i), lowest(i))
	}
}
