package fill

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/looks"
)

// The planes of a series' totals. The first round sums up the logarithms of the dates, each despeckled by itself.
const (
	sumOfLogs = iota
	dateCount
	brightest // plus logBound, so that it is over 0
	darkest   // taken from logBound
	guardedSum
	guardedCount
)

// Rounds is how many a series has.
const Rounds = 2

const logBound = 40

// series is the ratio method of Zhao and others (RABASAR, 2019), with a guard. The mean of the dates is
// despeckled, and then what each date differs from it by. Changes are kept out of the mean, and so off the other dates.
type series struct {
	params   Params
	dates    []*Filter
	gains    []float64 // what takes each date's speckled values to the first's level
	measured []looks.Speckle
	common   looks.Finding
}

// Series filters the dates of one band together.
func (p Params) Series() tile.Series { return &series{params: p} }

func (s *series) Add(survey tile.Survey, earlier, later []compute.Image) {
	f, gain := s.params.For(survey), 1.0
	if last := len(s.dates) - 1; last >= 0 {
		earlier, later = s.dates[last].speckledPatches(earlier), f.speckledPatches(later)
		gain = s.gains[last] / looks.Gain(earlier, later)
		if len(later) == 0 {
			gain *= f.Scale / s.dates[last].Scale
		}
		if speckle, known := looks.Between(earlier, later); known && speckle.Looks < looks.Most {
			s.measured = append(s.measured, speckle)
		}
		f.Notices = append(f.Notices, looks.Misregistered(earlier, later)...)
	}
	s.dates, s.gains = append(s.dates, f), append(s.gains, gain)
}

func (s *series) Rounds() []tile.Round {
	if len(s.measured) == 0 {
		for _, f := range s.dates {
			s.measured = append(s.measured, f.Speckle)
		}
	}
	slices.SortFunc(s.measured, func(a, b looks.Speckle) int { return cmp.Compare(a.Looks, b.Looks) })
	s.common = looks.Choose(s.measured[len(s.measured)/2], true, s.params.Looks)
	return []tile.Round{
		{Totals: []op.Combine{op.Total, op.Total, op.Greatest, op.Greatest}, Plan: s.alone},
		{Totals: []op.Combine{op.Total, op.Total}, Plan: s.guarded},
	}
}

func (s *series) alone(date int) tile.Plan {
	f := s.dates[date]
	return tile.Plan{Halo: f.Halo(), Scale: f.Scale, Build: func(values, valid *op.Image) tile.Result {
		filled := f.fill(f.speckled(values, valid), nil, valid, f.Speckle)
		level := op.Map(values.Shape, filled.At().Times(s.gains[date]).Clamp(math.Exp(1-logBound), math.Exp(logBound-1)).Log()).At()
		return tile.Planes(values.Shape, level, op.K(1), level.Plus(logBound), op.K(logBound).Sub(level))
	}}
}

// usual is the ground as it mostly is: the geometric mean of the dates but the brightest and the darkest.
// Of two dates it is the darker, since what comes and goes is mostly bright.
func usual(totals *op.Image) op.Expr {
	count, most, least := totals.Plane(dateCount), totals.Plane(brightest).Plus(-logBound), op.K(logBound).Sub(totals.Plane(darkest))
	trimmed := totals.Plane(sumOfLogs).Sub(most).Sub(least).Div(count.Plus(-2).Max(op.K(1)))
	return op.K(2).Less(count).Select(trimmed, least.Mul(count.Min(op.K(1)))).Exp()
}

// guarded weighs a date by how usual it is, at the sizes of a pixel, a ship and a field.
func (s *series) guarded(date int) tile.Plan {
	const leastWeight = 1e-4
	f := s.dates[date]
	return tile.Plan{Halo: tile.Align, Scale: f.Scale, Guided: func(values, valid, totals *op.Image) tile.Result {
		shape, own := values.Shape, f.speckled(values, valid).At().Times(s.gains[date])
		ratio := own.Div(usual(totals)).Min(op.K(1e3))
		if valid != nil {
			ratio = valid.At().Select(ratio, op.K(1))
		}
		ratios := op.Map(shape, ratio)
		// A bright point would spoil a whole window's mean.
		field := op.BoxMean(op.Map(shape, ratios.At().Min(op.K(s.bound(1, 2, 4)))), 4).At().Max(op.K(1e-3))
		unusual := ratios.At().Times(1 / s.bound(1, 4, 5.5)).
			Max(op.BoxMean(ratios, 1).At().Times(1 / s.bound(3, 2.5, 4.5))).
			Max(field.Times(1 / s.bound(9, 2.2, 4))).
			Max(op.K(1 / s.bound(9, 2.2, 4)).Div(field))
		// A change's rim is not itself unusual enough, so the guard reaches a little past it.
		unusualness := op.Map(shape, unusual.Min(op.K(10)).Square().Square().Square().Square())
		weight := op.K(1).Div(op.BoxMean(unusualness, 1).At().Rectify().Plus(1)).Max(op.K(leastWeight))
		weights := op.Map(shape, weight).At()
		return tile.Planes(shape, weights.Mul(own.Min(usual(totals).Times(1e3))), weights)
	}}
}

// bound is the ratio to the usual that a square's mean passes only by so many deviations of speckle, and at least least.
func (s *series) bound(side int, least, deviations float64) float64 {
	samples := s.common.Looks
	for _, correlation := range s.common.Correlation {
		samples *= max(1, float64(side)/(1+2.5*correlation))
	}
	// The cube root of speckle is nearly Gaussian.
	return max(least, math.Pow(1+deviations/(3*math.Sqrt(samples)), 3))
}

func (s *series) Pool() tile.Plan {
	first, count := s.dates[0], float64(len(s.dates))
	speckle := s.common.Speckle
	speckle.Looks = min(speckle.Looks*count, looks.Most)
	// The mean has the dates' average gain and noise.
	average, gain := *first, 0.0
	average.noise = 0
	for date, f := range s.dates {
		gain, average.noise = gain+f.Scale/first.Scale/s.gains[date]/count, average.noise+f.noise*f.Scale/first.Scale/count
	}
	return tile.Plan{Halo: first.Halo(), Scale: 1, Guided: func(mean, valid, totals *op.Image) tile.Result {
		// Where fewer dates count, their speckle is toned down to that of the whole stack, which the filter expects.
		even := usual(totals).Lerp(mean.At(), totals.Plane(guardedCount).Times(1/count).Clamp(0, 1).Sqrt())
		if valid != nil {
			even = even.Mul(valid.At())
		}
		guide := first.fill(op.Map(mean.Shape, even), nil, valid, speckle).At()
		return tile.PooledResult(mean.Shape, tile.Pooled[op.Expr]{Guide: guide, Mean: average.encode(average.withoutNoise(guide.Times(gain))).Times(first.Scale)})
	}}
}

func (s *series) Date(date int) tile.Plan {
	f, found := s.dates[date], maps.Clone(s.dates[date].Found)
	maps.Copy(found, s.common.Found)
	return tile.Plan{Halo: f.Halo(), Scale: f.Scale, Found: found, Notices: f.Notices, Guided: func(values, valid, guide *op.Image) tile.Result {
		expected := op.Map(values.Shape, guide.At().Times(1/s.gains[date]).Max(op.K(1e-9)))
		filled := f.fill(f.speckled(values, valid), expected, valid, s.common.Speckle)
		return tile.Planes(values.Shape, f.encode(f.withoutNoise(filled.At())))
	}}
}
