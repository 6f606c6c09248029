package despeckle

import (
	"errors"
	"fmt"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle/internal/classic"
	"github.com/bipole/bipole/models/internal/fill"
	"github.com/bipole/bipole/models/internal/looks"
)

// Quegan is the value of [Params.Filter] for the classic filter of a stack of dates. It is not among [Filters], which take one date.
const Quegan = "quegan"

// pairedPatches is how many places of two dates are compared.
const pairedPatches = looks.Patches / 4

var errNeedsStack = errors.New("the filter quegan takes several dates of one place together: give --stack")

// Stacking checks the parameters, and lets package scene take the dates of one place through them together.
// The filter is "fill" or [Quegan].
func (p Params) Stacking() (tile.StackSpec, error) {
	if p.Joint {
		return tile.StackSpec{}, errors.New("a stack takes each polarisation by itself: give --stack or --joint")
	}
	single := p
	if p.Filter == Quegan {
		single.Filter = "boxcar"
	} else if p.Filter != filters[0].name {
		return tile.StackSpec{}, fmt.Errorf("the filter %s takes one date at a time: for a stack, choose fill or quegan", p.Filter)
	}
	spec, err := single.Tiling()
	if err != nil {
		return tile.StackSpec{}, err
	}
	if p.Filter != Quegan {
		return tile.StackSpec{Spec: spec, Patches: pairedPatches, Rounds: fill.Rounds, NewSeries: p.fill().Series}, nil
	}
	single, _, _ = single.resolve()
	spec.Settings["filter"] = Quegan
	return tile.StackSpec{Spec: spec, Patches: pairedPatches, Rounds: 1, NewSeries: func() tile.Series { return &quegan{radius: single.radius()} }}, nil
}

// quegan is the filter of Quegan and Yu (2001): each date's local mean, times the mean over the dates of each pixel over its local mean.
type quegan struct {
	radius  int
	scales  []float64
	notices [][]string
}

// The planes of its totals.
const (
	sumOfRatios = iota
	dateCount
	sumOfLocalMeans
)

func (q *quegan) Add(survey tile.Survey, earlier, later []compute.Image) {
	q.scales, q.notices = append(q.scales, survey.ScaleOf()), append(q.notices, looks.Misregistered(earlier, later))
}

func (q *quegan) localMean(values, valid *op.Image) op.Expr {
	return classic.Band{Values: values, Valid: valid}.Boxcar(q.radius).At()
}

func (q *quegan) Rounds() []tile.Round {
	return []tile.Round{{Totals: []op.Combine{sumOfRatios: op.Total, dateCount: op.Total, sumOfLocalMeans: op.Total}, Plan: func(date int) tile.Plan {
		return tile.Plan{Halo: q.radius, Scale: q.scales[date], Build: func(values, valid *op.Image) tile.Result {
			local := q.localMean(values, valid)
			return tile.Planes(values.Shape, values.At().Div(local.Max(op.K(1e-30))), op.K(1), local.Times(q.scales[date]))
		}}
	}}}
}

func (q *quegan) Pool([]compute.Image) tile.Plan {
	return tile.Plan{Scale: 1, Guided: func(ratio, _, totals *op.Image) tile.Result {
		level := totals.Plane(sumOfLocalMeans).Div(totals.Plane(dateCount).Max(op.K(1)))
		return tile.PooledResult(ratio.Shape, tile.Pooled[op.Expr]{Guide: ratio.At(), Mean: ratio.At().Mul(level)})
	}}
}

func (q *quegan) Date(date int) tile.Plan {
	return tile.Plan{Halo: q.radius, Scale: q.scales[date], Notices: q.notices[date], Guided: func(values, valid, guide *op.Image) tile.Result {
		return tile.Planes(values.Shape, q.localMean(values, valid).Mul(guide.At()))
	}}
}
