package stack

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

// openBand is a member's surveyed band, and the file that it is read from.
type openBand struct {
	*band.Band
	member
	io.Closer
}

// open reads a member. Its survey is kept for the later passes, while the budget for surveys lasts.
func (p *pooling) open(ctx context.Context, m member, model tile.Spec) (openBand, error) {
	in, err := p.OpenInput(ctx, m.path, pipeline.FullRun)
	if err != nil {
		return openBand{}, infile.Blame(m.path, err)
	}
	in.Surveys = m.surveys
	b, err := in.Band(ctx, m.index, model)
	if err != nil {
		return openBand{}, infile.Blame(m.path, errors.Join(err, in.Close()))
	}
	if _, kept := m.surveys[m.index]; !kept && p.surveyBytes+b.Footprint() <= p.Budget.Survey/2 {
		m.surveys[m.index] = b.Survey
		p.surveyBytes += b.Footprint()
	}
	return openBand{b, m, in}, nil
}

// measure tells a series of each date, and drops those without data.
func (p *pooling) measure(ctx context.Context, s *series) error {
	var withData []member
	var before openBand
	closeBefore := func() {
		if before.Band != nil {
			before.Close()
		}
	}
	defer closeBefore()
	for _, m := range s.members {
		b, err := p.open(ctx, m, p.spec.Spec)
		if err != nil {
			return err
		}
		p.advance()
		if b.Valid == 0 {
			b.Close()
			continue
		}
		var earlier, later []compute.Image
		if before.Band != nil {
			earlier, later, err = pairedPatches(before, b, p.spec.Patches)
		}
		closeBefore()
		before = b
		if err != nil {
			return infile.Blame(m.path, err)
		}
		s.Add(b.ForModel(), earlier, later)
		withData = append(withData, m)
		p.units = cmp.Or(p.units, b.Units)
	}
	s.members = withData
	return nil
}

// pairedPatches reads the same places of two dates.
func pairedPatches(first, second openBand, count int) (earlier, later []compute.Image, err error) {
	shared := first.place.Intersect(second.place)
	inFirst, inSecond := shared.Min.Sub(first.place.Min), shared.Min.Sub(second.place.Min)
	bothHaveData := func(window image.Rectangle) bool {
		return first.HasData(window.Add(inFirst)) && second.HasData(window.Add(inSecond))
	}
	for _, window := range tile.PatchWindows(shared.Dx(), shared.Dy(), count, bothHaveData) {
		one, err := first.Window(window.Add(inFirst))
		other, otherErr := second.Window(window.Add(inSecond))
		if err = cmp.Or(err, otherErr); err != nil {
			return nil, nil, err
		}
		earlier, later = append(earlier, one), append(later, other)
	}
	return earlier, later, nil
}
