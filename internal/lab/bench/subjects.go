package bench

import (
	"context"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/internal/vision/gabor"
	"github.com/bipole/bipole/internal/vision/membrane"
	"github.com/bipole/bipole/models/bcs"
)

// GaborPeriod is that of the finest wavelets of the texture model.
const GaborPeriod = 4

// Subjects lists the hot kernels, then every model.
func Subjects() []catalog.Entry {
	return append([]catalog.Entry{
		kernel("oriented", bank(false, 1, 12)),
		kernel("oriented-exact", bank(true, 1, 12)),
		kernel("bipoles", bank(false, 12, 24)),
		kernel("bipoles-exact", bank(true, 12, 24)),
		kernel("blur", func(image *op.Image) *op.Image { return op.Blur(image, 10.8) }),
		kernel("diffusion", diffusion),
		kernel("gabor", func(image *op.Image) *op.Image { return summed(gabor.Moduli(image, GaborPeriod)) }),
		kernel("coupled-diffusion", coupledDiffusion),
	}, catalog.Entries()...)
}

// MainSubjects are the three kernels that the project exists for, and the two SAR commands.
func MainSubjects() []catalog.Entry {
	names := []string{"kernel/oriented", "kernel/diffusion", "kernel/coupled-diffusion", "enhance", "despeckle"}
	return slices.DeleteFunc(Subjects(), func(e catalog.Entry) bool { return !slices.Contains(names, e.Name) })
}

// kernel measures a graph from one plane to one plane, so that transfers do not hide it.
func kernel(name string, build func(image *op.Image) *op.Image) catalog.Entry {
	prepare := func(width, height int) catalog.Job {
		inputs := []compute.Image{catalog.SpeckledAmplitude(width, height)}
		program := hostimage.Graph(func(in []*op.Image) []*op.Image { return []*op.Image{build(in[0])} }).Program(inputs...)
		outputs := hostimage.Allocate(program.Outputs)
		return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
			_, err := device.Run(ctx, program, inputs, outputs)
			return outputs, err
		}
	}
	return catalog.Entry{Name: "kernel/" + name, Prepare: prepare, Tolerance: catalog.Tolerance{RMS: 1e-5, Worst: 1e-4}}
}

// bank applies the filter of enhance's first scale that has the given numbers of planes, and sums its planes.
func bank(exact bool, from, to int) func(*op.Image) *op.Image {
	return func(image *op.Image) *op.Image {
		source := image
		if from > 1 {
			source = op.Map(image.WithPlanes(from), image.At().Add(op.Layer()))
		}
		return summed(op.Bank(source, enhanceKernels(exact, from, to)))
	}
}

func summed(planes *op.Image) *op.Image { return op.Fold(op.Total, planes.Shape, planes.At().Abs()) }

// enhanceKernels takes them from the model's own graph, so that the benchmark cannot drift from it.
func enhanceKernels(exact bool, from, to int) []op.Kernel {
	p := bcs.Defaults()
	p.Exact = exact
	spec, _ := p.Tiling()
	plan := spec.Plan(tile.Survey{})
	input := op.Input(op.Shape{Width: tile.Align, Height: tile.Align, Planes: 1})
	for _, step := range op.NewProgram([]*op.Image{input}, plan.Build(input, nil).Output).Steps {
		if filter, ok := step.Op.(*op.Filter); ok && filter.Source.Planes == from && step.Planes == to {
			return filter.Kernels
		}
	}
	panic("bench: enhance has no such filter")
}

func diffusion(image *op.Image) *op.Image {
	permeability := op.K(30).Div(image.At().Plus(1))
	return op.Jacobi(image, op.Stack(image.Shape, permeability, permeability, op.K(1)), image, bcs.Defaults().Steps)
}

// coupledDiffusion is eight sweeps of the texture model's 24 membranes.
func coupledDiffusion(image *op.Image) *op.Image {
	data := op.Map(image.WithPlanes(gabor.Channels), image.At().Add(op.Layer()))
	link := op.K(36).Div(image.At().Plus(1))
	links := op.Stack(image.Shape, link.Mul(op.Inside(image.Shape, 1, 0)), link.Mul(op.Inside(image.Shape, 0, 1)), op.K(1))
	return summed(membrane.Coupling{Scale: 2, Orientation: 1}.Diffuse(data, data, links, membrane.Sweeps{Count: 8, Factor: 1.5}))
}
