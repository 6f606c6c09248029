package conform

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

type images = []*op.Image

// Cases is the table.
var Cases = []Case{
	{"formula/arithmetic", []int{3, 1}, arithmetic, 4e-6, 0},
	{"formula/cancelling", []int{2, 2}, cancelling, 2e-5, 1},
	{"formula/access", []int{5}, access, 0, 0},
	{"formula/coordinates", []int{3}, coordinates, 0, 0},
	{"formula/fold", []int{5, 1}, folds, 2e-6, 0},
	{"formula/long", []int{1}, longFormula, 1e-5, 0},
	{"separable/blur", []int{2}, blurs, 1e-5, 0},
	{"separable/resample", []int{2}, resamples, 1e-5, 0},
	{"separable/cubic", []int{1}, cubics, 1e-5, 1},
	{"filter/sparse", []int{3}, sparseFilters, 1e-5, 0},
	{"filter/oriented", []int{1}, orientedFilters, 1e-5, 0},
	{"filter/wide", []int{1}, wideFilters, 4e-5, 0},
	{"dense", []int{3}, numbered(1), 2e-5, 1},
	{"dense/same-structure", []int{3}, numbered(2), 2e-5, 1}, // a device has the plan of the case before
	{"diffusion/jacobi", []int{2, 3, 2}, jacobi, 5e-5, 0},
	{"diffusion/red-black", []int{2, 3, 2}, redBlack, 1e-4, 1},
	{"diffusion/coupled", []int{op.CoupledPlanes, 3, op.CoupledPlanes}, coupled, 1e-4, 1},
	{"reduction", []int{3}, reductions, 1e-5, 0},
	{"fused/separable", []int{3}, fusedSeparables, 1e-5, 0},
	{"fused/filter", []int{3}, fusedFilters, 1e-5, 0},
	{"chain", []int{4}, chain, 2e-5, 0},
}

func arithmetic(in images) images {
	a, b := in[0].At(), in[1].At()
	return images{op.Stack(in[0].Shape, a.Add(b), a.Mul(b), a.Div(b), a.MulAdd(b, a), a.Min(b), a.Max(b),
		a.Less(b), a.Less(b).Select(a, op.K(3)), a.Times(-2).Abs(), a.Sqrt(), a.Floor(), op.K(2).Div(a.Plus(1)), a, op.K(7))}
}

func cancelling(in images) images {
	a, b := in[0].At(), in[1].At()
	return images{op.Stack(in[0].Shape, a.Sub(b), a.Log(), a.Sub(b).Exp(), a.Times(-1000).Exp(),
		a.Times(1000).Exp().Log(), a.Sub(b).Sigmoid(), a.Sub(b).Rectify(), a.Times(-1).Floor())}
}

func access(in images) images {
	m := in[0]
	return images{
		op.Stack(m.Shape, m.Near(1, 0), m.Near(-3, 2), m.Near(op.MaxOffset, -op.MaxOffset), m.PlaneNear(2, 0, -1), m.Above(2), m.Above(-1),
			op.Access{Image: m, DX: -1, Plane: -2, Follow: true, Wrap: true}.Read()),
		op.Map(op.Shape{Width: 19, Height: 5, Planes: 7}, m.Gather(op.X().MulAdd(op.K(7.5), op.K(-9)), op.Y().Times(2.25), op.Layer().Plus(-1))),
		m,
	}
}

func coordinates(in images) images {
	shape := in[0].Shape
	return images{op.Stack(shape, op.X(), op.Y(), op.Layer(), op.Uniform(1), op.Uniform(0xfedcba98), op.Parity(), op.Inside(shape, -1, 2))}
}

func folds(in images) images {
	a, b, shape := in[0].At(), in[1].At(), in[0].Shape
	return images{op.Fold(op.Total, shape, a, a.Mul(b)), op.Fold(op.Least, shape, a.Add(b)), op.Fold(op.Greatest, shape, a.Times(-1))}
}

func longFormula(in images) images {
	sum := op.K(0)
	for dy := -3; dy <= 3; dy++ {
		for dx := -3; dx <= 3; dx++ {
			sum = in[0].Near(dx, dy).Sqrt().MulAdd(op.K(float64(9+dx+dy)), sum)
		}
	}
	return images{op.Map(in[0].Shape, sum)}
}

func blurs(in images) images {
	m := in[0]
	return images{op.Blur(m, 0.3), op.Blur(m, 3.6), op.Blur(m, 16), op.BoxMean(m, 3), op.Correlate(m, []float64{1, 0, 3}, []float64{2})}
}

