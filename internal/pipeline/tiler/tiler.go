// Package tiler runs a model on windows of a surveyed band: any one window, or
// all the tiles of a layout that fits a memory budget.
package tiler

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"sync"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
)

// Options say what a tiler makes.
type Options struct {
	Area   image.Rectangle // the part of the band that a layout covers; if it is empty, all
	Units  band.Units      // those of a calibrated result; empty for any other
	Stages bool            // the stages follow the result
}

// Tiler is a model that has been planned for one band. It is safe for concurrent use.
type Tiler struct {
	Band *band.Band
	Plan tile.Plan

	device     compute.Device
	area       image.Rectangle
	units      band.Units
	withStages bool

	lock     sync.Mutex
	programs map[form]func() built
}

// form is what one program serves.
type form struct {
	size   image.Point
	kept   image.Rectangle // within it. A device may spare what only the rest needs
	masked bool
}

func (t *Tiler) formOf(kept image.Rectangle, masked bool) form {
	window := t.reach(kept)
	return form{window.Size(), kept.Sub(window.Min), masked}
}

// New takes a plan that was made for the band.
func New(device compute.Device, b *band.Band, plan tile.Plan, options Options) *Tiler {
	return &Tiler{Band: b, Plan: plan, device: device, area: cmp.Or(options.Area, b.Bounds()), units: options.Units, withStages: options.Stages}
}

// Stages names the outputs that follow the result. It is empty unless stages were asked for.
func (t *Tiler) Stages() []string {
	if !t.withStages {
		return nil
	}
	return t.built(t.formOf(image.Rect(0, 0, 1, 1), false)).stages
}

// Forget drops the programs, which are built again on demand.
func (t *Tiler) Forget() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.programs = nil
}

// built is a form's program, and the names of its outputs after the first.
type built struct {
	*op.Program
	stages []string
}

// built builds each form once, and holds up no tile of another form meanwhile.
func (t *Tiler) built(f form) built {
	t.lock.Lock()
	if t.programs == nil {
		t.programs = map[form]func() built{}
	}
	if t.programs[f] == nil {
		t.programs[f] = sync.OnceValue(func() built { return t.build(f) })
	}
	get := t.programs[f]
	t.lock.Unlock()
	return get()
}

func (t *Tiler) build(f form) built {
	shape := op.Shape{Width: f.size.X, Height: f.size.Y, Planes: 1}
	inputs := []*op.Image{op.Input(shape)}
	var valid *op.Image
	if f.masked {
		valid = op.Input(shape)
		inputs = append(inputs, valid)
	}
	var result tile.Result
	if t.Plan.Guided == nil {
		result = t.Plan.Build(inputs[0], valid)
	} else {
		inputs = append(inputs, op.Input(shape.WithPlanes(t.Plan.Guide.Planes)))
		result = t.Plan.Guided(inputs[0], valid, inputs[len(inputs)-1])
	}
	outputs := []*op.Image{result.Output}
	if t.units.Known() {
		outputs[0] = op.Map(shape, t.units.Restore(result.Output.At(), t.Band.Reads, t.Plan.Scale))
	}
	var stages []string
	if t.withStages {
		for _, stage := range result.Stages {
			stages, outputs = append(stages, stage.Name), append(outputs, stage.Image)
		}
	}
	for i, output := range outputs {
		if f.kept.Size() != f.size {
			outputs[i] = op.Crop(output, f.kept.Min.X, f.kept.Min.Y, f.kept.Dx(), f.kept.Dy())
		}
	}
	return built{op.NewProgram(inputs, outputs...), stages}
}

// reach is the window that is read to compute kept: its halo is added, and its corners aligned.
func (t *Tiler) reach(kept image.Rectangle) image.Rectangle {
	wide := kept.Inset(-t.Plan.Halo).Intersect(t.Band.Bounds())
	down := func(n int) int { return n / tile.Align * tile.Align }
	return image.Rect(down(wide.Min.X), down(wide.Min.Y), op.RoundUp(wide.Max.X, tile.Align), op.RoundUp(wide.Max.Y, tile.Align)).Intersect(t.Band.Bounds())
}

// Window computes any window as a single tile, and returns the result followed by the stages, with NaN for no-data.
func (t *Tiler) Window(ctx context.Context, kept image.Rectangle) ([]compute.Image, error) {
	if kept.Empty() || !kept.In(t.Band.Bounds()) {
		return nil, fmt.Errorf("the window %v is not within the image's %dx%d pixels", kept, t.Band.Width, t.Band.Height)
	}
	return t.compute(ctx, kept, &buffers{}, t.device.Run)
}
