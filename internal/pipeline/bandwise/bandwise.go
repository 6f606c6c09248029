// Package bandwise is the job that runs a model on each band of a file.
package bandwise

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/convert"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
)

// NewEngine returns an engine for a model. It needs no device to read headers, or to survey.
func NewEngine(device compute.Device, spec tile.Spec, options pipeline.Options) (*pipeline.Engine, error) {
	if err := CheckUnits(spec, options); err != nil {
		return nil, err
	}
	open := func(ctx context.Context, t *pipeline.Task) (pipeline.Opened, error) {
		return Open(ctx, t, device, func(int) tile.Spec { return spec })
	}
	return pipeline.NewEngine(pipeline.Work{Command: spec.Name, Settings: spec.Settings, Model: &spec, Open: open}, options)
}

// CheckUnits refuses units for a result that has none.
func CheckUnits(spec tile.Spec, options pipeline.Options) error {
	if options.To.Known() && !spec.Calibrated {
		return fmt.Errorf("the result of %s is not backscatter, and has no units", spec.Name)
	}
	return nil
}

// Open opens a task's file for the models that specOf gives its bands, by their index.
func Open(ctx context.Context, t *pipeline.Task, device compute.Device, specOf func(index int) tile.Spec) (pipeline.Opened, error) {
	in, err := t.Engine.OpenInput(ctx, t.Input, t.Depth)
	if err != nil {
		return pipeline.Opened{}, err
	}
	if pipeline.IsPicture(t.Output) {
		in.ChooseForPicture()
	}
	f := file{Planner{Task: t, In: in, Device: device, Limits: t.Engine.Limits()}, specOf}
	return pipeline.Opened{Input: in, Grid: in.Grid(), Run: f.run}, nil
}

// file is one under way.
type file struct {
	Planner
	specOf func(index int) tile.Spec
}

// run plans every band before it computes any, so that a band that must be refused wastes no work.
func (f file) run(ctx context.Context) error {
	count := len(f.In.Chosen)
	planned, copies, contents := make([]*Band, count), make([]convert.Copy, count), make([]pipeline.Content, count)
	var stages []string
	for i, index := range f.In.Chosen {
		if f.In.Companion(index) {
			copies[i] = convert.Companion(f.Task, f.In, index)
			contents[i] = copies[i].Content
			continue
		}
		spec := f.specOf(index)
		surveyed, err := f.In.Band(ctx, index, spec)
		if err != nil {
			return err
		}
		if spec.Calibrated {
			contents[i] = f.Task.Engine.Backscatter(f.Task.Output, surveyed.Survey)
		}
		if planned[i], err = f.Plan(ctx, surveyed, index, spec, contents[i].Given); err != nil {
			return err
		}
		if planned[i].tiler != nil && f.Task.Stages != "" {
			stages = planned[i].tiler.Stages()
			if len(stages) == 0 {
				return errors.New("this model has no stages to write")
			}
		}
	}

	out, err := f.Task.CreateOutput(ctx, f.In.Grid(), contents, stages...)
	if err != nil {
		return err
	}
	f.Task.TellBands()
	for i, b := range planned {
		if b == nil || f.Task.Depth == pipeline.DryRun {
			continue
		}
		if err := b.Stream(ctx, nil, f.writerOf(out, i)); err != nil {
			return f.In.InBand(f.In.Chosen[i], err)
		}
	}
	return convert.Write(ctx, f.Task, f.In, out, copies)
}

func (f file) writerOf(out *pipeline.Output, outputBand int) tiler.Sink {
	return func(kept image.Rectangle, images []compute.Image) error {
		defer f.Task.Advance(kept)
		if images == nil {
			return nil
		}
		window := kept.Sub(f.In.Kept.Min)
		for stage, m := range images[1:] {
			if err := out.WriteStage(stage, outputBand, window, m.Pix); err != nil {
				return err
			}
		}
		return out.Write(outputBand, window, images[0].Pix)
	}
}
