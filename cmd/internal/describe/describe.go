// Package describe tells of a file as it would be read.
package describe

import (
	"context"
	"fmt"
	"image"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

// File is one as it would be read. Its JSON is the output of the info command.
type File struct {
	Input        string            `json:"input"`
	Error        string            `json:"error,omitempty"`
	Width        int               `json:"width,omitzero"`
	Height       int               `json:"height,omitzero"`
	Format       string            `json:"format,omitempty"`
	Compression  string            `json:"compression,omitempty"`
	Block        [2]int            `json:"block,omitzero"`
	Georeference string            `json:"georeference,omitempty"`
	Bands        []Band            `json:"bands,omitempty"`
	Metadata     map[string]string `json:"metadata,omitempty"`
}

// Band is one band of a File.
type Band struct {
	Number int    `json:"band"`
	Name   string `json:"name,omitempty"`
	Type   string `json:"type"`
	Unit   string `json:"unit,omitempty"`   // the file's own word
	NoData string `json:"nodata,omitempty"` // text, since JSON has no NaN
	Masked bool   `json:"masked"`
	Scaled bool   `json:"scaled"`
	Alpha  bool   `json:"alpha"`
	// Companion says that the band is not backscatter, and is copied.
	Companion bool           `json:"companion,omitzero"`
	Units     string         `json:"units"`
	Reason    string         `json:"units_from"`
	Guessed   bool           `json:"units_need_survey"`
	Survey    *pipeline.Band `json:"survey,omitempty"`
	// Unclear says that Units is a guess which the middle of the image does not bear out.
	Unclear bool `json:"-"`
}

// Read reads a file's header, and with a model its pixels too, to survey them and give what the model estimates.
func Read(ctx context.Context, path string, options infile.Options, model *tile.Spec) (File, error) {
	if model == nil {
		options.Window = infile.HeaderWindow
	}
	file, err := infile.Open(ctx, path, options)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	if len(options.Bands) == 0 {
		file.ChooseAll()
	}
	info := file.Info
	d := File{
		Input: gdalname.Public(path), Width: info.Width, Height: info.Height, Format: info.Format, Compression: info.Compression,
		Block: [2]int{info.BlockWidth, info.BlockHeight}, Georeference: info.Georeference.String(), Metadata: info.Metadata,
	}
	scanned := map[int]band.Outcome{}
	if model != nil {
		scanned = band.ScanTogether(ctx, file.Backscatter(), file.Source, tile.Amplitude, surveyMemory)
	}
	for _, index := range file.Chosen {
		stored, source := info.Bands[index], file.Source(index)
		b := Band{
			Number: index + 1, Name: stored.Name, Type: string(stored.Type), Unit: stored.Unit,
			Masked: stored.Masked, Scaled: stored.Scaled, Alpha: stored.Alpha, Companion: file.Companion(index),
			Units: string(source.Units), Reason: source.Reason, Guessed: source.Guessed && (!stored.Type.Unsigned() || stored.Scaled),
		}
		if stored.NoData != nil {
			b.NoData = fmt.Sprint(*stored.NoData)
		}
		if outcome, ok := scanned[index]; ok {
			if b.Survey, err = report(ctx, outcome, index, stored.Name, *model); err != nil {
				return File{}, infile.Blame(path, file.InBand(index, err))
			}
			b.Units, b.Reason, b.Guessed = b.Survey.Units, b.Survey.Reason, false
		}
		d.Bands = append(d.Bands, b)
	}
	d.refineGuesses(ctx, path, options)
	return d, nil
}

// refineGuesses judges the units that the header leaves open by the middle of the image, since floats are as often dB as intensity.
func (d File) refineGuesses(ctx context.Context, path string, options infile.Options) {
	const side = 512
	var open []int
	for i, b := range d.Bands {
		if b.Guessed && !b.Companion && !b.Alpha {
			d.Bands[i].Unclear, open = true, append(open, b.Number-1)
		}
	}
	if open == nil {
		return
	}
	corner := image.Pt(d.Width-side, d.Height-side).Div(2)
	options.Window = image.Rect(0, 0, side, side).Add(corner).Intersect(image.Rect(0, 0, d.Width, d.Height))
	file, err := infile.Open(ctx, path, options)
	if err != nil { // The header is still worth telling, and the units stay unclear.
		return
	}
	defer file.Close()
	middle := func(index int) band.Source { return file.Source(index).Part(options.Window) }
	scanned := band.ScanTogether(ctx, open, middle, tile.Amplitude, surveyMemory)
	for i := range d.Bands {
		b := &d.Bands[i]
		if found := scanned[b.Number-1].Band; found != nil && found.Valid > 0 {
			b.Units, b.Reason, b.Unclear = string(found.Units), found.Reason, found.InDoubt
		}
	}
}

var surveyMemory = pipeline.NewBudget(pipeline.BaseMemory).Survey

// report tells of a band that was scanned as amplitude, with what a model finds in it.
func report(ctx context.Context, scanned band.Outcome, index int, name string, model tile.Spec) (*pipeline.Band, error) {
	if scanned.Err != nil {
		return nil, scanned.Err
	}
	told := pipeline.BandOf(scanned.Band, index, name)
	if told.Valid == 0 {
		return &told, nil
	}
	b, err := band.Measure(ctx, scanned.Band.Source, model, surveyMemory)
	if err != nil {
		return nil, err
	}
	told.Found = model.Plan(b.ForModel()).Found
	return &told, nil
}
