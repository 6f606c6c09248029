package boundary

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/bipole/bipole/models/internal/looks"
)

// The most correlation and looks that the weights are fitted for.
const MostCorrelation, MostLooks = 0.85, 40

// Condition is what a network is told of the speckle.
type Condition struct {
	// Gain turns a contrast into about a multiple of the speckle's own.
	Gain float64
	// Terms weigh the terms of a Matrix: a constant, the speckle's contrast, its two correlations, and how far both are from the middle.
	Terms [5]float32
}

// ConditionOf centres each term on the middle of its fitted range.
func ConditionOf(speckle looks.Speckle) Condition {
	gain := math.Sqrt(speckle.Looks)
	correlation := func(axis int) float32 { return float32(3*min(speckle.Correlation[axis], MostCorrelation) - 1) }
	x, y := correlation(0), correlation(1)
	return Condition{gain, [5]float32{1, float32(2.5*min(1/gain, 1) - 1.6), x, y, x*y - 0.6}}
}

// Matrix holds weights, with a column for each cell. It is a constant, or has a term for each of a Condition's.
type Matrix struct {
	Rows, Columns int
	Terms         [][]float32
}

func newMatrix(rows, columns int, conditioned bool) *Matrix {
	m := &Matrix{rows, columns, make([][]float32, 1)}
	if conditioned {
		m.Terms = make([][]float32, len(Condition{}.Terms))
	}
	for t := range m.Terms {
		m.Terms[t] = make([]float32, rows*columns)
	}
	return m
}

// At is the weights, row by row, under a condition. The caller must not change them.
func (m *Matrix) At(c Condition) []float32 {
	if len(m.Terms) == 1 {
		return m.Terms[0]
	}
	sum := make([]float32, m.Rows*m.Columns)
	for t, term := range m.Terms {
		for i, weight := range term {
			sum[i] += c.Terms[t] * weight
		}
	}
	return sum
}

// Network is a design with its weights.
type Network struct {
	Design
	Kernels  [][]*Matrix // by layer and input; nil for an unweighted input
	Biases   []*Matrix   // by layer
	Feedback *Matrix     // by link: how much the surface's own contrast adds to the boundary
	All      []*Matrix   // all of the above, in the order that they are stored
}

// New is a network whose weights are 0.
func New(design Design) *Network {
	n := &Network{Design: design}
	add := func(rows, columns int, conditioned bool) *Matrix {
		n.All = append(n.All, newMatrix(rows, columns, conditioned))
		return n.All[len(n.All)-1]
	}
	for _, layer := range design.Layers {
		kernels := make([]*Matrix, len(layer.Inputs))
		for i, in := range layer.Inputs {
			if in.Radius != Unweighted {
				kernels[i] = add(design.Rows(in), layer.Cells, in.From < 0)
			}
		}
		n.Kernels, n.Biases = append(n.Kernels, kernels), append(n.Biases, add(1, layer.Cells, true))
	}
	n.Feedback = add(1, len(design.Links), true)
	return n
}

// Encode gives the weights as little-endian float32.
func (n *Network) Encode() []byte {
	var data []byte
	for _, m := range n.All {
		for _, term := range m.Terms {
			for _, weight := range term {
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(weight))
			}
		}
	}
	return data
}

// Decode reads what Encode wrote for the same design.
func Decode(design Design, data []byte) (*Network, error) {
	n := New(design)
	if want := len(n.Encode()); len(data) != want {
		return nil, fmt.Errorf("%d bytes of weights for the %s design, which has %d", len(data), design.Name, want)
	}
	for _, m := range n.All {
		for _, term := range m.Terms {
			for i := range term {
				term[i], data = math.Float32frombits(binary.LittleEndian.Uint32(data)), data[4:]
			}
		}
	}
	return n, nil
}
