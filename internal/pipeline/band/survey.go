package band

import (
	"errors"
	"image"
	"slices"

	"github.com/bipole/bipole/internal/tile"
)

// floorDB is how far the floor lies below the band's mean.
const floorDB = -60

// Survey is all that is known of a whole band. It depends on no budget and no number of threads.
// Users save its JSON, so every later release must read that.
type Survey struct {
	Width  int `json:"width"`
	Height int `json:"height"`

	Units   Units    `json:"units"`                   // of the stored samples
	Reason  string   `json:"units_from"`              // for people
	InDoubt bool     `json:"units_in_doubt,omitzero"` // the samples do not look like Units, which were guessed
	Bytes   bool     `json:"bytes,omitzero"`          // as in Source
	Notices []string `json:"notices,omitempty"`       // about the units
	Opinion Opinion  `json:"-"`                       // for Agree

	Reads Units   `json:"mean_units"` // the model's units: Amplitude or Intensity
	Mean  float64 `json:"mean"`       // of the valid pixels

	Valid   int64 `json:"valid_pixels"`
	Border  int64 `json:"zero_border_pixels"`
	Floored int64 `json:"floored_pixels"` // zero or negative in linear units
	Fill    int64 `json:"fill_pixels"`    // so negative that they look like untagged no-data

	Estimator string         `json:"estimator,omitempty"` // its name
	Estimates tile.Estimates `json:"estimates,omitempty"`

	Cells      []coverage `json:"cells"` // row by row
	ZeroBorder *border    `json:"zero_border,omitempty"`
}

// coverage is how much of a square of cellSize is data.
type coverage uint8

const (
	empty coverage = iota
	partial
	full
)

// Check reports a survey that no band could have given, such as a damaged file's.
func (s Survey) Check() error {
	const widest, brightest = 1 << 30, 1e80
	switch {
	case min(s.Width, s.Height) < 1 || max(s.Width, s.Height) > widest:
		return errors.New("its size is impossible")
	case !s.Units.Known() || s.Units.Check() != nil || (s.Reads != Amplitude && s.Reads != Intensity):
		return errors.New("its units are unknown")
	case s.Mean < 0 || s.Mean > brightest:
		return errors.New("its mean is impossible")
	case len(s.Cells) != cellCount(s.Bounds()) || slices.Max(s.Cells) > full:
		return errors.New("its cells do not suit its size")
	case s.ZeroBorder != nil && (!s.ZeroBorder.Rows.fit(s.Height, s.Width) || !s.ZeroBorder.Columns.fit(s.Width, s.Height)):
		return errors.New("its zero border does not suit its size")
	}
	return nil
}

// Adopt takes a verdict's reason and doubts. It reports false for one of other units, which needs another pass.
func (s *Survey) Adopt(v Verdict) bool {
	if v.units != s.Units {
		return !v.units.Known()
	}
	s.Reason, s.InDoubt, s.Notices = v.reason, v.inDoubt, nil
	if v.notice != "" {
		s.Notices = []string{v.notice}
	}
	return true
}

// Bounds is the whole band.
func (s Survey) Bounds() image.Rectangle { return image.Rect(0, 0, s.Width, s.Height) }

// Footprint is about the number of bytes that the survey holds.
func (s Survey) Footprint() int64 {
	bytes := 1024 + len(s.Cells)
	if b := s.ZeroBorder; b != nil {
		bytes += 4*(s.Width+s.Height) + 8*(len(b.Rows.Runs)+len(b.Columns.Runs))
	}
	return int64(bytes)
}

// Floor is what zero and negative samples are read as, in the model's units.
func (s Survey) Floor() float64 { return s.Mean * DB.Convert(floorDB, s.Reads) }

// ForModel is what a model's Plan takes.
func (s Survey) ForModel() tile.Survey { return tile.Survey{Mean: s.Mean, Estimates: s.Estimates} }

// HasData tells without reading whether a window may hold data.
func (s Survey) HasData(window image.Rectangle) bool {
	for i := range cellsOf(s.Bounds(), window) {
		if s.Cells[i] != empty {
			return true
		}
	}
	return false
}

// isFull tells without reading whether a window is sure to hold nothing but data.
func (s Survey) isFull(window image.Rectangle) bool {
	for i := range cellsOf(s.Bounds(), window) {
		if s.Cells[i] != full {
			return false
		}
	}
	return true
}
