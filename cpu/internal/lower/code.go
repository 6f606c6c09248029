// Package lower translates formulas for the accumulator machine of package simd.
package lower

import (
	"fmt"
	"strings"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// Kind is what a slot of the machine holds.
type Kind int

// The kinds. Those up to Weight are the same along a row.
const (
	Constant    Kind = iota // that of instruction Number, from 1, or with 0 Value
	LayerNumber             // the layer
	RowNumber               // y
	RowKey                  // op.RowKey for Seed
	Scalar                  // the sample of a 1x1 image that Access names
	Weight                  // that of tap Number, in the kernel that Access names
	Columns                 // x
	Samples                 // the line that Access names
	Tap                     // the line under that tap
	Table                   // all of Access.Image
	Result                  // the line of result Number
	Temporary               // register Number
)

// Operand describes a slot.
type Operand struct {
	Kind   Kind
	Number int
	Value  float32
	Seed   uint32
	Access op.Access
}

// letters name the kinds in a listing.
const letters = "ccyyccrrrrrt"

// Code is a formula for the machine. Slot i holds Operands[i].
type Code struct {
	Operands     []Operand
	First, Later []simd.Instruction // for layer 0, and for the layers that a fold combines with it
	fusible      map[*op.Image]bool
}

// mostTaps is the longest kernel that costs less inside a formula than in the filter's own loop.
const mostTaps = 4

// tapsIn is the length of the longest kernel of a filter that becomes part of its reader's code, or 0.
func (c *Code) tapsIn(image *op.Image) (taps int) {
	if filter, ok := image.Op.(*op.Filter); ok && c.fusible[image] {
		for _, kernel := range filter.Kernels {
			taps = max(taps, len(kernel))
		}
	}
	if taps > mostTaps {
		return 0
	}
	return taps
}

// Formula translates f, of a program with those fusible images.
func Formula(f *op.Formula, fusible map[*op.Image]bool) *Code {
	c := &Code{fusible: fusible}
	c.First = (&lowering{Code: c}).translate(f, 0)
	c.Later = (&lowering{Code: c}).translate(f, f.Fold)
	return c
}

// Listing is the text by which simd knows a sequence of instructions, such as
// "load r0, mul c1, store r2". A slot is a row, a constant, one that
// changes with y, or a temporary.
func (c *Code) Listing(code []simd.Instruction) string {
	var lines []string
	for _, in := range code[:len(code)-1] {
		line := in.Code.String()
		for _, slot := range []int32{in.A, in.B}[:in.Code.Slots()] {
			line += fmt.Sprintf(" %c%d", letters[c.Operands[slot].Kind], slot)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}
