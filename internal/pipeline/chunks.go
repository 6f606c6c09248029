package pipeline

import (
	"context"
	"encoding/gob"
	"fmt"
	"image"
	"io"
	"maps"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
)

// sampleRounds is how often a survey that has its counts may ask for more pixels, such as its patches.
// A survey whose reads depend on what earlier reads gave needs a round for each such step.
const sampleRounds = 1

// Outline is what can be told of a model's work on an input before any pixel is read.
// With it, a caller that holds a scene in chunks can lay out the survey and the runs.
type Outline struct {
	Align  int           `json:"align"`  // of the windows for [Engine.Count]
	Rounds int           `json:"rounds"` // see sampleRounds
	Margin int           `json:"margin"` // how far round its region a run needs the scene
	Bands  []BandOutline `json:"bands"`
}

// BandOutline is what a band's result will hold.
type BandOutline struct {
	Copied bool `json:"copied"`
	// Unit is empty if the result has none, and nil if it is the input's, whatever that is.
	Unit *string `json:"unit"`
}

// Outline reads an input's header. The engine must have a model.
func (e *Engine) Outline(ctx context.Context, input string) (Outline, error) {
	in, err := e.OpenInput(ctx, input, HeadersOnly)
	if err != nil {
		return Outline{}, err
	}
	defer in.Close()
	outline := Outline{Align: band.CountAlign, Rounds: sampleRounds, Margin: e.work.Model.Halo + tile.Align}
	for _, index := range in.Chosen {
		b := BandOutline{Copied: in.Companion(index)}
		switch source := in.Source(index); {
		case b.Copied:
		case !e.work.Model.Calibrated:
			b.Unit = new("")
		case e.Options.To.Known():
			b.Unit = new(e.Options.To.Label())
		case e.Options.Read.Units.Known() || in.Info.Bands[index].Type.Complex():
			b.Unit = new(source.Units.Label())
		}
		outline.Bands = append(outline.Bands, b)
	}
	return outline, nil
}

// Counts holds those of each band of a scene, by its index.
type Counts map[int]band.Counts

// Count takes the census of one window of an input's backscatter, and writes it for [Counts.Add]. The engine must have a model.
func (e *Engine) Count(ctx context.Context, input string, window image.Rectangle, to io.Writer) error {
	in, err := e.OpenInput(ctx, input, FullRun)
	if err != nil {
		return err
	}
	defer in.Close()
	counts := Counts{}
	for _, index := range in.Backscatter() {
		if counts[index], err = band.Count(ctx, in.Source(index), window, e.work.Model.Reads); err != nil {
			return in.InBand(index, err)
		}
	}
	encoder := gob.NewEncoder(to)
	if err := encoder.Encode(record.ProgramVersion()); err != nil {
		return err
	}
	return encoder.Encode(counts)
}

// Add reads what [Engine.Count] wrote of one more window.
func (c Counts) Add(from io.Reader) error {
	decoder, version, more := gob.NewDecoder(from), "", Counts{}
	if err := decoder.Decode(&version); err != nil {
		return err
	}
	if own := record.ProgramVersion(); version != own {
		return fmt.Errorf("a chunk was counted by bipole %s, and this is %s: install one version on every machine", version, own)
	}
	if err := decoder.Decode(&more); err != nil {
		return err
	}
	for index, cells := range more {
		if c[index] == nil {
			c[index] = band.Counts{}
		}
		maps.Copy(c[index], cells)
	}
	return nil
}
