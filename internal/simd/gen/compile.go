package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// value names a slot of a listing, such as r0, c1 or y2, or a group of vectors, such as v3.
type value string

func (v value) kind() byte { return v[0] }

func (v value) number() int {
	number, _ := strconv.Atoi(string(v[1:]))
	return number
}

// step is an instruction whose accumulator and temporaries have become groups of vectors.
type step struct {
	name     string
	to       value
	operands []value // the accumulator first
}

// translate drops a listing's copies, and counts the groups that it needs.
func (m *machine) translate(listing string) (steps []step, groups int) {
	const accumulator value = "a"
	var lines [][]string
	for line := range strings.SplitSeq(listing, ", ") {
		lines = append(lines, strings.Fields(line))
	}
	holds := map[value]value{}
	for i, words := range lines {
		s := step{name: words[0], operands: []value{holds[accumulator]}}
		for _, name := range words[1:] {
			s.operands = append(s.operands, value(name))
			if name[0] == 't' && s.name != "store" {
				s.operands[len(s.operands)-1] = holds[value(name)]
			}
		}
		maps.DeleteFunc(holds, func(name, _ value) bool { return name != accumulator && !readIn(lines[i+1:], name) })
		switch {
		case s.name == "load":
			holds[accumulator] = s.operands[1]
			continue
		case s.name == "store" && s.operands[1].kind() == 't':
			holds[s.operands[1]] = s.operands[0]
			continue
		}
		s.to = s.operands[0]
		if s.name != "store" {
			delete(holds, accumulator)
		}
		busy := slices.AppendSeq(slices.Clone(s.operands[1:]), maps.Values(holds))
		// NEON can only add to a product's result, so there a new group spares a copy.
		if s.to.kind() != 'v' || (s.name != "store" && slices.Contains(busy, s.to)) || (s.name == "muladd" && m.architecture == "arm64") {
			for group := 0; s.to == s.operands[0] || slices.Contains(busy, s.to); group++ {
				s.to = value(fmt.Sprint("v", group))
			}
		}
		steps, holds[accumulator], groups = append(steps, s), s.to, max(groups, s.to.number()+1)
	}
	return steps, groups
}

// readIn reports whether lines read a temporary before they store it.
func readIn(lines [][]string, name value) bool {
	next := slices.IndexFunc(lines, func(words []string) bool { return slices.Contains(words[1:], string(name)) })
	return next >= 0 && lines[next][0] != "store"
}

// compilation strings the interpreter's own handlers together. As many constants and
// rows' addresses as fit stay in registers. The other constants are copied to Spare.
type compilation struct {
	*machine
	slots     register
	group     int // vectors in each
	constants map[value]operand
	rows      map[value]register
}

func (m *machine) compile(listing string) {
	m.raw("\t// %s", listing)
	steps, groups := m.translate(listing)
	handlers, spares := map[string]handler{}, 0
	var names []value
	for _, h := range m.handlers(0) {
		handlers[h.name] = h
	}
	for _, s := range steps {
		names, spares = append(names, s.operands...), max(spares, handlers[s.name].spares)
	}
	slices.Sort(names)
	names = slices.Compact(names)

	// Several vectors at once hide each other's waits.
	c := compilation{machine: m, group: max(4, lineBytes/m.bytes), constants: map[value]operand{}, rows: map[value]register{}}
	for vector(spares+groups*c.group) > m.vectors {
		c.group /= 2
	}
	p := at(m.parameter("p", 0))
	c.slots = m.word(p.field("Evaluation_Slots"))
	c.placeConstants(p, names, vector(spares+groups*c.group))
	c.bind(names, 'c', "")
	m.eachRow(p.field("Evaluation_Rows"), func(r register) {
		const kept = 5 // for the place in the row, and for three operands
		c.bind(names, 'y', r)
		var ahead []register
		for i := range 2 {
			ahead = append(ahead, m.row(p.field(fmt.Sprint("Evaluation_Ahead+", i, "*Band__size")), r))
		}
		for _, name := range names {
			switch {
			case name.kind() != 'r':
			case len(m.free) > kept:
				c.rows[name] = m.row(c.slot(name), r)
			default:
				m.scope(func() { m.put(c.slot(name).field("Slot_address"), m.row(c.slot(name), r)) })
			}
		}
		m.eachBlock(p.field("Evaluation_Columns"), c.group, func(x register, vectors int) {
			for line := 0; line < vectors*m.bytes; line += lineBytes {
				for _, row := range ahead {
					m.prefetch(at(row).plus(x, 1).after(line))
				}
			}
			for _, s := range steps {
				m.scope(func() {
					var operands [3][accumulators]operand
					for which, name := range s.operands {
						operands[which] = c.operands(name, vector(spares), x)
					}
					for v := range vectors {
						handlers[s.name].emit(vector(spares+s.to.number()*c.group+v), operands[0][v], operands[1][v], operands[2][v])
					}
				})
			}
		})
	})
}

func (c *compilation) slot(name value) memory {
	return at(c.slots).field(fmt.Sprint(name.number(), "*Slot__size"))
}

func (c *compilation) placeConstants(p memory, names []value, free vector) {
	var spare memory
	for _, name := range names {
		switch {
		case name.kind() != 'c' && name.kind() != 'y':
		case free < c.vectors:
			c.constants[name], free = free, free+1
		default:
			if spare.base == "" {
				spare = at(c.word(p.field("Evaluation_Spare")))
			}
			c.constants[name], spare = spare, spare.after(c.bytes)
		}
	}
}

// bind fetches the constants of one kind, for row r or for all.
func (c *compilation) bind(names []value, kind byte, r register) {
	for _, name := range names {
		if name.kind() != kind {
			continue
		}
		c.scope(func() {
			var from memory
			if r == "" {
				from = at(c.word(c.slot(name).field("Band_Data")))
			} else {
				from = at(c.row(c.slot(name), r))
			}
			if to, held := c.constants[name].(vector); held {
				c.move(to, from)
			} else {
				c.move(0, from)
				c.store(c.constants[name].(memory), 0)
			}
		})
	}
}

// operands are a value's vectors in a block. The groups start at first.
func (c *compilation) operands(name value, first vector, x register) (operands [accumulators]operand) {
	start := c.rows[name]
	if name.kind() == 'r' && start == "" {
		start = c.word(c.slot(name).field("Slot_address"))
	}
	for v := range operands {
		switch name.kind() {
		case 'v':
			operands[v] = first + vector(name.number()*c.group+v)
		case 'r':
			operands[v] = c.nth(at(start).plus(x, 1), v)
		default:
			operands[v] = c.constants[name]
		}
	}
	return operands
}
