package flow

import "github.com/bipole/bipole/internal/op"

// frames is one level of the pyramid. The masks hold the share of data.
type frames struct{ first, second, firstValid, secondValid *op.Image }

func (f frames) halved() frames {
	halve := func(m *op.Image) *op.Image { return op.Shrink(op.Blur(m, 0.5), 2, op.Tent) }
	return frames{halve(f.first), halve(f.second), halve(f.firstValid), halve(f.secondValid)}
}

// coarseToFine refines the velocity of the next coarser level, since Eq. 11's data term holds only for about a pixel of motion.
func (p Params) coarseToFine(f frames, level int) *op.Image {
	const smallestSide, relaxation = 12, 1.8
	shape := f.first.WithPlanes(2)
	velocity := op.Map(shape, op.K(0))
	if level != p.Levels && min(shape.Width, shape.Height) >= 2*smallestSide {
		velocity = op.Map(shape, op.Grow(p.coarseToFine(f.halved(), level+1), 2, op.Tent, shape).At().Times(2))
	}
	for range p.Warps {
		data := p.observe(f, velocity)
		e := evidence{data.Plane(0), data.Plane(1), data.Plane(2), data.Plane(3), data.Plane(4)}
		link := func(dx, dy int) op.Expr { return p.link(f.first, velocity, dx, dy) }
		velocity = relax(system(f.first.Shape, e, p.Slowness, link), velocity, p.Sweeps, relaxation)
		if p.Median {
			velocity = op.Map(shape, median3x3(velocity))
		}
	}
	return velocity
}

// link is β times the state of the line process between a pixel and its neighbour. Lines form more readily along the image's edges.
func (p Params) link(image, velocity *op.Image, dx, dy int) op.Expr {
	if p.Edges == 0 {
		return op.K(p.Smoothness)
	}
	step := func(m *op.Image, plane int) op.Expr { return m.PlaneNear(plane, dx, dy).Sub(m.Plane(plane)) }
	uniform := step(image, 0).Abs().Times(-3).Exp().MulAdd(op.K(0.9*p.Smoothness), op.K(0.1*p.Smoothness))
	return uniform.Mul(robust(step(velocity, 0).Square().Add(step(velocity, 1).Square()), p.Edges))
}

// robust is the weight that turns a square into a magnitude, beyond scale.
func robust(square op.Expr, scale float64) op.Expr {
	if scale == 0 {
		return op.K(1)
	}
	scale = max(scale, 1e-6)
	return op.K(scale).Div(square.Plus(scale * scale).Sqrt())
}

// observe gives the five planes of the evidence, about the present velocity. Whatever keeps its value as it moves
// gives one observation: a speed D = −(change)/|gradient| along its gradient, trusted as far as the gradient is above noise.
func (p Params) observe(f frames, velocity *op.Image) *op.Image {
	const noise, margin = 0.03, 0.99
	shape, u, v := f.first.Shape, velocity.Plane(0), velocity.Plane(1)
	x, y := op.X().Add(u), op.Y().Add(v)
	warped := op.Map(shape, bicubic(f.second, x, y))
	within := func(at op.Expr, size int) op.Expr { return op.K(-0.5).Less(at).Mul(at.Less(op.K(float64(size) - 0.5))) }
	data := f.firstValid.At().Mul(f.secondValid.Gather(x.Plus(0.5), y.Plus(0.5), op.K(0)))
	known := op.BoxMean(op.Map(shape, data), 2) // derivatives reach this far
	seen := op.K(margin).Less(known.At()).Mul(within(x, shape.Width)).Mul(within(y, shape.Height))

	// The layers are the brightness and its two derivatives.
	mean := op.Bank(op.Map(shape, warped.At().Add(f.first.At()).Times(0.5)), kept)
	change := op.Bank(op.Map(shape, warped.At().Sub(f.first.At())), kept).At()
	gx, gy := op.Correlate(mean, derivative, []float64{1}).At(), op.Correlate(mean, []float64{1}, derivative).At()
	trust := op.K(1).Div(gx.Square().Add(gy.Square()).Plus(noise * noise))
	weight := op.Layer().Select(op.K(p.Gradients), op.K(1)).Mul(seen).Mul(trust).Mul(robust(change.Square().Mul(trust), p.Outliers))
	speed := gx.MulAdd(u, gy.Mul(v)).Sub(change)
	wx, wy := weight.Mul(gx), weight.Mul(gy)
	return op.Fold(op.Total, mean.Shape, wx.Mul(gx), wx.Mul(gy), wy.Mul(gy), wx.Mul(speed), wy.Mul(speed))
}

var derivative = []float64{1. / 12, -8. / 12, 0, 8. / 12, -1. / 12}

var kept = []op.Kernel{
	{{Weight: 1}},
	{{DX: -1, Weight: -0.5}, {DX: 1, Weight: 0.5}},
	{{DY: -1, Weight: -0.5}, {DY: 1, Weight: 0.5}},
}

// bicubic is Catmull-Rom interpolation. Linear interpolation would blur the second frame by an amount that depends on the motion.
func bicubic(m *op.Image, x, y op.Expr) op.Expr {
	spline := func(t op.Expr, at func(i int) op.Expr) op.Expr {
		a, b, c, d := at(0), at(1), at(2), at(3)
		cubic := b.Sub(c).MulAdd(op.K(3), d.Sub(a))
		square := a.Add(c).Sub(b.Add(b)).Sub(cubic)
		return t.MulAdd(cubic, square).MulAdd(t, c.Sub(a)).MulAdd(t.Times(0.5), b)
	}
	left, top, plane := x.Floor(), y.Floor(), op.K(0)
	across, columns := x.Sub(left), [4]op.Expr{left.Plus(-1), left, left.Plus(1), left.Plus(2)}
	return spline(y.Sub(top), func(j int) op.Expr {
		row := top.Plus(float64(j - 1))
		return spline(across, func(i int) op.Expr { return m.Gather(columns[i], row, plane) })
	})
}

func median3x3(m *op.Image) op.Expr {
	middle := func(a, b, c op.Expr) op.Expr { return a.Min(b).Max(a.Max(b).Min(c)) }
	var low, mid, high [3]op.Expr
	for i := range 3 {
		a, b, c := m.Near(i-1, -1), m.Near(i-1, 0), m.Near(i-1, 1)
		low[i], mid[i], high[i] = a.Min(b).Min(c), middle(a, b, c), a.Max(b).Max(c)
	}
	return middle(low[0].Max(low[1]).Max(low[2]), middle(mid[0], mid[1], mid[2]), high[0].Min(high[1]).Min(high[2]))
}
