// Package hostimage joins images in the host's memory to programs.
package hostimage

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// Shape is the shape of m.
func Shape(m compute.Image) op.Shape {
	return op.Shape{Width: m.Width, Height: m.Height, Planes: m.Planes}
}

// New is an image of zeros.
func New(shape op.Shape) compute.Image {
	return compute.NewImage(shape.Width, shape.Height, shape.Planes)
}

// Allocate makes a host image for each of a program's inputs or outputs.
func Allocate(images []*op.Image) []compute.Image {
	made := make([]compute.Image, len(images))
	for i, image := range images {
		made[i] = New(image.Shape)
	}
	return made
}

// Check reports an image that is empty, or whose samples do not match its size.
func Check(m compute.Image) error {
	if shape := Shape(m); min(m.Width, m.Height, m.Planes) < 1 || len(m.Pix) != shape.Len() {
		return fmt.Errorf("an image of size %v with %d samples", shape, len(m.Pix))
	}
	return nil
}

// CheckRun reports images that do not suit a program. Every backend's Run starts with it.
func CheckRun(program *op.Program, inputs, outputs []compute.Image) error {
	if err := match("input", program.Inputs, inputs); err != nil {
		return err
	}
	return match("output", program.Outputs, outputs)
}

func match(role string, want []*op.Image, got []compute.Image) error {
	if len(got) != len(want) {
		return fmt.Errorf("%d %s images for a program that has %d", len(got), role, len(want))
	}
	for i, m := range got {
		if Shape(m) != want[i].Shape || Check(m) != nil {
			return fmt.Errorf("%s %d is %v with %d samples, want %v", role, i, Shape(m), len(m.Pix), want[i].Shape)
		}
	}
	return nil
}

// Graph builds a program's outputs from its inputs.
type Graph func(inputs []*op.Image) []*op.Image

// Program builds the graph for inputs of the given images' shapes.
func (g Graph) Program(inputs ...compute.Image) *op.Program {
	nodes := make([]*op.Image, len(inputs))
	for i, input := range inputs {
		nodes[i] = op.Input(Shape(input))
	}
	return op.NewProgram(nodes, g(nodes)...)
}

// Evaluate builds a graph, runs it once on finite inputs, and returns its outputs.
func Evaluate(ctx context.Context, device compute.Device, graph Graph, inputs ...compute.Image) ([]compute.Image, error) {
	for _, input := range inputs {
		if err := Check(input); err != nil {
			return nil, err
		}
	}
	program := graph.Program(inputs...)
	outputs := Allocate(program.Outputs)
	if _, err := device.Run(ctx, program, inputs, outputs); err != nil {
		return nil, err
	}
	return outputs, nil
}

// Finite reports whether v is data: neither NaN nor infinite.
func Finite(v float32) bool {
	const exponent = 0x7f800000
	return math.Float32bits(v)&exponent != exponent
}

// SplitMask returns m with 0 for no-data, a mask that is 1 on data and 0
// elsewhere, and the number of samples that are no-data.
func SplitMask(m compute.Image) (values, valid compute.Image, missing int) {
	values, valid = New(Shape(m)), New(Shape(m))
	for i, v := range m.Pix {
		if Finite(v) {
			values.Pix[i], valid.Pix[i] = v, 1
		} else {
			missing++
		}
	}
	return values, valid, missing
}

// ApplyMask writes NaN into every plane of m wherever the single plane of valid is 0.
func ApplyMask(m, valid compute.Image) {
	for p := range m.Planes {
		plane := m.Plane(p).Pix
		for i, v := range valid.Pix {
			if v == 0 {
				plane[i] = float32(math.NaN())
			}
		}
	}
}

// Crop moves a window's rows to the front of m's own samples.
func Crop(m compute.Image, window image.Rectangle) compute.Image {
	width := window.Dx()
	for y := range window.Dy() {
		copy(m.Pix[y*width:(y+1)*width], m.Pix[(window.Min.Y+y)*m.Width+window.Min.X:])
	}
	return compute.Image{Width: width, Height: window.Dy(), Planes: 1, Pix: m.Pix[:width*window.Dy()]}
}

// CopyWindow copies the pixels that two windows share, from the samples of one to those of the other.
func CopyWindow(to []float32, toWindow image.Rectangle, from []float32, fromWindow image.Rectangle) {
	shared := toWindow.Intersect(fromWindow)
	row := func(samples []float32, window image.Rectangle, y int) []float32 {
		return samples[(y-window.Min.Y)*window.Dx()+shared.Min.X-window.Min.X:][:shared.Dx()]
	}
	for y := shared.Min.Y; y < shared.Max.Y; y++ {
		copy(row(to, toWindow, y), row(from, fromWindow, y))
	}
}

// Map returns a copy of m with f applied to each sample that is data.
func Map(m compute.Image, f func(float32) float32) compute.Image {
	m.Pix = slices.Clone(m.Pix)
	for i, v := range m.Pix {
		if Finite(v) {
			m.Pix[i] = f(v)
		}
	}
	return m
}

// Square turns an amplitude into a finite intensity. A negative one counts as zero.
func Square(v float32) float32 {
	return min(max(v, 0)*max(v, 0), math.MaxFloat32)
}
