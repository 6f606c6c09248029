// Package convert is the job that copies files to another format, or to other units.
package convert

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
)

// NewEngine returns an engine that copies files to the units options.To, or without those as they are.
func NewEngine(options pipeline.Options) (*pipeline.Engine, error) {
	return pipeline.NewEngine(pipeline.Work{Command: "convert", Open: open}, options)
}

// conversion is one file under way.
type conversion struct {
	*pipeline.Task
	in      *pipeline.Input
	to      band.Units
	picture bool
}

func open(ctx context.Context, t *pipeline.Task) (pipeline.Opened, error) {
	in, err := t.Engine.OpenInput(ctx, t.Input, t.Depth)
	if err != nil {
		return pipeline.Opened{}, err
	}
	c := conversion{Task: t, in: in, to: t.Engine.Options.To, picture: pipeline.IsPicture(t.Output)}
	if len(t.Engine.Options.Read.Bands) == 0 {
		in.ChooseAll()
	}
	if c.picture {
		in.ChooseForPicture()
	}
	return pipeline.Opened{Input: in, Grid: in.Grid(), Run: c.run}, nil
}

// Copy is how one band of an output is made with no model. The zero value leaves the band to others.
type Copy struct {
	pipeline.Content
	read func(window image.Rectangle, samples []float32) error
}

func (c conversion) run(ctx context.Context) (err error) {
	copies, contents := make([]Copy, len(c.in.Chosen)), make([]pipeline.Content, len(c.in.Chosen))
	for i, index := range c.in.Chosen {
		if copies[i], err = c.copyOf(ctx, index); err != nil {
			return err
		}
		contents[i] = copies[i].Content
	}
	out, err := c.CreateOutput(ctx, c.in.Grid(), contents)
	if err != nil {
		return err
	}
	c.TellBands()
	return Write(ctx, c.Task, c.in, out, copies)
}

func (c conversion) copyOf(ctx context.Context, index int) (Copy, error) {
	stored, source, unchanged := c.in.Info.Bands[index], c.in.Source(index), asStored(c.in, index)
	switch {
	case stored.Alpha:
	case c.in.Companion(index):
		if c.to.Known() {
			return Companion(c.Task, c.in, index), nil
		}
	case c.to.Known() || (c.picture && c.mayBeBackscatter(source)):
		b, err := c.in.Band(ctx, index, tile.Spec{Reads: c.quantity()})
		if !c.to.Known() && isNoBackscatter(b, err) {
			return unchanged, nil
		}
		if err != nil {
			return Copy{}, err
		}
		return c.converted(b, index), nil
	case stored.Type.Complex() || c.Engine.Options.Read.Units.Known():
		unchanged.Unit = source.Units.Label()
	}
	return unchanged, nil
}

func asStored(in *pipeline.Input, index int) Copy {
	return Copy{pipeline.Content{Unit: in.Info.Bands[index].Unit}, in.Source(index).Read}
}

// Companion notes a band that is not backscatter, and copies it as it is.
func Companion(t *pipeline.Task, in *pipeline.Input, index int) Copy {
	t.Note(pipeline.Band{Number: index + 1, Name: in.Info.Bands[index].Name, Copied: true})
	return asStored(in, index)
}

// mayBeBackscatter is false for what is plainly a picture, or a result of the vision models.
func (c conversion) mayBeBackscatter(source band.Source) bool {
	madeBy := record.Command(c.in.Info.Metadata)
	return !source.Guessed || !source.Bytes && !c.in.Info.Colour && (madeBy == "" || madeBy == "convert" || madeBy == "despeckle")
}

// isNoBackscatter judges by the outcome of a band's survey.
func isNoBackscatter(b *band.Band, err error) bool {
	if err != nil {
		_, refused := errors.AsType[band.NotBackscatter](err)
		return refused
	}
	return 2*b.Floored > b.Valid
}

// quantity is the linear form from which the output's units are made.
func (c conversion) quantity() tile.Quantity {
	if c.to == band.Amplitude && !c.picture {
		return tile.Amplitude
	}
	return tile.Intensity
}

// converted reads a band in the output's units. Zeros stay zeros in linear units.
// They have no value in dB, so there, and in a picture, they are border or take the floor.
func (c conversion) converted(b *band.Band, index int) Copy {
	content := c.Engine.Backscatter(c.Output, b.Survey)
	report, to := pipeline.BandOf(b, index, c.in.Info.Bands[index].Name), content.Given
	keepsZeros := !content.Drawn.Known() && (b.Units == to || (!b.Units.Logarithmic() && to != band.DB))
	if !keepsZeros {
		c.Note(report)
		return Copy{content, func(window image.Rectangle, samples []float32) error {
			err := b.ReadScaled(window, 1, math.MaxFloat32, samples)
			if to == band.DB {
				band.FromIntensity(samples, to)
			}
			return err
		}}
	}
	report.Valid, report.Border, report.Floored, report.Floor = b.Valid+b.Border, 0, 0, 0
	c.Note(report)
	if b.Units == to {
		return Copy{content, b.Source.Read}
	}
	return Copy{content, func(window image.Rectangle, samples []float32) error {
		err := b.Source.Read(window, samples)
		for i, v := range samples {
			samples[i] = float32(b.Units.Convert(float64(v), to))
		}
		return err
	}}
}

// Write makes an output's bands by their copies. It takes every band of a window in turn, so that interleaved bands are decoded once.
func Write(ctx context.Context, t *pipeline.Task, in *pipeline.Input, out *pipeline.Output, copies []Copy) error {
	if !slices.ContainsFunc(copies, func(c Copy) bool { return c.read != nil }) {
		return nil
	}
	return t.Engine.EachWindow(ctx, in, t.Engine.Limits(), func(window image.Rectangle, samples []float32) error {
		for outputBand, c := range copies {
			if c.read == nil {
				continue
			}
			if err := c.read(window, samples); err != nil {
				return err
			}
			if err := out.Write(outputBand, window.Sub(in.Kept.Min), samples); err != nil {
				return err
			}
			t.Advance(window)
		}
		return nil
	})
}
