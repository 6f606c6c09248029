package op

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// structure is a digest of all of a program but its numbers: the constants of its formulas, and the
// weights and biases of its dense layers. Those are what changes from one band to the next.
type structure [sha256.Size]byte

// describer writes out a program so that unlike ones read unlike.
type describer struct {
	text   []byte
	places map[*Image]int
	banks  map[bank]int // an iteration applies one many times
}

type bank struct {
	first *Kernel
	count int
}

func structureOf(p *Program) structure {
	d := describer{places: make(map[*Image]int, len(p.Inputs)+len(p.Steps)), banks: map[bank]int{}}
	d.integers(len(p.Inputs), len(p.Steps))
	for _, images := range [][]*Image{p.Inputs, p.Steps} {
		for _, m := range images {
			d.places[m] = len(d.places) + 1
			d.integers(m.Width, m.Height, m.Planes)
			d.operation(m.Op)
		}
	}
	d.images(p.Outputs...)
	return sha256.Sum256(d.text)
}

func (d *describer) integers(values ...int) {
	for _, v := range values {
		d.text = binary.AppendVarint(d.text, int64(v))
	}
}

func (d *describer) flags(values ...bool) {
	for _, set := range values {
		var flag byte
		if set {
			flag = 1
		}
		d.text = append(d.text, flag)
	}
}

func (d *describer) floats(values ...float64) {
	d.integers(len(values))
	for _, v := range values {
		d.text = binary.LittleEndian.AppendUint64(d.text, math.Float64bits(v))
	}
}

func (d *describer) images(images ...*Image) {
	d.integers(len(images))
	for _, m := range images {
		d.integers(d.places[m])
	}
}

func (d *describer) operation(operation Op) {
	switch o := operation.(type) {
	case nil:
		return
	case *Formula:
		d.integers('f', len(o.Code), o.Layers, o.Results, int(o.Fold))
		for _, in := range o.Code {
			d.instruction(in)
		}
	case *Separable:
		d.integers('s')
		d.axis(o.X)
		d.axis(o.Y)
	case *Filter:
		d.integers('b')
		d.kernels(o.Kernels)
	case *Dense:
		d.integers('d', len(o.Terms))
		d.flags(o.Rectify)
		for _, term := range o.Terms {
			d.integers(term.Radius, len(term.Weights))
		}
	case *Diffusion:
		d.integers('j', o.Steps)
		d.floats(o.Relax...)
	case *Coupled:
		d.integers('c', o.Sweeps)
		d.floats(o.Scale, o.Orientation, o.Factor)
	case *Reduction:
		d.integers('r', int(o.How))
	default:
		require(false, "the operation %T has no structure", o)
	}
	d.images(operation.Sources()...)
}

func (d *describer) instruction(in Instruction) {
	d.integers(int(in.Code), in.To, in.Result, int(in.Seed))
	d.integers(in.Args...)
	if a := in.Access; a.Image != nil {
		d.integers(d.places[a.Image], a.DX, a.DY, a.Plane)
		d.flags(a.Follow, a.Wrap)
	}
}

func (d *describer) axis(a Axis) {
	d.integers(a.First, a.Step, len(a.Phases))
	for _, phase := range a.Phases {
		d.floats(phase...)
	}
}

func (d *describer) kernels(kernels []Kernel) {
	key := bank{&kernels[0], len(kernels)}
	earlier := d.banks[key]
	d.integers(earlier)
	if earlier != 0 {
		return
	}
	d.banks[key] = len(d.banks) + 1
	for _, kernel := range kernels {
		d.integers(len(kernel))
		for _, tap := range kernel {
			d.integers(tap.DX, tap.DY, tap.Plane)
			d.floats(tap.Weight)
		}
	}
}
