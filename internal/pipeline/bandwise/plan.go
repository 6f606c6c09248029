package bandwise

import (
	"context"
	"image"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
)

// Planner fits models to the bands of a task's input.
type Planner struct {
	Task   *pipeline.Task
	In     *pipeline.Input
	Device compute.Device
	Limits tiler.Limits
}

// Band is one that is ready to be computed.
type Band struct {
	engine *pipeline.Engine
	kept   image.Rectangle
	tiler  *tiler.Tiler // nil if what is kept has no data
	layout tiler.Layout
}

// Plan fits a model's tiles to a surveyed band, and notes the band. A calibrated result is given the units.
func (p Planner) Plan(ctx context.Context, surveyed *band.Band, index int, spec tile.Spec, units band.Units) (*Band, error) {
	report := pipeline.BandOf(surveyed, index, p.In.Info.Bands[index].Name)
	b := &Band{engine: p.Task.Engine, kept: p.In.Kept}
	if !surveyed.HasData(b.kept) {
		report.Valid = 0 // whatever lies round a region
		p.Task.Note(report)
		return b, nil
	}
	options := tiler.Options{Area: b.kept, Stages: p.Task.Stages != ""}
	if spec.Calibrated {
		options.Units = units
	}
	plan, err := p.planFor(ctx, surveyed, index, spec)
	if err != nil {
		return nil, err
	}
	b.tiler = tiler.New(p.Device, surveyed, plan, options)
	if b.layout, err = b.tiler.Fit(p.Limits); err != nil {
		return nil, p.In.InBand(index, err)
	}
	if index != p.In.Chosen[0] {
		b.tiler.Forget() // until its turn
	}
	report.AddPlan(b.tiler.Plan)
	report.Tile = [2]int{b.layout.Tile.X, b.layout.Tile.Y}
	p.Task.Note(report)
	return b, nil
}

// planFor gives a joint model the file's other bands as its guide.
func (p Planner) planFor(ctx context.Context, surveyed *band.Band, index int, spec tile.Spec) (tile.Plan, error) {
	if spec.Joint == nil || surveyed.Mean == 0 {
		return spec.Plan(surveyed.ForModel()), nil
	}
	others, err := p.In.Companions(ctx, index, spec)
	if err != nil {
		return tile.Plan{}, err
	}
	if len(others) == 0 {
		plan := spec.Plan(surveyed.ForModel())
		plan.Notices = append(plan.Notices, "there is no other band with data, so --joint changes nothing")
		return plan, nil
	}
	return tiler.JointPlan(spec, surveyed, others), nil
}

// Stream is [tiler.Tiler.Stream]. A band without data is one tile of no-data.
func (b *Band) Stream(ctx context.Context, wanted func(kept image.Rectangle) bool, sink tiler.Sink) error {
	if b.tiler == nil {
		return sink(b.kept, nil)
	}
	return b.engine.Stream(ctx, b.tiler, b.layout, wanted, sink)
}

// Sinks is how many goroutines may work on one tile's result.
func (b *Band) Sinks() int { return max(b.layout.Sinks, 1) }
