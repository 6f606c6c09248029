package pipeline

import (
	"context"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/raster"
)

// Content says what one band of an output holds.
type Content struct {
	Unit  string     // the word in the output's metadata
	Given band.Units // those in which backscatter is written to the band; empty for anything else
	Drawn band.Units // if it is known, the band is given intensity, which a picture shows in these units
}

// IsPicture reports whether an output is drawn for the eye.
func IsPicture(output string) bool { return outfile.CheckExtension(output, ".png") == nil }

// Backscatter is the content that an output makes of a surveyed band.
func (e *Engine) Backscatter(output string, s band.Survey) Content {
	switch to := e.Options.To; {
	case IsPicture(output) && to.Known():
		return Content{Unit: to.Label(), Given: band.Intensity, Drawn: to}
	case IsPicture(output) && !s.Bytes: // 8 bits are already compressed for the eye
		return Content{Unit: band.DB.Label(), Given: band.Intensity, Drawn: band.DB}
	case to.Known():
		return Content{Unit: to.Label(), Given: to}
	case s.InDoubt: // A guess that is written down would pass for a fact.
		return Content{Given: s.Units}
	}
	return Content{Unit: s.Units.Label(), Given: s.Units}
}

// Target describes an output.
type Target struct {
	Path        string
	StageFolder string // for those that the record names
	Grid        raster.Info
	Contents    []Content // for each band of the grid
	Record      record.Record
}

// Output is a raster that is being written, and its stages. Its Write methods may be called concurrently.
type Output struct {
	contents []Content
	writers  []*raster.Writer // the output's, then the stages'; none in a dry run
	sidecar  *outfile.File    // nil if there is none
	picture  *quicklook       // nil unless the output is one
}

// CheckOutput refuses at once what could not be written after all the work.
func (e *Engine) CheckOutput(path string, grid raster.Info, inputs []string) error {
	if err := outfile.Check(path, e.Options.Overwrite, inputs...); err != nil {
		return err
	}
	if err := outfile.CheckFolder(path); err != nil {
		return err
	}
	if e.work.Sidecar != nil {
		if err := outfile.Check(e.work.Sidecar(path), e.Options.Overwrite, inputs...); err != nil {
			return err
		}
	}
	return raster.Check(path, e.shrunk(grid), e.Options.Write)
}

// shrunk is a grid at the size that the options allow a picture.
func (e *Engine) shrunk(grid raster.Info) raster.Info {
	size := fitted(image.Pt(grid.Width, grid.Height), e.Options.Size)
	grid.Width, grid.Height, grid.Bands = size.X, size.Y, slices.Clone(grid.Bands)
	return grid
}

// CreateOutput starts an output and its stages, which the caller commits or aborts. Short of a full run they keep nothing.
func (e *Engine) CreateOutput(target Target, depth Depth) (*Output, error) {
	target.Grid.Metadata = target.Record.Metadata(target.Grid.Metadata)
	if err := e.checkStages(target); err != nil {
		return nil, err
	}
	o := &Output{contents: target.Contents}
	if depth != FullRun {
		return o, nil
	}
	info, drawn := e.shrunk(target.Grid), make([]band.Units, len(target.Contents))
	for i, c := range target.Contents {
		info.Bands[i].Unit, drawn[i] = c.Unit, c.Drawn
	}
	options := e.Options.Write
	options.Memory /= int64(1 + len(target.Record.Stages))
	if err := o.start(target.Path, info, options); err != nil {
		return nil, err
	}
	if IsPicture(target.Path) {
		o.picture = &quicklook{
			from: image.Pt(target.Grid.Width, target.Grid.Height), to: image.Pt(info.Width, info.Height),
			drawn: drawn, next: o.writers[0].Write, unfilled: map[place]average{},
		}
	}
	for _, stage := range target.Record.Stages {
		if err := o.start(stagePath(target.StageFolder, stage), target.Grid, options); err != nil {
			o.Abort()
			return nil, err
		}
	}
	if e.work.Sidecar != nil {
		var err error
		if o.sidecar, err = outfile.Create(e.work.Sidecar(target.Path)); err != nil {
			o.Abort()
			return nil, err
		}
	}
	return o, nil
}

// Describe writes the sidecar, in a full run of a work that has one.
func (o *Output) Describe(text []byte) error {
	_, err := o.sidecar.Write(text)
	return err
}

func stagePath(folder, stage string) string { return filepath.Join(folder, stage+".tif") }

func (e *Engine) checkStages(target Target) error {
	for _, stage := range target.Record.Stages {
		path := stagePath(target.StageFolder, stage)
		if outfile.SameName(path, target.Path) {
			return fmt.Errorf("%s is the name of a stage too", target.Path)
		}
		if err := outfile.Check(path, e.Options.Overwrite || isLeftOver(path, target.Grid.Metadata), target.Record.Files...); err != nil {
			return err
		}
		if err := outfile.CheckFolder(path); err != nil {
			return err
		}
	}
	return nil
}

// isLeftOver reports whether a stage was made just as it would be now, by a run that stopped before its output appeared.
func isLeftOver(path string, metadata map[string]string) bool {
	if _, err := os.Stat(path); err != nil {
		return false
	}
	reader, err := raster.Open(path, raster.ReadOptions{})
	if err != nil {
		return false
	}
	defer reader.Close()
	return record.Same(reader.Info().Metadata, metadata)
}

func (o *Output) start(path string, info raster.Info, options raster.WriteOptions) error {
	if err := outfile.MakeFolder(path); err != nil {
		return err
	}
	writer, err := raster.Create(path, info, options)
	if err != nil {
		return err
	}
	o.writers = append(o.writers, writer)
	return nil
}

// Write stores a window of a band, in the units that its content is given.
func (o *Output) Write(outputBand int, window image.Rectangle, samples []float32) error {
	switch {
	case o.picture != nil:
		return o.picture.write(outputBand, window, samples)
	case o.writers != nil:
		return o.writers[0].Write(outputBand, window, samples)
	}
	return nil
}

// WriteIntensity is Write for backscatter that is positive intensity, which it changes in place.
func (o *Output) WriteIntensity(outputBand int, window image.Rectangle, samples []float32) error {
	band.FromIntensity(samples, o.contents[outputBand].Given)
	return o.Write(outputBand, window, samples)
}

// WriteStage stores a window of a band of a stage, counted from 0, in a full run.
func (o *Output) WriteStage(stage, outputBand int, window image.Rectangle, samples []float32) error {
	return o.writers[1+stage].Write(outputBand, window, samples)
}

// Commit makes the output appear after its stages, since a rerun takes it to mean that all is done.
// The sidecar comes last, so that it never describes what is not there.
func (o *Output) Commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if o.picture != nil {
		if err := o.picture.finish(); err != nil {
			return err
		}
	}
	for _, writer := range slices.Backward(o.writers) {
		if err := writer.CommitContext(ctx); err != nil {
			return err
		}
	}
	if o.sidecar != nil {
		return o.sidecar.Commit()
	}
	return nil
}

// Abort drops what was written. After Commit, or on nil, it does nothing.
func (o *Output) Abort() {
	if o == nil {
		return
	}
	for _, writer := range o.writers {
		writer.Abort()
	}
	if o.sidecar != nil {
		o.sidecar.Abort()
	}
}
