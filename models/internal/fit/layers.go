package main

import (
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/boundary"
)

// signal is a grid of values, and the loss's derivative by each.
type signal struct{ values, slopes grid }

func newSignal(side, cells int) *signal { return &signal{newGrid(side, cells), newGrid(side, cells)} }

// layers is package boundary's computation on one patch, with its derivative.
type layers struct {
	*multiplier
	network *boundary.Network
	outputs []*signal   // by layer
	inputs  [][]*signal // by layer and input: what it reads, on the layer's grid if it is weighted
}

func newLayers(network *boundary.Network, side int) *layers {
	n := &layers{multiplier: newMultiplier(), network: network}
	for _, layer := range network.Layers {
		inputs := make([]*signal, len(layer.Inputs))
		for i, in := range layer.Inputs {
			switch {
			case in.From == boundary.Contrasts:
				inputs[i] = newSignal(side>>layer.Level, network.Rows(in))
			case in.From >= 0 && (in.Radius == boundary.Unweighted || network.Layers[in.From].Level == layer.Level):
				inputs[i] = n.outputs[in.From]
			default:
				inputs[i] = newSignal(side>>layer.Level, network.Planes(in))
			}
		}
		n.inputs, n.outputs = append(n.inputs, inputs), append(n.outputs, newSignal(side>>layer.Level, layer.Cells))
	}
	return n
}

// radius is that of the kernel over an input's grid. Contrasts are laid out as a pixel's own cells.
func radius(in boundary.Input) int {
	if in.From == boundary.Contrasts {
		return 0
	}
	return in.Radius
}

// forward returns the last layer.
func (n *layers) forward(e *example, c boundary.Condition) *signal {
	for l, layer := range n.network.Layers {
		sum, bias := n.outputs[l].values, n.network.Biases[l].At(c)
		clear(n.outputs[l].slopes.data)
		// The first input comes last, since it has weights, and its product rectifies.
		for i, in := range slices.Backward(layer.Inputs) {
			source := n.inputs[l][i]
			switch {
			case in.Radius == boundary.Unweighted:
				for filled := copy(sum.data, bias); filled < len(sum.data); filled *= 2 {
					copy(sum.data[filled:], sum.data[:filled])
				}
				transfer(sum, source.values, false)
				bias = nil
				continue
			case in.From == boundary.Contrasts:
				contrasts(source.values, e.logs[layer.Level], in.Radius, float32(c.Gain))
			case in.From == boundary.Bipoles:
				interleave(source.values, e.lines, float32(c.Gain))
			case source != n.outputs[in.From]:
				clear(source.values.data)
				clear(source.slopes.data)
				transfer(source.values, n.outputs[in.From].values, false)
				source.values.mirror()
			}
			floor := noFloor
			if i == 0 && !layer.Linear {
				floor = 0
			}
			n.convolve(sum, source.values, bias, n.network.Kernels[l][i].At(c), radius(in), floor)
			bias = nil
		}
		sum.mirror()
	}
	return n.outputs[len(n.outputs)-1]
}

// backward takes the slopes of the last layer, and adds those of the weights to gradient.
func (n *layers) backward(gradient *boundary.Network, c boundary.Condition) {
	for l, layer := range slices.Backward(n.network.Layers) {
		slopes := n.outputs[l].slopes
		slopes.fold()
		if !layer.Linear {
			keepWherePositive(slopes.data, n.outputs[l].values.data)
		}
		accumulate(gradient.Biases[l], slopes.total(), c)
		for i, in := range layer.Inputs {
			source := n.inputs[l][i]
			if in.Radius == boundary.Unweighted {
				transfer(slopes, source.slopes, true)
				continue
			}
			accumulate(gradient.Kernels[l][i], n.weightSlopes(slopes, source.values, radius(in)), c)
			if in.From < 0 {
				continue
			}
			n.convolveBack(slopes, source.slopes, n.network.Kernels[l][i].At(c), in.Radius)
			if source != n.outputs[in.From] {
				source.slopes.fold()
				transfer(source.slopes, n.outputs[in.From].slopes, true)
			}
		}
	}
}

// accumulate is the transpose of Matrix.At.
func accumulate(m *boundary.Matrix, slopes []float32, c boundary.Condition) {
	for t, term := range m.Terms {
		addScaled(term, slopes, c.Terms[t])
	}
}

// interleave makes an image's planes a grid's cells.
func interleave(dst grid, m compute.Image, gain float32) {
	for y := range dst.side {
		for plane := range m.Planes {
			cells := dst.from(0, y)[plane:]
			for x, v := range m.Plane(plane).Pix[y*dst.side:][:dst.side] {
				cells[x*dst.cells] = gain * v
			}
		}
	}
	dst.mirror()
}

// contrasts gives each pixel its differences from its neighbours, in the order of their matrix's rows.
func contrasts(dst grid, logs compute.Image, radius int, gain float32) {
	line := make([]float32, dst.side+2*radius)
	for y := range dst.side {
		centres, cells := logs.Pix[y*dst.side:][:dst.side], dst.from(0, y)
		for dy := -radius; dy <= radius; dy++ {
			row := logs.Pix[op.Mirror(y+dy, dst.side)*dst.side:]
			for x := range line {
				line[x] = row[op.Mirror(x-radius, dst.side)]
			}
			for dx := -radius; dx <= radius; dx++ {
				if dx == 0 && dy == 0 {
					continue
				}
				for x, neighbour := range line[radius+dx:][:len(centres)] {
					cells[x*dst.cells] = gain * (neighbour - centres[x])
				}
				cells = cells[1:]
			}
		}
	}
}
