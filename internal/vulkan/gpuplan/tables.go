package gpuplan

import (
	"encoding/binary"
	"math"

	"github.com/bipole/bipole/internal/op"
)

// word is one word of a table: fixed bits, or one of the numbers that each program brings. See [op.Plans].
type word struct {
	bits uint32
	step int32 // 1 + the index of the program's step that holds the number, or 0
	term int32 // of a dense layer, or -1 for its bias
	at   int32 // among the weights, or among a formula's instructions
}

func fixed(bits ...uint32) []word {
	made := make([]word, len(bits))
	for i, b := range bits {
		made[i].bits = b
	}
	return made
}

func floatWord(v float64) word { return word{bits: uint32(floatBits(v))} }

// numberOf is a number of a step: the constant of a formula's instruction, or a dense layer's weight or bias.
func (b *builder) numberOf(step op.Op, term, at int) word {
	return word{step: int32(1 + b.steps[step]), term: int32(term), at: int32(at)}
}

const biasTerm = -1

// table adds words to the plan's tables, unless they are there already.
func (b *builder) table(words []word) *buffer {
	key := make([]byte, 0, 16*len(words))
	for _, w := range words {
		key = binary.LittleEndian.AppendUint64(key, uint64(w.bits)<<32|uint64(w.step))
		key = binary.LittleEndian.AppendUint64(key, uint64(w.term)<<32|uint64(w.at))
	}
	if known, ok := b.tables[string(key)]; ok {
		return known
	}
	table := &buffer{at: Range{Space: Tables, Offset: 4 * len(b.plan.tables), Size: op.RoundUp(4*len(words), alignment)}}
	b.plan.tables = append(append(b.plan.tables, words...), make([]word, table.at.Size/4-len(words))...)
	b.tables[string(key)] = table
	return table
}

// FillTables writes the tables for a run of a program of the plan's structure. Whole numbers are there as their bits.
func (p *Plan) FillTables(tables []float32, program *op.Program) {
	for i, w := range p.tables {
		if w.step == 0 {
			tables[i] = math.Float32frombits(w.bits)
			continue
		}
		switch o := program.Steps[w.step-1].Op.(type) {
		case *op.Formula:
			tables[i] = float32(o.Code[w.at].Value)
		case *op.Dense:
			numbers := o.Bias
			if w.term != biasTerm {
				numbers = o.Terms[w.term].Weights
			}
			tables[i] = numbers[w.at]
		}
	}
}
