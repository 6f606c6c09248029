package main

// sums is how many vectors a weighted sum makes at once. The registers after them are free.
const sums = 8

// eachTap runs body for the first of a positive number of taps, where it multiplies, and then for
// the rest, where it adds. The body moves weights on, until it reaches end.
func (m *machine) eachTap(weights, end register, body func(weigh func(sum, weight vector, samples operand))) {
	m.scope(func() {
		body(func(sum, weight vector, samples operand) { m.binary(multiply, sum, weight, samples) })
	})
	m.when(weights, less, end, func() { m.loop(weights, less, end, func() { body(m.addProduct) }) })
}

// endOf is a new register that points past a slice of samples.
func (m *machine) endOf(slice memory) register {
	end := m.sampleBytes(slice.length())
	m.integer(add, end, slice)
	return end
}

// weighLines leaves a block's sums in the first vectors. next gives the address of each tap's samples in turn.
func (m *machine) weighLines(weights, end register, vectors int, next func() memory) {
	m.eachTap(weights, end, func(weigh func(sum, weight vector, samples operand)) {
		samples := next()
		m.broadcast(sums, at(weights), 1)
		for i := range vectors {
			weigh(vector(i), sums, m.nth(samples, i))
		}
		m.integer(add, weights, 4)
	})
}

func (m *machine) weigh() {
	dst, rows, first := m.parameter("dst_base", 0), m.parameter("rows_base", 24), m.parameter("weights_base", 48)
	end := m.pointer(at(first).plus(m.parameter("weights_len", 56), 4))
	m.eachBlock(m.parameter("n", 72), sums, func(x register, vectors int) {
		row := m.word(rows)
		m.weighLines(m.word(first), end, vectors, func() memory {
			line := m.word(at(row))
			m.integer(add, line, x)
			m.integer(add, row, sliceBytes)
			return at(line)
		})
		m.storeAll(at(dst).plus(x, 1), vectors)
	})
}

// eachRowOf runs body on the rows of the simd.Pass at p.
func (m *machine) eachRowOf(p memory, body func(r, out, in register)) {
	m.eachRow(p.field("Pass_Rows"), func(r register) { body(r, m.row(p.field("Pass_Out"), r), m.row(p.field("Pass_In"), r)) })
}

func (m *machine) sum() {
	p := at(m.parameter("p", 0))
	m.eachRowOf(p, func(r, out, in register) {
		taps := m.word(r)
		m.integer(multiply, taps, symbol("Taps__size"))
		m.locate(taps, p.field("Sum_Taps").plus(taps, 1))
		end := m.endOf(at(taps).field("Taps_Weights"))
		m.eachBlock(p.field("Pass_Columns"), sums, func(x register, vectors int) {
			lines, block := m.word(at(taps).field("Taps_Lines")), m.pointer(at(in).plus(x, 1))
			m.weighLines(m.word(at(taps).field("Taps_Weights")), end, vectors, func() memory {
				line := m.word(at(lines))
				m.locate(line, at(block).plus(line, 4))
				m.integer(add, lines, 8)
				return at(line)
			})
			m.set(lines, p.field("Sum_Start").field("Band_Data"))
			m.when(lines, unequal, 0, func() {
				start := at(m.row(p.field("Sum_Start"), r)).plus(x, 1)
				for i := range vectors {
					m.binary(add, vector(i), vector(i), m.nth(start, i))
				}
			})
			m.set(lines, p.field("Sum_Floor"))
			m.when(lines, unequal, 0, func() {
				m.broadcast(sums, at(lines), 1)
				for v := range vector(vectors) {
					m.binary(greatest, v, v, vector(sums))
				}
			})
			m.storeAll(at(out).plus(x, 1), vectors)
		})
	})
}

// halve weighs the even and the odd taps in alternate lanes, and adds them at the end.
func (m *machine) halve() {
	p := at(m.parameter("p", 0))
	end := m.endOf(p.field("Resampling_Weights"))
	m.eachRowOf(p, func(_, out, in register) {
		m.eachBlock(p.field("Pass_Columns"), sums/2, func(x register, vectors int) {
			weights, samples := m.word(p.field("Resampling_Weights")), m.pointer(at(in).plus(x, 2))
			m.eachTap(weights, end, func(weigh func(sum, weight vector, samples operand)) {
				m.broadcast(sums, at(weights), 2)
				for i := range 2 * vectors {
					weigh(vector(i), sums, m.nth(at(samples), i))
				}
				m.integer(add, samples, 8)
				m.integer(add, weights, 8)
			})
			for i := range vectors {
				m.addPairs(vector(2*i), vector(2*i+1), sums, sums+1)
				m.store(m.nth(at(out).plus(x, 1), i), vector(2*i))
			}
		})
	})
}

