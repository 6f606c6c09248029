package op

import (
	"cmp"
	"slices"
	"sync"
)

// Program is a graph in running order. It does not change once made.
type Program struct {
	Inputs  []*Image
	Steps   []*Image // each made by its Op from inputs and earlier steps
	Outputs []*Image

	plans sync.Map // by the Plans that they came from, so that a program in use loses none
}

// NewProgram keeps what the outputs depend on, in the order that it was built.
func NewProgram(inputs []*Image, outputs ...*Image) *Program {
	p := &Program{Inputs: inputs, Outputs: outputs}
	seen := map[*Image]bool{}
	for _, input := range inputs {
		require(input.Op == nil, "a program's input must come from Input")
		seen[input] = true
	}
	for pending := slices.Clone(outputs); len(pending) > 0; {
		image := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[image] {
			continue
		}
		require(image.Op != nil, "the %v input is not listed", image.Shape)
		seen[image] = true
		p.Steps = append(p.Steps, image)
		pending = append(pending, image.Op.Sources()...)
	}
	slices.SortFunc(p.Steps, func(a, b *Image) int { return cmp.Compare(a.serial, b.serial) })
	return p
}

// LastUse gives, for every image, the index of the last step that reads it:
// len(Steps) for an output, and -1 for an input that nothing reads.
func (p *Program) LastUse() map[*Image]int {
	last := make(map[*Image]int, len(p.Inputs)+len(p.Steps))
	for _, input := range p.Inputs {
		last[input] = -1
	}
	for i, step := range p.Steps {
		for _, source := range step.Op.Sources() {
			last[source] = i
		}
	}
	for _, output := range p.Outputs {
		last[output] = len(p.Steps)
	}
	return last
}

// Fusible finds the filtered images that only one formula reads, and only at its own pixel.
func (p *Program) Fusible() map[*Image]bool {
	readers := map[*Image]int{}
	for _, output := range p.Outputs {
		readers[output]++
	}
	for _, step := range p.Steps {
		for _, source := range step.Op.Sources() {
			readers[source]++
		}
	}
	fusible := map[*Image]bool{}
	for _, step := range p.Steps {
		formula, ok := step.Op.(*Formula)
		if !ok {
			continue
		}
		for _, source := range formula.Sources() {
			switch source.Op.(type) {
			case *Filter, *Separable:
				fusible[source] = readers[source] == 1 && source.Width*source.Height > 1
			}
		}
		for _, in := range formula.Code {
			if in.Code == OpGather || in.Access.DX != 0 || in.Access.DY != 0 {
				fusible[in.Access.Image] = false
			}
		}
	}
	return fusible
}
