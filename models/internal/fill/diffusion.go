package fill

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/looks"
)

// Limits that keep the arithmetic within float32.
const (
	// Faintest is added to a sum of intensities that divides.
	Faintest = 1e-20
	// StrongestBoundary closes a link to 10⁻¹⁶.
	StrongestBoundary = 100
	// WidestCapacity bounds the capacity's logarithm, both ways.
	WidestCapacity = 4
)

// With despeckles values by a network, and nothing else. valid may be nil.
func With(network *boundary.Network, values, valid *op.Image, speckle looks.Speckle) *op.Image {
	return diffuse(network, evidence{speckled: values, valid: valid}, values.At().Rectify(), speckle)
}

// diffuse takes one step of diffusion along each of the network's links in turn.
//
// Each pixel is a vessel that holds its intensity. What evens out is the level, intensity over capacity,
// so that a faint line or grain, which has another capacity than its surroundings, survives the flow.
// The network looks at seen, which has the given speckle. What is expected of the ground is part of the capacity.
func diffuse(network *boundary.Network, in evidence, seen op.Expr, speckle looks.Speckle) *op.Image {
	values, expected, valid := in.speckled, in.expected, in.valid
	shape, condition := values.WithPlanes(1), boundary.ConditionOf(speckle)
	found := network.Find(boundary.Sense(op.Map(shape, seen), valid), condition)
	// The network reads contrasts in units of the speckle's, so past the looks that it was fitted for it would exaggerate them.
	capacity := found.Plane(network.CapacityCell()).Times(min(1, math.Sqrt(boundary.MostLooks/speckle.Looks))).Clamp(-WidestCapacity, WidestCapacity).Exp()
	if expected != nil {
		capacity = capacity.Mul(expected.At())
	}
	// No-data has no room, and so exchanges nothing.
	room := capacity
	if valid != nil {
		room = capacity.Mul(valid.At())
	}
	vessels := op.Stack(shape, capacity, room)
	level, feedback := op.Map(values.Shape, values.At().Div(vessels.Plane(0))), network.Feedback.At(condition)
	for k, link := range network.Links {
		atEnd := func(m *op.Image, plane int) op.Expr { return m.PlaneNear(plane, link.DX, link.DY) }
		here, there := level.Plane(0), atEnd(level, 0)
		contrast := there.Sub(here).Abs().Div(there.Abs().Add(here.Abs()).Plus(Faintest))
		strength := contrast.MulAdd(op.K(condition.Gain*float64(feedback[k])), found.Plane(2*k).Add(atEnd(found, 2*k+1)))
		open := permeability(strength).Mul(vessels.Plane(1).Min(atEnd(vessels, 1))).Mul(op.Inside(shape, link.DX, link.DY))
		// Each link's flow moves from its end to its start, which keeps the sum.
		flows := make([]op.Expr, values.Planes)
		for plane := range flows {
			flows[plane] = open.Mul(atEnd(level, plane).Sub(level.Plane(plane)))
		}
		flow := op.Stack(shape, flows...)
		given := flow.Near(-link.DX, -link.DY).Mul(op.Inside(shape, -link.DX, -link.DY))
		level = op.Map(values.Shape, flow.At().Sub(given).Div(vessels.Plane(1).Plus(Faintest)).Add(level.At()))
	}
	return op.Map(values.Shape, level.At().Mul(vessels.Plane(1)))
}

// permeability is P = ½/(1 + B⁸). A pixel has two links in a step, so it never gives more than it has.
func permeability(strength op.Expr) op.Expr {
	return op.K(0.5).Div(strength.Clamp(0, StrongestBoundary).Square().Square().Square().Plus(1))
}
