package main

func (m *machine) couple() {
	p := at(m.parameter("p", 0))
	var neighbours [4]register
	for n := range neighbours {
		m.broadcast(firstSpare+vector(n), p.field("CoupledRelaxation_Links").after(4*n), 1)
	}
	m.eachRelaxedRow(p, true, func(row relaxedRow) {
		fromNow := func(distance memory) register {
			line := m.sampleBytes(distance)
			m.integer(add, line, row.now)
			return line
		}
		source := fromNow(p.field("CoupledRelaxation_Source"))
		for n := range neighbours {
			neighbours[n] = fromNow(p.field("CoupledRelaxation_Neighbours").after(8 * n))
		}
		m.relaxRow(p, row, func(of func(register) memory, weight memory) {
			m.move(relaxSum, of(source))
			for n, line := range neighbours {
				m.addProduct(relaxSum, firstSpare+vector(n), of(line))
			}
			m.binary(multiply, relaxSum, relaxSum, weight)
		})
	})
}

func (m *machine) split() {
	const first, second, even, odd vector = 0, 1, 2, 3
	p := at(m.parameter("p", 0))
	toOdd, inside := m.sampleBytes(p.field("Splitting_Odd")), m.word(p.field("Splitting_Inside"))
	m.eachRowOf(p, func(_, out, in register) {
		x, end := m.word(0), m.sampleBytes(p.field("Pass_Columns"))
		m.loop(x, less, end, func() {
			for i, v := range []vector{first, second} {
				m.move(v, m.nth(at(in).plus(x, 1), i))
				m.binary(and, v, v, m.nth(at(inside).plus(x, 1), i))
			}
			m.deal(even, odd, first, second)
			m.store(at(out), even)
			m.store(at(out).plus(toOdd, 1), odd)
			m.integer(add, out, m.bytes)
			m.integer(add, x, 2*m.bytes)
		})
	})
}
