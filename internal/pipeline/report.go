package pipeline

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

// Report is what was found in a file. Its JSON is part of the command's output.
type Report struct {
	Width  int    `json:"width,omitzero"`
	Height int    `json:"height,omitzero"`
	Bands  []Band `json:"bands,omitempty"`
	// Notices says what was done to a product that its user may not expect.
	Notices []string `json:"notices,omitempty"`
	// Heights and Geoid are those that a map was made on.
	Heights string `json:"heights,omitempty"`
	Geoid   string `json:"geoid,omitempty"`
}

// Band is what was found in one band.
type Band struct {
	Number int    `json:"band"` // in the input, from 1
	Name   string `json:"name,omitempty"`
	// Copied says that the band is not backscatter. Nothing else is then known of it.
	Copied bool   `json:"copied,omitzero"`
	Units  string `json:"units"`
	Reason string `json:"units_from"`
	// InDoubt says that the samples do not look like Units.
	InDoubt bool `json:"units_in_doubt,omitzero"`
	// Mean is that of the valid pixels, in the units that the model reads, MeanUnits.
	Mean      float64 `json:"mean"`
	MeanUnits string  `json:"mean_units"`
	Valid     int64   `json:"valid_pixels"`
	Border    int64   `json:"zero_border_pixels"`
	Floored   int64   `json:"floored_pixels"`
	Floor     float64 `json:"floor,omitzero"` // in Units
	// Found is what the model estimated.
	Found map[string]string `json:"found,omitempty"`
	Tile  [2]int            `json:"tile,omitzero"`

	fill    int64
	notices []string // the survey's and the model's
}

// BandOf reports the survey of the band at an index, from 0.
func BandOf(b *band.Band, index int, name string) Band {
	report := Band{
		Number: index + 1, Name: name, Units: string(b.Units), Reason: b.Reason, Mean: b.Mean, MeanUnits: string(b.Reads),
		Valid: b.Valid, Border: b.Border, Floored: b.Floored, fill: b.Fill,
		InDoubt: b.InDoubt, notices: slices.Clone(b.Notices),
	}
	floor := b.Reads.Convert(b.Floor(), b.Units)
	switch {
	case b.Unfloored():
		report.Floored = 0
	case b.Floored > 0 && !math.IsInf(floor, 0):
		report.Floor = floor
	}
	return report
}

// AddNotices adds to what [Band.Doubts] says.
func (b *Band) AddNotices(notices ...string) { b.notices = append(b.notices, notices...) }

// recorded is what the output's record says of the band.
func (b Band) recorded() map[string]string {
	if b.Copied {
		return map[string]string{"copied": "true"}
	}
	found := map[string]string{"input-units": b.Units}
	if b.InDoubt {
		found["input-units"] += " (in doubt)"
	}
	maps.Copy(found, b.Found)
	return found
}

// Notices is all that the band's user may not expect.
func (b Band) Notices() []string { return append(b.Changes(), b.Doubts()...) }

// Changes says which samples were not taken as they are stored.
func (b Band) Changes() (notices []string) {
	if b.Border > 0 {
		notices = append(notices, fmt.Sprintf("a zero border of %d pixels is taken as no-data (--nodata none keeps it)", b.Border))
	}
	if b.Floored > 0 && b.Floor > 0 {
		notices = append(notices, fmt.Sprintf("%d zero or negative samples are raised to a floor of %.3g", b.Floored, b.Floor))
	}
	return notices
}

// Doubts says why the result may not be what was wanted.
func (b Band) Doubts() (notices []string) {
	if b.fill > 0 {
		notices = append(notices, fmt.Sprintf("%d samples are below -200: if they are a fill, name its value with --nodata", b.fill))
	}
	if b.Valid == 0 && !b.Copied {
		notices = append(notices, "every pixel is no-data")
	}
	return append(notices, b.notices...)
}

// GuessedFromType reports units that nothing but the type of the samples speaks for.
func (b Band) GuessedFromType() bool {
	return !b.InDoubt && (b.Reason == infile.IntegerSamples || b.Reason == infile.FloatSamples)
}

// MarshalJSON adds the changes and the doubts to the fields.
func (b Band) MarshalJSON() ([]byte, error) {
	type fields Band
	return json.Marshal(struct {
		fields
		Notices  []string `json:"notices,omitempty"`
		Warnings []string `json:"warnings,omitempty"`
	}{fields(b), b.Changes(), b.Doubts()})
}

// AddPlan adds what a model made of the band.
func (b *Band) AddPlan(plan tile.Plan) {
	b.Found = plan.Found
	b.AddNotices(plan.Notices...)
}
