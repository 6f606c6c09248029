package gpuplan

import (
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

const (
	// From this many pixels a kernel gets a second path, for the workgroups that meet no border.
	widePlane = 15000
	// Planes of this many pixels fill a card, so an invocation can take several layers and work out its addresses once.
	largePlane, layersTogether = 1 << 17, 16
	foldTogether               = 4096
	// A kernel's push constants are firstGroup, the interior's workgroups, and then the start of each source in its binding.
	interiorArguments, startArguments = 3, 7
)

// kernel writes the shader that makes some layers of one image, and all that is fused into it. Its code
// holds the graph's structure alone. Sizes, weights and constants lie in a table, so that like passes share a pipeline.
type kernel struct {
	*spirv.Shader
	*builder
	image   *op.Image
	extent  [2]int
	layers  interval
	span    int // layers for each invocation
	rows    int // pixels for each invocation, one below another
	sources []*op.Image

	table    []word
	words    map[any]int // where a thing lies in the table
	uses     map[any]int // of each weight, on this path
	computed map[place][]spirv.Value
	loads    []load

	interior bool        // which path is being written
	inside   [2]interval // the invocations that the interior path suits
	mirrors  bool        // the border path has any
}

// load is a read of an image in memory. A gather has no planes.
type load struct {
	value  spirv.Value
	image  *op.Image
	planes []int
}

// generate writes the passes of a kernel. Only a long fold takes several. It changes nothing of the builder, so several can run at once.
func (b *builder) generate(image *op.Image) (passes []pass) {
	layers, span := layersOf(image), 1
	perPass := layers
	switch {
	case b.fusion.recipes[image].unrolled:
		span = layers
	case makesAllPlanes(image):
		span, perPass = foldTogether, foldTogether
	case pixelsOf(image) >= largePlane:
		span = layersTogether
	}
	for first := 0; first < layers; first += perPass {
		part := interval{first, min(layers, first+perPass)}
		k := b.newKernel(image, part, min(span, part.count()), 1)
		p := k.write(false)
		if k.mirrors && pixelsOf(image) >= widePlane {
			if both := b.newKernel(image, part, k.span, rowsFor(b.fusion.recipes[image], image)).write(true); both.paths[0].Groups > 0 {
				p = both
			}
		}
		p.result = b.buffers[image]
		passes = append(passes, p)
	}
	return passes
}

// rowsFor is the pixels that an invocation has registers for. They share the rows of a Separable, and their addresses.
func rowsFor(r recipe, image *op.Image) int {
	switch length := r.length(image); {
	case r.unrolled || length > 400:
		return 1
	case length > 200:
		return 2
	}
	return 4
}

func (b *builder) newKernel(image *op.Image, layers interval, span, rows int) *kernel {
	return &kernel{
		Shader: spirv.New(tile, tileRows), builder: b, image: image, extent: [2]int{image.Width, image.Height},
		layers: layers, span: span, rows: rows, sources: b.fusion.recipes[image].stored(),
		words: map[any]int{}, uses: map[any]int{}, inside: [2]interval{{0, image.Width}, {0, image.Height - rows + 1}},
	}
}

func (k *kernel) write(withInterior bool) pass {
	size := [2]int{tile, tileRows * k.rows} // of a workgroup's pixels
	groups := [3]int{op.CeilDiv(k.extent[0], size[0]), op.CeilDiv(k.extent[1], size[1]), op.CeilDiv(k.layers.count(), k.span)}
	var own [2]coordinate
	var isInside [2]spirv.Value
	for axis, step := range [2]int{1, k.rows} {
		base := k.Add(k.Multiply(k.group(axis), k.Int(size[axis])), k.Multiply(k.Local(axis), k.Int(step)))
		own[axis] = coordinate{base: base, multiple: step, axis: axis, scale: 1}
		first, count := k.Argument(interiorArguments+2*axis), k.Argument(interiorArguments+2*axis+1)
		isInside[axis] = k.Do(spirv.Below, k.Do(spirv.Subtract, k.group(axis), first), count)
	}

	var split spirv.Value // the interior's values lie before it
	border := func() {
		split = k.Next()
		k.writeBorder(own[0], own[1])
	}
	var whole [2]interval
	if withInterior {
		condition := k.Do(spirv.Both, isInside[0], isInside[1])
		if k.OnlyPath != 0 {
			condition = k.Do(spirv.Below, k.Int(k.OnlyPath), k.Int(2))
		}
		k.If(condition, func() { k.writeInterior(own[0], own[1]) }, border)
		for axis, step := range [2]int{1, k.rows} {
			whole[axis] = interval{op.CeilDiv(k.inside[axis].first, size[axis]), (k.inside[axis].end + step - 1) / size[axis]}
		}
	} else {
		border()
	}

	p := pass{kernel: k.Shader, words: k.table, groups: groups}
	p.setInterior(whole[0], whole[1], groups[2])
	for _, source := range k.sources {
		p.sources = append(p.sources, k.buffers[source])
	}
	k.count(&p, split)
	return p
}

func (k *kernel) group(axis int) spirv.Value { return k.Add(k.Group(axis), k.Argument(axis)) }

func (k *kernel) writeInterior(x, y coordinate) {
	k.interior, k.computed = true, map[place][]spirv.Value{}
	clear(k.uses)
	rows := make([]coordinate, k.rows)
	for i := range rows {
		rows[i] = y.plus(i)
	}
	k.writePixels(x, rows)
}

func (k *kernel) writeBorder(x, y coordinate) {
	k.interior, k.computed = false, map[place][]spirv.Value{}
	clear(k.uses)
	height := k.length(1, k.extent[1])
	k.If(k.Do(spirv.Both, k.Do(spirv.Below, x.base, k.length(0, k.extent[0])), k.Do(spirv.Below, y.base, height)), func() {
		if k.rows == 1 {
			k.writePixels(x, []coordinate{y})
			return
		}
		k.Loop(y.base, k.Do(spirv.Min, k.Add(y.base, k.Int(k.rows)), height), nil, func(row spirv.Value, _ []spirv.Value) []spirv.Value {
			k.writePixels(x, []coordinate{{base: row, multiple: 1, axis: 1, scale: 1}})
			return nil
		})
	}, nil)
}

// loops reports whether an invocation goes through its layers in a loop.
func (k *kernel) loops() bool { return !k.unrolls() && (k.span > 1 || makesAllPlanes(k.image)) }

func (k *kernel) unrolls() bool { return k.fusion.recipes[k.image].unrolled || layersOf(k.image) == 1 }

// writePixels computes and stores the invocation's layers of some pixels in a column.
func (k *kernel) writePixels(x coordinate, rows []coordinate) {
	store := func(layer plane) {
		stride := layersOf(k.image)
		if makesAllPlanes(k.image) {
			stride = 1
		}
		for _, y := range rows {
			for r, v := range k.compute(k.image, layer, x, y) {
				k.Store(k.indexInResult(k.Add(layer.index, k.Int(r*stride)), x, y), v)
			}
		}
	}
	if k.unrolls() {
		for layer := 0; layer == 0 || (layer < k.layers.end && !makesAllPlanes(k.image)); layer++ {
			store(k.plane(layer))
		}
		return
	}

	all := make([]int, k.layers.count())
	for i := range all {
		all[i] = k.layers.first + i
	}
	first := k.Add(k.Multiply(k.group(2), k.integer("span", k.span)), k.integer("first", k.layers.first))
	end := k.Do(spirv.Min, k.Add(first, k.integer("span", k.span)), k.integer("end", k.layers.end))
	switch {
	case makesAllPlanes(k.image):
		k.writeFold(k.image.Op.(*op.Formula), first, end, all, x, rows)
	case !k.loops():
		store(plane{first, all})
	default:
		k.Loop(first, end, nil, func(layer spirv.Value, _ []spirv.Value) []spirv.Value {
			store(plane{layer, all})
			return nil
		})
	}
}

func (k *kernel) writeFold(f *op.Formula, first, end spirv.Value, all []int, x coordinate, rows []coordinate) {
	neutral := map[op.Combine]float32{op.Least: math.MaxFloat32, op.Greatest: -math.MaxFloat32}[f.Fold]
	var indices, sums []spirv.Value
	for _, y := range rows {
		for r := range f.Results {
			index, sum := k.indexInResult(k.Int(r), x, y), k.Float(neutral)
			if k.layers.first > 0 {
				sum = k.Load(spirv.Result, index)
			}
			indices, sums = append(indices, index), append(sums, sum)
		}
	}
	sums = k.Loop(first, end, sums, func(layer spirv.Value, sums []spirv.Value) []spirv.Value {
		var terms []spirv.Value
		for _, y := range rows {
			terms = append(terms, k.formula(f, plane{layer, all}, x, y)...)
		}
		return k.combine(f.Fold, sums, terms)
	})
	for i, index := range indices {
		k.Store(index, sums[i])
	}
}

func (k *kernel) indexInResult(plane spirv.Value, x, y coordinate) spirv.Value {
	return k.Add(k.indexOf(k.image.Shape, plane, x, y), k.Int(k.Margin))
}

func (k *kernel) load(image *op.Image, index spirv.Value, planes []int) spirv.Value {
	source := slices.Index(k.sources, image)
	if len(k.sources) > k.Sources() {
		index = k.Add(index, k.Argument(startArguments+source))
	}
	v := k.Load(source, k.Add(index, k.Int(k.Margin)))
	k.loads = append(k.loads, load{v, image, planes})
	return v
}

// wordOf finds a thing's word in the table, and adds it the first time.
func (k *kernel) wordOf(thing any, w word) int {
	at, ok := k.words[thing]
	if !ok {
		at, k.words[thing], k.table = len(k.table), len(k.table), append(k.table, w)
	}
	return at
}

// entries is wordOf for several words, which start an entry of four. It returns that entry's number.
func (k *kernel) entries(thing any, words func() []word) int {
	if _, ok := k.words[thing]; !ok {
		k.table = append(k.table, make([]word, -len(k.table)&3)...)
		k.words[thing], k.table = len(k.table), append(k.table, words()...)
	}
	return k.words[thing] / 4
}

func (k *kernel) integer(thing any, n int) spirv.Value {
	return k.TableInt(k.wordOf(thing, word{bits: uint32(n)}))
}

func (k *kernel) floatAt(at int) spirv.Value { return k.TableFloat(k.Int(at/4), at%4) }

// constant is that of an instruction of a formula.
func (k *kernel) constant(f *op.Formula, instruction int) spirv.Value {
	return k.floatAt(k.wordOf(&f.Code[instruction], k.numberOf(f, 0, instruction)))
}

// weight has a word for each use. A driver would hold a shared word in a register, and a filter has too many.
func (k *kernel) weight(thing any, w word) spirv.Value {
	k.uses[thing]++
	return k.floatAt(k.wordOf([2]any{thing, k.uses[thing]}, w))
}

// number is a weight or a bias of a dense layer.
func (k *kernel) number(d *op.Dense, term, at int) spirv.Value {
	w := k.numberOf(d, term, at)
	return k.weight(w, w)
}

// length is a width or a height. Images of one size share it, and so their addresses.
func (k *kernel) length(axis, n int) spirv.Value { return k.integer([2]int{axis, n}, n) }

// count gives a pass the work that its code does.
func (k *kernel) count(p *pass, split spirv.Value) {
	live, inner, outer := k.Live(), p.paths[0].Groups, p.paths[1].Groups
	var layers, rows []float64
	if k.loops() {
		layers = []float64{float64(k.layers.count()) / float64(p.groups[2])}
	}
	if k.rows > 1 {
		rows = []float64{float64(k.rows)}
	}
	p.paths[0].Rounds, p.paths[1].Rounds = layers, slices.Concat(rows, layers)
	if len(rows) > 0 && len(layers) > 0 {
		p.paths[1].Rounds[1] *= rows[0]
	}
	p.flops = int64(tile * tileRows * (float64(inner)*k.Flops(live, 1, split, layers) + float64(outer)*k.Flops(live, split, k.Next(), slices.Concat(rows, layers))))

	p.samples = k.image.Len() * (1 + flag(k.layers.first > 0))
	for _, source := range k.sources {
		gathered, planes := 0, make([]bool, source.Planes)
		for _, l := range k.loads {
			if l.image != source || l.value < split || !live[l.value] {
				continue
			}
			// Each gather is taken to find a sample of its own.
			gathered += flag(l.planes == nil) * pixelsOf(k.image) * k.layers.count()
			for _, n := range l.planes {
				planes[n] = true
			}
		}
		read := len(slices.DeleteFunc(planes, func(used bool) bool { return !used }))
		p.samples += min(source.Len(), gathered+read*pixelsOf(source))
	}
}
