package fill

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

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

const (
	logBound      = 40
	leastExpected = 1e-9
)

// series is the ratio method of Zhao and others (RABASAR, 2019), with a guard. The mean of the dates is
// despeckled, and then what each date differs from it by. Changes are kept out of the mean, and so off the other dates.
type series struct {
	params Params
	dates  []*Filter
	gains  []float64      // what takes each date's speckled values to the first's level
	pairs  []looks.Shared // of each date and the one before, where that could be measured
	common looks.Shared
	found  map[string]string
}

// Series filters the dates of one band together.
func (p Params) Series() tile.Series { return &series{params: p} }

func (s *series) Add(survey tile.Survey, earlier, later []compute.Image) {
	f, gain := s.params.For(survey), 1.0
	if last := len(s.dates) - 1; last >= 0 {
		f.average(s.dates[0].oversampling) // The dates are pooled, and so need one grid.
		earlier, later = s.dates[last].speckledPatches(earlier), f.speckledPatches(later)
		gain = s.gains[last] / looks.Gain(earlier, later)
		if len(later) == 0 {
			gain *= f.Scale / s.dates[last].Scale
		}
		if pair, known := looks.Between(f.oversampling.Thin(earlier), f.oversampling.Thin(later)); known && pair.Looks < looks.Most {
			s.pairs = append(s.pairs, pair)
		}
		f.Notices = append(f.Notices, looks.Misregistered(earlier, later)...)
	}
	s.dates, s.gains = append(s.dates, f), append(s.gains, gain)
}

func (s *series) Rounds() []tile.Round {
	s.common.Speckle = median(s.dates, func(f *Filter) float64 { return f.Looks }).Speckle
	if len(s.pairs) > 0 {
		s.common = median(s.pairs, func(pair looks.Shared) float64 { return pair.Looks })
	}
	chosen := looks.Choose(s.common.Speckle, true, s.params.Looks)
	s.common.Speckle, s.found = chosen.Speckle, chosen.Found
	if len(s.pairs) > 0 {
		s.found["coherence"] = strconv.FormatFloat(math.Sqrt(s.common.Share), 'f', 1, 64)
	}
	return []tile.Round{
		{Totals: []op.Combine{op.Total, op.Total, op.Greatest, op.Greatest}, Plan: s.alone},
		{Totals: []op.Combine{op.Total, op.Total}, Plan: s.guarded},
	}
}

func median[T any](items []T, measure func(T) float64) T {
	return slices.SortedStableFunc(slices.Values(items), func(a, b T) int { return cmp.Compare(measure(a), measure(b)) })[len(items)/2]
}

func (s *series) alone(date int) tile.Plan {
	f := s.dates[date]
	return tile.Plan{Halo: f.Halo(), Scale: f.Scale, Build: func(values, valid *op.Image) tile.Result {
		filled := f.alone(values, valid)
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
	samples := samplesIn(s.common.Speckle, float64(side)/float64(s.dates[0].oversampling.Widest()))
	// The cube root of speckle is nearly Gaussian.
	return max(least, math.Pow(1+deviations/(3*math.Sqrt(samples)), 3))
}

func (s *series) Pool(patches []compute.Image) tile.Plan {
	first, count := s.dates[0], float64(len(s.dates))
	speckle := s.common.OfMean(first.oversampling.Thin(patches), len(s.dates))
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
		guide := first.fill(evidence{speckled: op.Map(mean.Shape, even), valid: valid}, speckle).At()
		return tile.PooledResult(mean.Shape, tile.Pooled[op.Expr]{Guide: guide, Mean: average.encode(average.withoutNoise(guide.Times(gain))).Times(first.Scale)})
	}}
}

func (s *series) Date(date int) tile.Plan {
	f, found := s.dates[date], maps.Clone(s.dates[date].Found)
	maps.Copy(found, s.found)
	return tile.Plan{Halo: f.guidedHalo(), Scale: f.Scale, Found: found, Notices: f.Notices, Guided: func(values, valid, guide *op.Image) tile.Result {
		expected := op.Map(values.Shape, guide.At().Times(1/s.gains[date]).Max(op.K(leastExpected)))
		filled := f.fill(evidence{speckled: f.speckled(values, valid), valid: valid, expected: expected, shared: s.common.Share}, s.common.Speckle)
		return tile.Planes(values.Shape, f.encode(f.withoutNoise(filled.At())))
	}}
}