func resamples(in images) images {
	m := in[0]
	out := images{op.Crop(m, -2, 3, m.Width+5, 4)}
	for _, factor := range []int{2, 4, 8, 32} {
		for _, profile := range []op.Profile{op.Box, op.Tent} {
			coarse := op.Shrink(m, factor, profile)
			out = append(out, coarse, op.Grow(coarse, factor, profile, m.Shape))
		}
	}
	return out
}

func cubics(in images) images {
	return images{op.Grow(op.Shrink(in[0], 2, op.Cubic), 2, op.Cubic, in[0].Shape)}
}

// scattered makes kernels of positive taps at seeded places.
func scattered(count, taps, radius, planes int) []op.Kernel {
	random := rand.New(rand.NewPCG(uint64(taps), uint64(radius)))
	kernels := make([]op.Kernel, count)
	for k := range kernels {
		for range taps {
			kernels[k] = append(kernels[k], op.Tap{
				DX: random.IntN(2*radius+1) - radius, DY: random.IntN(2*radius+1) - radius,
				Plane: random.IntN(planes), Weight: random.Float64(),
			})
		}
	}
	return kernels
}

func sparseFilters(in images) images {
	m := in[0]
	return images{op.Bank(m, append(scattered(5, 40, 8, 3), nil)), op.Bank(m, scattered(3, 120, 3, 3)), op.Bank(m, scattered(2, 3, 0, 3))}
}

// orientedFilters are odd and mirror each other, as simple cells do. The last bank lacks that by one tap.
func orientedFilters(in images) images {
	kernels := make([]op.Kernel, 12)
	for k := range kernels {
		sin, cos := math.Sincos(math.Pi * float64(k) / 12)
		for i := range 9 * 7 {
			x, y := i%9-4, i/9-3
			along, across := float64(x)*cos+float64(y)*sin, float64(y)*cos-float64(x)*sin
			kernels[k] = append(kernels[k], op.Tap{DX: x, DY: y, Weight: across * math.Exp(-along*along/9-across*across/3)})
		}
	}
	spoilt := slices.Clone(kernels)
	spoilt[7] = append(op.Kernel{{Weight: 1}}, spoilt[7]...)
	bank := func() op.Expr { return op.Bank(in[0], kernels).At() }
	all := in[0].WithPlanes(len(kernels))
	made := images{op.Bank(in[0], kernels), op.Map(all, bank().Abs().Times(-3)), op.Fold(op.Total, all, bank().Abs()), op.Bank(in[0], spoilt)}
	for i, m := range made {
		made[i] = op.Map(m.Shape, m.At().Plus(300)) // Errors are relative, and these sums cancel.
	}
	return made
}

func wideFilters(in images) images {
	return images{op.Bank(in[0], scattered(2, 600, 32, 1)), op.Bank(in[0], scattered(1, 9, op.MaxFilterRadius, 1))}
}

// numbered has all that a plan must take from each program: weights, biases, constants and a list of them.
func numbered(seed uint64) hostimage.Graph {
	return func(in images) images {
		k := float64(seed)
		list := op.Stack(op.Shape{Width: 1, Height: 1, Planes: 1}, op.K(k), op.K(2), op.K(k/4))
		return append(denseLayers(in, seed), op.Map(in[0].Shape, in[0].At().Times(k).Plus(1).Mul(list.At())))
	}
}

// denseLayers has each kind of term, and widths that take one, three and four groups of planes at a time.
func denseLayers(in images, seed uint64) images {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(count, share int) []float32 {
		values := make([]float32, count)
		for i := range values {
			values[i] = (2*random.Float32() - 1) / float32(share)
		}
		return values
	}
	term := func(source *op.Image, radius, planes int) op.Term {
		t := op.Term{Source: source, Radius: radius}
		t.Weights = draw(t.Depth()*planes, t.Depth())
		return t
	}
	first := op.Convolve(draw(12, 4), true, term(in[0], 2, 12))
	second := op.Convolve(draw(32, 4), true, term(first, 0, 32), term(in[0], 1, 32))
	third := op.Convolve(draw(12, 4), false, term(second, 1, 12), op.Term{Source: first})
	return images{first, third, op.Convolve(draw(4, 4), false, term(third, 0, 4), term(third, 0, 4)),
		op.Convolve(draw(24, 4), true, term(in[0], 0, 24), term(third, 1, 24))}
}

