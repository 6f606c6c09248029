package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// leastMargin is how far round a region the survey looks, unless a model's halo is wider.
const leastMargin = 2 * tile.PatchSize

// Input is an open file, and the part of it that is wanted.
type Input struct {
	*infile.File
	// Window is what a source covers, in the file's pixels: a region's surroundings, the file, or the scene that it is a chunk of.
	Window image.Rectangle
	// Kept is the part of a source that the output holds.
	Kept image.Rectangle
	// Surveys has those of the sources that need no pass, by their band's index.
	Surveys map[int]band.Survey
	// Verdicts has the bands whose units are not decided with the file's others, and what was decided in place of that, if anything.
	Verdicts map[int]band.Verdict

	scanned  map[int]band.Outcome
	engine   *Engine
	onSurvey func(window image.Rectangle) // hears of each that a survey reads; may be nil
}

// OpenInput opens a file as the options say, for their region. The caller closes it.
func (e *Engine) OpenInput(ctx context.Context, path string, depth Depth) (*Input, error) {
	options := e.Options.Read
	options.Window = e.surroundings(e.Options.Region)
	if depth == HeadersOnly {
		options.Window = infile.HeaderWindow
	}
	open := infile.Open
	if e.Options.Open != nil {
		open = e.Options.Open
	}
	file, err := open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	return e.NewInput(file, e.Options.Region)
}

// NewInput takes over an open file, of which a region is wanted, or all if that is empty.
func (e *Engine) NewInput(file *infile.File, region image.Rectangle) (*Input, error) {
	in := &Input{File: file, Surveys: map[int]band.Survey{}, scanned: map[int]band.Outcome{}, engine: e}
	if err := in.locate(region); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return in, nil
}

func (in *Input) locate(region image.Rectangle) error {
	all := image.Rect(0, 0, in.Info.Width, in.Info.Height)
	if !region.In(all) {
		return fmt.Errorf("the region %s is not within its %dx%d pixels", formatRegion(region), all.Dx(), all.Dy())
	}
	in.Window = all
	switch {
	case in.engine.Options.Surveys != nil:
		if err := in.takeSurveys(); err != nil {
			return err
		}
	case !region.Empty():
		in.Window = in.engine.surroundings(region).Intersect(all)
	}
	in.Kept = cmp.Or(region, all).Sub(in.Window.Min)
	return nil
}

// surroundings is a region with its margin, on the grid that the whole scene's tiles and patches lie on.
func (e *Engine) surroundings(region image.Rectangle) image.Rectangle {
	if region.Empty() {
		return image.Rectangle{}
	}
	margin := leastMargin
	if e.work.Model != nil {
		margin = max(margin, e.work.Model.Halo)
	}
	if e.Options.Origin != nil { // A chunk's tiles lie on the scene's grid, and not on its own.
		margin += tile.Align
	}
	wide := region.Inset(-margin)
	down := func(n int) int { return max(n, 0) / tile.PatchSize * tile.PatchSize }
	return image.Rect(down(wide.Min.X), down(wide.Min.Y), op.RoundUp(wide.Max.X, tile.PatchSize), op.RoundUp(wide.Max.Y, tile.PatchSize))
}

// Source is the window of a band.
func (in *Input) Source(index int) band.Source {
	source := in.File.Source(index).Part(in.Window)
	source.Counts = in.engine.Options.Counts[index]
	return source
}

// Band is a source with its survey for a model. That takes a pass over it, unless Surveys has one.
func (in *Input) Band(ctx context.Context, index int, model tile.Spec) (*band.Band, error) {
	source, memory := in.Source(index), in.engine.Budget.Survey
	if survey, ok := in.Surveys[index]; ok {
		b, err := band.Restore(source, model, survey)
		return b, in.InBand(index, err)
	}
	if in.engine.Options.Surveys != nil {
		return nil, fmt.Errorf("the survey lacks band %d: save one with the same --bands, or with none", index+1)
	}
	if source.Footprint()*int64(len(in.Chosen)) > memory {
		return nil, fmt.Errorf("%d bands of %dx%d pixels are too many to survey in %v: give more --memory, or choose --bands",
			len(in.Chosen), source.Width, source.Height, bytesize.Size(memory))
	}
	if model.Estimator.Joint {
		return in.surveyJointly(ctx, index, model)
	}
	scanned, err := in.scan(ctx, index, model.Reads)
	if err != nil {
		return nil, in.InBand(index, err)
	}
	scanned.Source = source
	b, err := scanned.Estimate(ctx, model)
	return b, in.InBand(index, err)
}

func (in *Input) watched(source band.Source) band.Source {
	if read := source.Read; in.onSurvey != nil {
		source.Read = func(window image.Rectangle, samples []float32) error {
			defer in.onSurvey(window)
			return read(window, samples)
		}
	}
	return source
}

// Grid describes the kept part of the chosen bands, without their units.
func (in *Input) Grid() raster.Info {
	info := in.Info
	info.Width, info.Height, info.Bands = in.Kept.Dx(), in.Kept.Dy(), nil
	info.Georeference = info.Georeference.From(in.Kept.Min.Add(in.Window.Min))
	for _, index := range in.Chosen {
		b := in.Info.Bands[index]
		info.Bands = append(info.Bands, raster.Band{Name: b.Name, Alpha: b.Alpha && len(in.Chosen) > 1})
	}
	info.Colour = info.Colour && len(in.Chosen) >= 3 && slices.Equal(in.Chosen[:3], []int{0, 1, 2})
	return info
}
