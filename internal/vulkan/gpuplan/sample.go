package gpuplan

import (
	"cmp"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

// plane is a plane or a layer in a kernel, with the numbers that it takes in the course of a dispatch.
type plane struct {
	index spirv.Value
	all   []int
}

func (k *kernel) plane(n int) plane { return plane{k.Int(n), []int{n}} }

// place names what compute has made.
type place struct {
	image *op.Image
	layer spirv.Value
	x, y  coordinate
}

// near is a sample that may lie past a border.
func (k *kernel) near(image *op.Image, p plane, x, y coordinate) spirv.Value {
	return k.sample(image, p, k.mirror(x, image.Width), k.mirror(y, image.Height))
}

func (k *kernel) sample(image *op.Image, p plane, x, y coordinate) spirv.Value {
	n, known := k.Known(p.index) // fusion sees to it that it is known where it is needed
	if !k.fusion.fused[image] {
		if known && image.Planes > mostKernelSums {
			// A model goes through so many planes a few at a time, and those passes can share a pipeline.
			p.index = k.integer(place{image: image, layer: p.index}, n)
		}
		return k.load(image, k.indexOf(image.Shape, p.index, x, y), p.all)
	}
	if isTable(image) {
		return k.TableFloat(k.Add(p.index, k.Int(k.entries(image, func() []word { return k.constantsOf(image.Op.(*op.Formula)) }))), 0)
	}
	switch f, ok := image.Op.(*op.Formula); {
	case makesAllPlanes(image):
		return k.compute(image, k.plane(0), x, y)[n]
	case ok && f.Results > 1:
		return k.compute(image, k.plane(n%f.Layers), x, y)[n/f.Layers]
	}
	return k.compute(image, p, x, y)[0]
}

// constantsOf has an entry for each result of a table.
func (k *kernel) constantsOf(f *op.Formula) []word {
	registers, table := make([]word, f.Registers), make([]word, 4*f.Results)
	for i, in := range f.Code {
		if in.Code == op.OpStore {
			table[4*in.Result] = registers[in.Args[0]]
		} else {
			registers[in.To] = k.numberOf(f, 0, i)
		}
	}
	return table
}

// indexOf keeps the part that differs between invocations apart from the rest, which costs a card next to nothing.
func (k *kernel) indexOf(shape op.Shape, plane spirv.Value, x, y coordinate) spirv.Value {
	width := k.length(0, shape.Width)
	shared := k.Add(k.Multiply(plane, k.Multiply(width, k.length(1, shape.Height))), k.Multiply(k.Int(y.offset), width))
	return k.Add(k.Add(k.Add(k.Multiply(y.base, width), x.base), shared), k.Int(x.offset))
}

func makesAllPlanes(image *op.Image) bool {
	switch o := image.Op.(type) {
	case *op.Formula:
		return o.Fold != 0
	case *op.Separable:
		return false
	}
	return image.Planes <= mostKernelSums
}

// compute gives the results of one layer of an image, or all its planes if they are made together.
func (k *kernel) compute(image *op.Image, layer plane, x, y coordinate) []spirv.Value {
	at := place{image, layer.index, x, y}
	if known, ok := k.computed[at]; ok {
		return known
	}
	var made []spirv.Value
	switch o := image.Op.(type) {
	case *op.Formula:
		if o.Fold != 0 {
			made = k.folded(o, x, y)
		} else {
			made = k.formula(o, layer, x, y)
		}
	case *op.Separable:
		made = []spirv.Value{k.resampled(o, layer, x, y)}
	case *op.Filter:
		kernels := o.Kernels
		if n, _ := k.Known(layer.index); !makesAllPlanes(image) {
			kernels = kernels[n : n+1]
		}
		made = k.filtered(o.Source, kernels, x, y)
	case *op.Dense:
		made = k.convolved(o, x, y)
	}
	k.computed[at] = made
	return made
}

// weigh adds a weighted sample to a sum, which may be none yet.
func (k *kernel) weigh(sum, weight, sample spirv.Value) spirv.Value {
	if sum == 0 {
		return k.Do(spirv.FMul, weight, sample)
	}
	return k.Do(spirv.Fma, weight, sample, sum)
}

// filtered gives each sample to all the kernels at once, so that only the sums stay in registers.
func (k *kernel) filtered(source *op.Image, kernels []op.Kernel, x, y coordinate) []spirv.Value {
	type use struct {
		*op.Tap
		kernel int
	}
	var uses []use
	for n, kernel := range kernels {
		for i := range kernel {
			uses = append(uses, use{&kernel[i], n})
		}
	}
	slices.SortStableFunc(uses, func(a, b use) int { return cmp.Or(a.Plane-b.Plane, a.DY-b.DY, a.DX-b.DX) })
	sums := make([]spirv.Value, len(kernels))
	for _, u := range uses {
		sample := k.near(source, k.plane(u.Plane), x.plus(u.DX), y.plus(u.DY))
		sums[u.kernel] = k.weigh(sums[u.kernel], k.weight(u.Tap, floatWord(u.Weight)), sample)
	}
	for n := range sums {
		sums[n] = cmp.Or(sums[n], k.Float(0))
	}
	return sums
}

func (k *kernel) convolved(d *op.Dense, x, y coordinate) []spirv.Value {
	sums := make([]spirv.Value, len(d.Bias))
	for n := range sums {
		sums[n] = k.number(d, biasTerm, n)
	}
	for t, term := range d.Terms {
		side, planes := 2*term.Radius+1, term.Source.Planes
		for i := range term.Depth() {
			sample := k.near(term.Source, k.plane(i%planes), x.plus(i/planes%side-term.Radius), y.plus(i/planes/side-term.Radius))
			if term.Weights == nil {
				sums[i] = k.Do(spirv.FAdd, sums[i], sample)
				continue
			}
			for n := range sums {
				at := i*len(sums) + n
				sums[n] = k.weigh(sums[n], k.number(d, t, at), sample)
			}
		}
	}
	for n := 0; n < len(sums) && d.Rectify; n++ {
		sums[n] = k.Do(spirv.FMax, sums[n], k.Float(0))
	}
	return sums
}

// axisWindow is an axis without the zeros that line its phases up. With P phases, output i reads
// its taps from ⌊(i + lead)/P⌋·Step + First + skip.
type axisWindow struct{ lead, skip, taps int }

func windowOf(axis op.Axis) (best axisWindow) {
	phases := len(axis.Phases)
	for _, lead := range []int{0, phases / 2} {
		first, last := tapsOf(axis), -1
		for phase, weights := range axis.Phases {
			for t, weight := range weights {
				if moved := t - (phase+lead)/phases; weight != 0 {
					first, last = min(first, moved), max(last, moved)
				}
			}
		}
		if w := (axisWindow{lead, first, max(1, last-first+1)}); lead == 0 || w.taps < best.taps {
			best = w
		}
	}
	return best
}

// weight is that of one of the window's taps.
func (w axisWindow) weight(axis *op.Axis, phase, tap int) float64 {
	if t := w.skip + tap + (phase+w.lead)/len(axis.Phases); t >= 0 && t < tapsOf(*axis) {
		return axis.Phases[phase][t]
	}
	return 0
}

// along gives where an output's taps start, and their weights.
func (k *kernel) along(axis *op.Axis, c coordinate) (first coordinate, weights []spirv.Value) {
	w, phases := windowOf(*axis), len(axis.Phases)
	entries := op.CeilDiv(w.taps, 4)
	start := k.entries(axis, func() (table []word) {
		for i := range phases * 4 * entries {
			table = append(table, floatWord(w.weight(axis, i/(4*entries), i%(4*entries))))
		}
		return table
	})
	row := k.Int(c.offset & (phases - 1) * entries)
	if c.multiple < phases {
		row = k.Multiply(k.Do(spirv.And, k.valueOf(c), k.Int(phases-1)), k.Int(entries))
	}
	for t := range w.taps {
		weights = append(weights, k.TableFloat(k.Add(row, k.Int(start+t/4)), t%4))
	}
	return k.times(k.over(c.plus(w.lead), shiftOf(*axis)), axis.Step).plus(axis.First + w.skip), weights
}

// resampled filters rows first, so that the pixels of a column share them.
func (k *kernel) resampled(s *op.Separable, p plane, x, y coordinate) (sum spirv.Value) {
	left, across := k.along(&s.X, x)
	top, down := k.along(&s.Y, y)
	for j, weight := range down {
		var row spirv.Value
		for i := range across {
			row = k.weigh(row, across[i], k.near(s.Source, p, left.plus(i), top.plus(j)))
		}
		sum = k.weigh(sum, weight, row)
	}
	return sum
}
