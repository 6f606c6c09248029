// Package stack is the job that filters the dates of one place together: it lines them up, pools them, and writes each.
package stack

import (
	"context"
	"errors"
	"image"
	"maps"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
)

// Stack is an engine for the dates of one place. After [Stack.Pool] has pooled them all, each date is a job like any other.
type Stack struct {
	*pipeline.Engine
	device compute.Device
	spec   tile.StackSpec
	dates  []*date
	bounds image.Rectangle // of all the dates
	series []*series
}

// series is one band through the dates.
type series struct {
	tile.Series
	name    string   // of its band of the mean
	members []member // those that have data
	rounds  []tile.Round
	guide   *scratch // nil until it is pooled
}

// member is one date's band in a series.
type member struct {
	*date
	label
	found band.Survey // only what it says of the units
}

// Open reads the headers of the dates, and refuses those that do not lie on one grid. The caller closes the stack.
func Open(ctx context.Context, device compute.Device, spec tile.StackSpec, inputs []string, options pipeline.Options) (*Stack, error) {
	if len(inputs) == 0 {
		return nil, ErrOneDate
	}
	if options.Surveys != nil {
		return nil, errors.New("a stack measures its dates against each other, so a saved survey cannot serve it")
	}
	s := &Stack{device: device, spec: spec}
	work := pipeline.Work{Command: spec.Name, Settings: maps.Clone(spec.Settings), Model: &spec.Spec, Open: s.openDate}
	work.Settings[record.Dates] = record.Set(inputs)
	var err error
	if s.Engine, err = pipeline.NewEngine(work, options); err != nil {
		return nil, err
	}
	if err := s.lineUp(ctx, inputs); err != nil {
		return nil, err
	}
	s.DependOn(s.files())
	return s, nil
}

// Dates is how many the longest series has.
func (s *Stack) Dates() (most int) {
	for _, b := range s.series {
		most = max(most, len(b.members))
	}
	return most
}

// files lists those that the dates are read from.
func (s *Stack) files() (files []string) {
	for _, d := range s.dates {
		files = append(files, d.files...)
	}
	return files
}

// openDate opens a task's date, to be filtered with the guides that were pooled.
func (s *Stack) openDate(ctx context.Context, t *pipeline.Task) (pipeline.Opened, error) {
	at := slices.IndexFunc(s.dates, func(d *date) bool { return d.path == t.Input })
	if at < 0 {
		return pipeline.Opened{}, errors.New("it is no date of the stack")
	}
	opened, err := bandwise.Open(ctx, t, s.device, func(index int) tile.Spec { return s.specOf(s.dates[at], index) })
	if err == nil {
		opened.Surveys, opened.Verdicts = s.dates[at].surveys, s.dates[at].verdicts
	}
	return opened, err
}

// specOf is the model for one band of one date. A band without data is in no series, and is never planned.
func (s *Stack) specOf(d *date, index int) tile.Spec {
	spec := s.spec.Spec
	for _, b := range s.series {
		if number := slices.IndexFunc(b.members, func(m member) bool { return m.date == d && m.index == index }); number >= 0 {
			plan := b.Date(number)
			plan.Guide = b.guide.guide(1, d.place.Min)
			if index == d.bands[0].index {
				plan.Notices = slices.Concat(d.notices, plan.Notices)
			}
			spec.Estimator, spec.Plan = tile.Estimator{}, func(tile.Survey) tile.Plan { return plan }
		}
	}
	return spec
}

// Close gives up the stack's working files.
func (s *Stack) Close() {
	for _, b := range s.series {
		if b.guide != nil {
			b.guide.close()
		}
	}
}
