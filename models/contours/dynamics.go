package contours

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vision/lattice"
)

// absent is the evidence where there is no data: no connection can turn such a cell on.
const absent = -4000

// settle finds the edge cells' mean activity on the lattice of hypercolumns.
func (p Params) settle(ctx context.Context, device compute.Device, evidence compute.Image) (compute.Image, error) {
	if p.Method == Gibbs {
		return p.gibbs(ctx, device, evidence)
	}
	outputs, err := hostimage.Evaluate(ctx, device, func(in []*op.Image) []*op.Image { return []*op.Image{p.meanField(in[0])} }, evidence)
	if err != nil {
		return compute.Image{}, err
	}
	return outputs[0], nil
}

// inContext is the activity of edge cells at every pixel, from its own contrast and the lateral input of the hypercolumns about it.
func (p Params) inContext(energy, activity *op.Image) *op.Image {
	wide := surround(activity, p.Reach, 0)
	cells := hypercolumn{noEdgePlane: op.K(0)}
	for i := range Orientations {
		cells[i] = wide.Plane(i)
	}
	lateral := op.Crop(op.Bank(cells.state(wide.Shape), p.lateralKernels()), p.Reach, p.Reach, activity.Width, activity.Height)
	evidence := op.Map(energy.Shape, p.logLikelihoodRatio(energy.At()))
	cells = drive(evidence, 0, op.Grow(lateral, p.spacing(), op.Tent, energy.Shape)).softmax()
	return op.Stack(energy.WithPlanes(1), cells[:Orientations]...)
}

// meanField moves all hypercolumns at once halfway to their conditional means. A full step can oscillate.
func (p Params) meanField(evidence *op.Image) *op.Image {
	size := evidence.Shape
	evidence = surround(evidence, p.Reach, absent)
	kernels, half := p.lateralKernels(), op.K(0.5)
	state := drive(evidence, 0, nil).softmax().state(evidence.Shape)
	for range p.sweeps() {
		cells, drives := cellsOf(state, 0), drive(evidence, 0, op.Bank(state, kernels))
		target := drives.softmax()
		if p.Exclusion > 0 {
			target = cellsOf(drives.compete(cells, p.Exclusion, op.Expr.Sigmoid).state(state.Shape), 0)
		}
		for i := range cells {
			cells[i] = cells[i].Add(target[i]).Mul(half)
		}
		state = cells.state(state.Shape)
	}
	return op.Crop(op.Map(evidence.Shape, state.At()), p.Reach, p.Reach, size.Width, size.Height)
}

// surround adds a margin without data, since a mirrored edge would have the wrong orientation.
func surround(m *op.Image, margin int, empty float64) *op.Image {
	wide := op.Crop(m, -margin, -margin, m.Width+2*margin, m.Height+2*margin)
	inside := op.Inside(wide.Shape, -margin, -margin).Mul(op.Inside(wide.Shape, margin, margin))
	return op.Map(wide.Shape, inside.Select(wide.At(), op.K(empty)))
}

// gibbs samples the hypercolumns phase by phase, and averages the last three quarters of the sweeps.
func (p Params) gibbs(ctx context.Context, device compute.Device, evidence compute.Image) (compute.Image, error) {
	layout := lattice.Layout{Width: evidence.Width, Height: evidence.Height, Period: p.Reach + 1}
	kept := p.sweeps() - p.sweeps()/4
	split := layout.Split(evidence, absent, func(v float32) float32 { return float32(lattice.Quantise(float64(v))) })
	outputs, err := hostimage.Evaluate(ctx, device, func(in []*op.Image) []*op.Image {
		s := sampler{p, layout, in[0], phaseKernels(layout, p.lateralKernels()), lattice.Noise{Table: in[1], Seed: p.Seed}}
		state := op.Map(layout.Shape(layout.Phases()*statePlanes), op.K(0))
		counts := state
		for remaining := p.sweeps(); remaining > 0; remaining-- {
			state = s.sweep(state)
			if remaining <= kept {
				counts = op.Map(state.Shape, counts.At().Add(state.At()))
			}
		}
		return []*op.Image{counts}
	}, split, lattice.NoiseTable())
	if err != nil {
		return compute.Image{}, err
	}
	activity := layout.Merge(outputs[0])
	activity.Planes, activity.Pix = Orientations, activity.Pix[:len(evidence.Pix)]
	for i := range activity.Pix {
		activity.Pix[i] /= float32(kept)
	}
	return activity, nil
}

// sampler is the Gibbs sampler. Its images have the planes of each phase in turn.
type sampler struct {
	Params
	layout   lattice.Layout
	evidence *op.Image
	kernels  [][]op.Kernel // for each phase
	noise    lattice.Noise
}

func (s *sampler) sweep(state *op.Image) *op.Image {
	for phase, kernels := range s.kernels {
		first, drives := phase*statePlanes, drive(s.evidence, phase*Orientations, op.Bank(state, kernels))
		var cells hypercolumn
		if s.Exclusion > 0 {
			cells = drives.compete(cellsOf(state, first), s.Exclusion, s.noise.Fires)
		} else {
			cells = drives.draw(&s.noise)
		}
		drawn := op.Access{Image: cells.state(state.Shape), Follow: true, Wrap: true}.Read()
		inPhase := op.Layer().Plus(-float64(first) - (statePlanes-1)/2.0).Abs().Less(op.K(statePlanes / 2.0))
		state = op.Map(state.Shape, inPhase.Select(drawn, state.At()))
	}
	return state
}

// phaseKernels rewrites kernels for the sites of each phase.
func phaseKernels(layout lattice.Layout, kernels []op.Kernel) [][]op.Kernel {
	all := make([][]op.Kernel, layout.Phases())
	for phase := range all {
		for _, kernel := range kernels {
			moved := make(op.Kernel, len(kernel))
			for t, tap := range kernel {
				other, dx, dy := layout.Neighbour(phase, tap.DX, tap.DY)
				moved[t] = op.Tap{DX: dx, DY: dy, Plane: other*statePlanes + tap.Plane, Weight: tap.Weight}
			}
			all[phase] = append(all[phase], moved)
		}
	}
	return all
}
