package main

// accumulators is the number of vectors in the interpreter's accumulator.
const accumulators = 8

// handler is the code of one opcode, for one vector of the accumulator. The
// accumulator's old value is acc, and its new one goes in to, which is neither a nor b.
type handler struct {
	name     string
	operands int
	spares   int // vectors that it may spoil
	emit     func(to vector, acc, a, b operand)
}

// held is a itself if that is a vector, or else its copy in spare.
func (m *machine) held(a operand, spare vector) vector {
	if v, ok := a.(vector); ok {
		return v
	}
	m.move(spare, a)
	return spare
}

// vectorFirst orders two operands whose order does not matter.
func vectorFirst(a, b operand) (operand, operand) {
	if _, ok := a.(vector); ok {
		return a, b
	}
	return b, a
}

// handlers follows the order of simd.Opcode, where the commonest come first. Their spare vectors start at t.
func (m *machine) handlers(t vector) []handler {
	direct := func(name string, op operation) handler {
		return handler{name, 1, 0, func(to vector, acc, a, _ operand) {
			if op == add || op == multiply {
				acc, a = vectorFirst(acc, a)
			}
			m.binary(op, to, m.held(acc, to), a)
		}}
	}
	reversed := func(name string, op operation) handler {
		return handler{name, 1, 1, func(to vector, acc, a, _ operand) { m.binary(op, to, m.held(a, t), acc) }}
	}
	inPlace := func(name string, operands, spares int, emit func(acc vector, a, b operand)) handler {
		return handler{name, operands, spares, func(to vector, acc, a, b operand) {
			if acc != to {
				m.move(to, acc)
			}
			emit(to, a, b)
		}}
	}
	unary := func(name string, spares int, emit func(acc vector)) handler {
		return inPlace(name, 0, spares, func(acc vector, _, _ operand) { emit(acc) })
	}
	addProduct := func(sum vector, a, b operand) {
		a, b = vectorFirst(a, b)
		m.addProduct(sum, m.held(a, t), b)
	}
	return []handler{
		{"load", 1, 0, func(to vector, _, a, _ operand) { m.move(to, a) }},
		inPlace("store", 1, 0, func(acc vector, a, _ operand) { m.store(a.(memory), acc) }),
		direct("add", add),
		direct("mul", multiply),
		{"muladd", 2, 1, func(to vector, acc, a, b operand) {
			if acc == to {
				m.mulAdd(to, a, b, t)
				return
			}
			m.move(to, b)
			addProduct(to, acc, a)
		}},
		inPlace("addmul", 2, 1, addProduct),
		direct("div", divide),
		reversed("divinto", divide),
		direct("max", greatest),
		direct("min", least),
		direct("sub", subtract),
		reversed("subfrom", subtract),
		{name: "halt"},
		{"abs", 0, 0, func(to vector, acc, _, _ operand) { m.binary(and, to, m.held(acc, to), bits(0x7fffffff)) }},
		{"square", 0, 0, func(to vector, acc, _, _ operand) {
			x := m.held(acc, to)
			m.binary(multiply, to, x, x)
		}},
		inPlace("less", 1, 0, func(acc vector, a, _ operand) { m.compare(acc, less, a) }),
		inPlace("greater", 1, 0, func(acc vector, a, _ operand) { m.compare(acc, greater, a) }),
		inPlace("select", 2, 1, func(acc vector, a, b operand) { m.choose(acc, a, b, t) }),
		unary("sqrt", 0, func(acc vector) { m.unary(squareRoot, acc, acc) }),
		unary("floor", 0, func(acc vector) { m.unary(floor, acc, acc) }),
		unary("exp", 3, func(acc vector) { m.exp(acc, t) }),
		unary("log", 4, func(acc vector) { m.log(acc, t) }),
		inPlace("hash", 1, 1, func(acc vector, a, _ operand) { m.hash(acc, a, t) }),
		inPlace("gather", 2, 2, func(acc vector, column, source operand) { m.lookUp(acc, column, source.(memory), t) }),
	}
}

func (m *machine) evaluate() {
	p := at(m.parameter("p", 0))
	handlers := m.handlers(accumulators)
	m.eachRow(p.field("Evaluation_Rows"), func(r register) {
		m.eachBlock(p.field("Evaluation_Columns"), accumulators, func(x register, vectors int) {
			next, fetch, halt := m.word(p.field("Evaluation_Code")), m.newLabel("fetch"), m.newLabel("halt")
			handle := func(h handler) {
				m.raw("\t// %s", h.name)
				if h.emit == nil {
					m.jump(halt)
					return
				}
				var operands [2][accumulators]operand
				for which := range h.operands {
					slot := m.slot(p, at(next).field([]string{"Instruction_A", "Instruction_B"}[which]))
					if h.name == "gather" && which == 1 {
						operands[1] = [accumulators]operand{slot, slot, slot, slot, slot, slot, slot, slot}
					} else {
						operands[which] = m.block(slot, r, x, vectors)
					}
				}
				for i := range vectors {
					h.emit(vector(i), vector(i), operands[0][i], operands[1][i])
				}
				m.integer(add, next, symbol("Instruction__size"))
				m.jump(fetch)
			}
			m.place(fetch)
			m.dispatch(at(next).field("Instruction_Code"), handlers, handle)
			m.place(halt)
		})
	})
}

// dispatch is a tree of branches, since Go's assembler has no jump tables. It predicts as well, and favours the first opcodes.
func (m *machine) dispatch(opcode memory, handlers []handler, handle func(handler)) {
	code := m.free[0] // a handler may use it again
	m.setSigned(code, opcode)
	var choose func(low, high int)
	choose = func(low, high int) {
		if high-low == 1 {
			m.scope(func() { handle(handlers[low]) })
			return
		}
		middle := low + max(1, (high-low)*2/5)
		m.when(code, less, middle, func() { choose(low, middle) })
		choose(middle, high)
	}
	choose(0, len(handlers))
}

// slot finds the simd.Slot whose number is at index.
func (m *machine) slot(p, index memory) memory {
	slot := m.take()
	m.setSigned(slot, index)
	m.integer(multiply, slot, symbol("Slot__size"))
	m.integer(add, slot, p.field("Evaluation_Slots"))
	return at(slot)
}

// block gives the addresses of a slot's vectors. It takes the slot's own register, and three more.
func (m *machine) block(slot memory, r, x register, vectors int) (addresses [accumulators]operand) {
	base, step, triple, upper := m.row(slot, r), m.word(x), m.take(), slot.base
	m.integer(and, step, slot.field("Slot_moves"))
	m.integer(add, base, step)
	m.set(step, slot.field("Slot_varies"))
	m.integer(and, step, m.bytes)
	if vectors > 2 {
		m.locate(triple, at(step).plus(step, 2))
	}
	if vectors > 4 {
		m.locate(upper, at(base).plus(step, 4))
	}
	for half, from := range []memory{at(base), at(upper)} {
		copy(addresses[4*half:], []operand{from, from.plus(step, 1), from.plus(step, 2), from.plus(triple, 1)})
	}
	return addresses
}