func (m *machine) grow() {
	p := at(m.parameter("p", 0))
	phases, end := m.word(p.field("Resampling_Phases")), m.endOf(p.field("Resampling_Weights"))
	m.when(phases, equal, 2, func() { m.double(p, end) })
	for _, times := range []int{4, 8} {
		m.when(phases, equal, times, func() { m.stretched(p, end, times) })
	}
	m.when(phases, greater, 8, func() { m.magnify(p, end, phases) })
}

// double makes the two phases apart, from the same loads, and then zips them.
func (m *machine) double(p memory, end register) {
	const evenWeight, oddWeight, samples, low, high = sums, sums + 1, sums + 2, sums + 3, sums + 4
	m.eachRowOf(p, func(_, out, in register) {
		m.eachBlock(p.field("Pass_Columns"), sums, func(x register, vectors int) {
			weights, tap := m.word(p.field("Resampling_Weights")), m.word(in)
			m.eachTap(weights, end, func(weigh func(sum, weight vector, samples operand)) {
				m.broadcast(evenWeight, at(weights), 1)
				m.broadcast(oddWeight, at(weights).after(4), 1)
				for i := 0; i < vectors; i += 2 {
					m.move(samples, m.nth(at(tap), i/2))
					weigh(vector(i), evenWeight, vector(samples))
					weigh(vector(i+1), oddWeight, vector(samples))
				}
				m.integer(add, tap, 4)
				m.integer(add, weights, lineBytes)
			})
			for i := 0; i < vectors; i += 2 {
				m.zip(low, high, vector(i), vector(i+1))
				m.store(m.nth(at(out).plus(x, 1), i), low)
				if i+1 < vectors {
					m.store(m.nth(at(out).plus(x, 1), i+1), high)
				}
			}
			m.integer(add, in, vectors*m.bytes/2)
		})
	})
}

// stretched repeats each sample across the lanes of its phases.
func (m *machine) stretched(p memory, end register, times int) {
	const picks, samples, firstWeight = sums, sums + 1, sums + 2
	period := max(1, times/m.lanes()) // in vectors
	m.move(picks, m.stretching(times))
	m.eachRowOf(p, func(_, out, in register) {
		m.eachBlock(p.field("Pass_Columns"), sums, func(x register, vectors int) {
			weights, tap := m.word(p.field("Resampling_Weights")), m.word(in)
			m.eachTap(weights, end, func(weigh func(sum, weight vector, samples operand)) {
				for i := range period {
					m.move(firstWeight+vector(i), m.nth(at(weights), i))
				}
				for i := range vectors {
					if i%period == 0 {
						m.stretch(samples, at(tap).after(i*m.bytes/times), times, picks)
					}
					weigh(vector(i), firstWeight+vector(i%period), vector(samples))
				}
				m.integer(add, tap, 4)
				m.integer(add, weights, lineBytes)
			})
			m.storeAll(at(out).plus(x, 1), vectors)
			m.integer(add, in, vectors*m.bytes/times)
		})
	})
}

// magnify has so many phases that each line of the result lies over one sample.
func (m *machine) magnify(p memory, end, phases register) {
	period := m.sampleBytes(phases)
	m.eachRowOf(p, func(_, out, in register) {
		phase := m.sampleBytes(p.field("Resampling_Phase"))
		m.eachBlock(p.field("Pass_Columns"), lineBytes/m.bytes, func(x register, vectors int) {
			weights, tap := m.word(p.field("Resampling_Weights")), m.word(in)
			m.integer(add, weights, phase)
			m.eachTap(weights, end, func(weigh func(sum, weight vector, samples operand)) {
				m.broadcast(sums, at(tap), 1)
				for i := range vectors {
					weigh(vector(i), sums, m.nth(at(weights), i))
				}
				m.integer(add, tap, 4)
				m.integer(add, weights, period)
			})
			m.storeAll(at(out).plus(x, 1), vectors)
			m.integer(add, phase, lineBytes)
			m.when(phase, equal, period, func() {
				m.set(phase, 0)
				m.integer(add, in, 4)
			})
		})
	})
}

func (m *machine) mirror() {
	p := at(m.parameter("p", 0))
	width, step := m.sampleBytes(p.field("Ends_Width")), m.sampleBytes(p.field("Ends_Step"))
	apron := m.sampleBytes(p.field("Ends_Apron"))
	m.eachRow(p.field("Ends_Rows"), func(r register) {
		line := m.row(p.field("Ends_Lines"), r)
		m.repeat(m.word(p.field("Ends_Planes")), func() {
			outward, inward, end := m.word(0), m.word(-m.bytes), m.pointer(at(line).plus(width, 1))
			m.loop(outward, less, apron, func() {
				m.reverse(0, at(line).plus(outward, 1))
				m.reverse(1, at(end).plus(inward, 1))
				m.store(at(line).plus(inward, 1), 0)
				m.store(at(end).plus(outward, 1), 1)
				m.integer(subtract, inward, m.bytes)
				m.integer(add, outward, m.bytes)
			})
			m.integer(add, line, step)
		})
	})
}