// links makes permeabilities up to 1000, some of them 0, and decays from 1 to 11.
func links(m *op.Image) *op.Image {
	return op.Stack(m.WithPlanes(1), m.Plane(0).Times(100), m.Plane(1).Floor(), m.Plane(2).Plus(1))
}

func jacobi(in images) images {
	l := links(in[1])
	return images{op.Jacobi(in[0], l, in[2], 1), op.Jacobi(in[0], l, in[0], 6), op.Jacobi(in[0], l, in[2], 75)}
}

func redBlack(in images) images {
	relax := make([]float64, 71)
	for i := range relax {
		relax[i] = 1 + 0.1*float64(i%8)
	}
	l := links(in[1])
	return images{op.RedBlack(in[0], l, in[2], relax[:1]), op.RedBlack(in[0], l, in[0], relax[:8]), op.RedBlack(in[0], l, in[2], relax)}
}

func coupled(in images) images {
	l := links(in[1])
	return images{
		op.Couple(in[0], l, in[2], op.ChannelLinks{Scale: 40, Orientation: 9}, 1, 1.6),
		op.Couple(in[0], l, in[0], op.ChannelLinks{Scale: 3, Orientation: 25}, 7, 1.3),
	}
}

func reductions(in images) images {
	m := in[0]
	total := op.Reduce(op.Total, m)
	return images{total, op.Reduce(op.Least, m), op.Reduce(op.Greatest, m), op.Map(m.Shape, m.At().Div(total.At()))}
}

// fusedSeparables reads images that a backend may compute inside the formula, with every way to choose a plane.
func fusedSeparables(in images) images {
	m := in[0]
	grown := func(factor int, profile op.Profile) *op.Image {
		grid := op.Grid{Factor: factor, Margin: 1}
		return grid.Grow(grid.Shrink(m, op.Box), profile, m.Shape)
	}
	wide := op.Profile{Radius: 2, Weight: func(d float64) float64 { return 2 - d }}
	fixed, half := grown(8, op.Tent), op.Shrink(m, 2, op.Tent)
	uneven := op.Correlate(m, []float64{1, 0, 3, 2, 0}, []float64{0, 2, 1})
	return images{
		op.Stack(m.Shape, grown(2, wide).At(), uneven.Above(-1), m.Near(1, 0), op.Crop(m, -1, 1, m.Width, m.Height).Plane(1),
			op.Access{Image: grown(4, op.Tent), Plane: -2, Follow: true, Wrap: true}.Read()),
		// These are more values than a Vulkan formula computes.
		op.Fold(op.Total, m.Shape, fixed.Plane(0), fixed.Plane(1), fixed.Plane(2).Mul(m.At()),
			grown(2, op.Tent).At(), grown(4, op.Box).At(), op.Blur(m, 0.3).Above(1), grown(16, op.Tent).At()),
		op.Map(half.Shape, half.At().Sqrt()),
	}
}

func fusedFilters(in images) images {
	m := in[0]
	lobes, far := op.Bank(m, append(scattered(5, 6, 2, 3), nil)), op.Bank(m, scattered(2, 3, 20, 3))
	plain := []op.Kernel{{{DX: 1, Weight: 1}, {DY: -2, Weight: 1}, {Plane: 1, Weight: 1}}, {{DY: 1, Plane: 2, Weight: 1}, {DX: -1, Weight: 1}}}
	return images{
		op.Stack(m.Shape, lobes.At().Add(m.At()), lobes.Above(3), far.Plane(1)),
		op.Map(m.Shape, op.Bank(m, plain).At().Sqrt()),
		op.Fold(op.Greatest, m.Shape, op.Bank(m, scattered(3, 3, 0, 3)).At().Mul(op.Blur(m, 0.3).At())),
	}
}

// chain joins operations as models do, so that a backend's fusing and reuse of memory are tested.
func chain(in images) images {
	m, kernels := in[0], scattered(8, 12, 4, 4)
	for range 3 {
		surround := op.Grow(op.Blur(op.Shrink(m, 4, op.Box), 1), 4, op.Tent, m.Shape)
		ratio := op.Map(m.Shape, m.At().Div(surround.At().Add(m.At())))
		lobes := op.Bank(ratio, kernels)
		m = op.Map(m.Shape, lobes.At().MulAdd(lobes.Above(4), ratio.Near(1, -1)).Sqrt())
	}
	blurred := op.Blur(m, 1)
	return images{op.Fold(op.Total, m.Shape, blurred.At().Mul(m.At())), m}
}
