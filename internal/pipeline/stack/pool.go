package stack

import (
	"context"
	"image"
	"os"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
)

// Pooling says how to pool a stack.
type Pooling struct {
	Folder   string // for working files
	Mean     string // a file for the mean of the dates, or empty
	Depth    pipeline.Depth
	Progress func(fraction float64) // may be nil
}

// pooling is a Pooling under way.
type pooling struct {
	*Stack
	Pooling
	mean        *pipeline.Output // or nil
	surveyBytes int64            // of those that the dates keep
	verified    map[string]bool  // the files whose checksums have been tested
	done, total int              // passes over a band
	furthest    int              // that done has been, which goes back when a series is measured again
}

// Pool passes over every date, one at a time, and keeps what they have in common.
func (s *Stack) Pool(ctx context.Context, how Pooling) error {
	p := &pooling{Stack: s, Pooling: how, verified: map[string]bool{}}
	if err := p.checkMean(); err != nil || how.Depth == pipeline.HeadersOnly {
		return err
	}
	for _, b := range s.series {
		p.total += (1+s.spec.Rounds)*len(b.members) + 1
	}
	if err := p.measureAll(ctx); err != nil {
		return err
	}
	for _, b := range s.series {
		if len(b.members) > 0 {
			b.rounds = b.Rounds()
		}
	}
	if how.Depth == pipeline.DryRun {
		return nil
	}

	if err := os.MkdirAll(how.Folder, 0o777); err != nil {
		return err
	}
	if err := p.createMean(); err != nil {
		return err
	}
	defer p.mean.Abort()
	for i, b := range s.series {
		if err := p.pool(ctx, i, b); err != nil {
			return err
		}
	}
	if p.mean == nil {
		return nil
	}
	return p.mean.Commit(ctx)
}

func (p *pooling) advance() {
	p.done++
	if p.Progress != nil {
		p.furthest = max(p.furthest, p.done)
		p.Progress(float64(p.furthest) / float64(p.total))
	}
}

// pool runs a series' rounds, and makes its guide and its band of the mean.
func (p *pooling) pool(ctx context.Context, meanBand int, s *series) error {
	if len(s.rounds) == 0 {
		return nil
	}
	planes := 0
	for _, round := range s.rounds {
		planes += len(round.Totals)
	}
	totals, err := newScratch(p.Folder, p.bounds, planes)
	if err != nil {
		return err
	}
	defer totals.close()
	first := 0
	for _, round := range s.rounds {
		for number, m := range s.members {
			if err := p.add(ctx, m, round.Plan(number), round.Totals, totals, first); err != nil {
				return infile.Blame(m.path, err)
			}
		}
		first += len(round.Totals)
	}

	lastRound := planes - len(s.rounds[len(s.rounds)-1].Totals)
	mean, err := band.Scan(ctx, totals.quotient(lastRound), tile.Intensity, p.Budget.Survey)
	if err != nil {
		return err
	}
	if s.guide, err = newScratch(p.Folder, p.bounds, 1); err != nil {
		return err
	}
	patches, err := mean.Patches(ctx, p.spec.Patches)
	if err != nil {
		return err
	}
	plan := s.Pool(patches)
	plan.Guide = totals.guide(planes, p.bounds.Min)
	return p.stream(ctx, mean, plan, func(kept image.Rectangle, images []compute.Image) error {
		pooled, window := tile.PooledOf(images), kept.Add(p.bounds.Min)
		if err := s.guide.combine(op.Total, 0, window, pooled.Guide); err != nil {
			return err
		}
		return p.writeMean(meanBand, window, pooled.Mean)
	})
}

// add combines a date into the totals from a plane on. Those before it are its guide.
func (p *pooling) add(ctx context.Context, m member, plan tile.Plan, how []op.Combine, totals *scratch, first int) error {
	measured := p.spec.Spec
	measured.Estimator = tile.Estimator{} // The series has the estimates.
	b, err := p.open(ctx, m, measured)
	if err != nil {
		return err
	}
	defer b.Close()
	plan.Guide = totals.guide(first, m.place.Min)
	return p.stream(ctx, b.Band, plan, func(kept image.Rectangle, images []compute.Image) error {
		for i, plane := range images {
			if err := totals.combine(how[i], first+i, kept.Add(m.place.Min), plane); err != nil {
				return err
			}
		}
		return nil
	})
}

// stream gives the sink each tile that has data.
func (p *pooling) stream(ctx context.Context, b *band.Band, plan tile.Plan, sink tiler.Sink) error {
	defer p.advance()
	t := tiler.New(p.device, b, plan, tiler.Options{Stages: true})
	layout, err := t.Fit(p.Limits())
	if err != nil {
		return err
	}
	return p.Stream(ctx, t, layout, nil, func(kept image.Rectangle, images []compute.Image) error {
		if images == nil {
			return nil
		}
		return sink(kept, images)
	})
}
