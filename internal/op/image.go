// Package op describes computations on images as plain data.
//
// A model builds a graph of [Image] values from [Input] and a few operations:
// [Formula], [Separable], [Filter], [Dense], [Diffusion], [Coupled] and [Reduction].
// Building computes nothing. [NewProgram] orders the graph, and a backend runs it.
//
// An image never changes once it is made, so an iteration is a chain of images,
// and backends reuse the memory of those that are no longer read. Samples are
// finite float32. x runs right and y down. Reads past a border follow [Mirror].
//
// A misuse, such as adding images of unequal size, is a fault in the model and
// panics. Models check their users' values before they build a graph.
package op

import (
	"fmt"
	"sync/atomic"
)

// Shape is the size of an image: Planes planes of Width by Height samples.
type Shape struct{ Width, Height, Planes int }

// Len is the number of samples.
func (s Shape) Len() int { return s.Width * s.Height * s.Planes }

// WithPlanes is s with another number of planes.
func (s Shape) WithPlanes(planes int) Shape { return Shape{s.Width, s.Height, planes} }

func (s Shape) String() string { return fmt.Sprintf("%dx%dx%d", s.Width, s.Height, s.Planes) }

// Op is an operation that makes one image.
type Op interface {
	// Sources lists the images that the operation reads.
	Sources() []*Image
}

// Image is a node of the graph. Op is nil for an input.
type Image struct {
	Shape
	Op     Op
	serial uint64
}

var serials atomic.Uint64

func newImage(shape Shape, op Op) *Image {
	require(shape.Width > 0 && shape.Height > 0 && shape.Planes > 0, "empty image %v", shape)
	return &Image{Shape: shape, Op: op, serial: serials.Add(1)}
}

// Input is an image that the caller supplies when the program runs.
func Input(shape Shape) *Image { return newImage(shape, nil) }

// Mirror maps any index into [0, n), repeating the edge sample: cba|abc|cba.
func Mirror(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	if i < 0 {
		i = -1 - i
	}
	if i %= 2 * n; i >= n {
		return 2*n - 1 - i
	}
	return i
}

// CeilDiv is a/b rounded up, for a ≥ 0 and b > 0.
func CeilDiv(a, b int) int { return (a + b - 1) / b }

// RoundUp is the least multiple of step that is at least n.
func RoundUp(n, step int) int { return CeilDiv(n, step) * step }

func require(holds bool, format string, args ...any) {
	if !holds {
		panic("op: " + fmt.Sprintf(format, args...))
	}
}
