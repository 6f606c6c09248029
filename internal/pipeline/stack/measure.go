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
	in.Surveys, in.Verdicts = m.surveys, m.verdicts
	b, err := in.Band(ctx, m.index, model)
	if err == nil && !p.verified[m.path] {
		err, p.verified[m.path] = in.Verify(ctx), true
	}
	if err != nil {
		return openBand{}, infile.Blame(m.path, errors.Join(err, in.Close()))
	}
	if _, kept := m.surveys[m.index]; !kept && p.surveyBytes+b.Footprint() <= p.Budget.Survey/2 {
		m.surveys[m.index] = b.Survey
		p.surveyBytes += b.Footprint()
	}
	return openBand{b, m, in}, nil
}

// measureAll measures every series, and decides the dates' units together. Only a series in which
// a date must change its units is measured again.
func (p *pooling) measureAll(ctx context.Context) error {
	var opinions []band.Opinion
	for _, s := range p.series {
		if err := p.measure(ctx, s); err != nil {
			return err
		}
		for _, m := range s.members {
			opinions = append(opinions, m.found.Opinion)
		}
	}
	verdicts := band.Agree(opinions)
	for _, s := range p.series {
		stands := true
		for i := range s.members {
			stands = p.settle(&s.members[i], verdicts[i]) && stands
		}
		verdicts = verdicts[len(s.members):]
		if stands {
			continue
		}
		p.done -= len(s.members)
		if err := p.measure(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// settle gives a member its verdict, and reports whether what was measured of it still holds.
func (p *pooling) settle(m *member, verdict band.Verdict) bool {
	m.verdicts[m.index] = verdict
	if survey, kept := m.surveys[m.index]; kept && survey.Adopt(verdict) {
		m.surveys[m.index] = survey
	} else if kept {
		delete(m.surveys, m.index)
		p.surveyBytes -= survey.Footprint()
	}
	return m.found.Adopt(verdict)
}

// measure tells a new series of each date, and drops those without data.
func (p *pooling) measure(ctx context.Context, s *series) error {
	s.Series = p.spec.NewSeries()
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
		m.found = band.Survey{Units: b.Units, InDoubt: b.InDoubt, Opinion: b.Opinion}
		withData = append(withData, m)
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
