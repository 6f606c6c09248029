package band

import (
	"context"
	"fmt"
	"slices"

	"github.com/bipole/bipole/internal/tile"
)

// Opinion is what one band's samples say of its units. The zero value is that of a band whose units are no guess.
type Opinion struct {
	own         Verdict
	usual       Units   // the guess that its type and its file's name gave
	negatives   float64 // their share
	logVariance float64 // or 0, if it shows no speckle
	judged      bool    // it has blocks enough to be judged by
	bright      bool    // enough so to tell amplitude from intensity
}

func (s Source) opinionOf(e evidence, own Verdict) Opinion {
	if !s.IsOpen() || e.positive+e.negative == 0 {
		return Opinion{}
	}
	bright, _ := e.aboveNoise()
	o := Opinion{own: own, usual: s.Units, negatives: e.negatives, judged: e.blocks != nil, bright: bright != nil}
	if logs := slices.DeleteFunc(slices.Clone(e.blocks), func(b block) bool { return b.logVariance == 0 }); len(logs) >= fewestBlocks {
		o.logVariance = median(logs, func(b block) float64 { return b.logVariance })
	}
	return o
}

// IsOpen reports whether the band's units are left to its samples, and so to those of the bands that come with it.
func (s Source) IsOpen() bool { return s.Guessed && !s.Bytes && s.Scrutiny == BySpeckle }

// favours reports whether the band was found to be in other units than the usual, or suspected of it.
func (o Opinion) favours(units Units) bool {
	return units != o.usual && (o.own.units == units || o.own.suspected == units)
}

// mayFollow reports whether the band's samples allow the units that another band favours.
func (o Opinion) mayFollow(leader Opinion, units Units) bool {
	// A square root quarters the variance of the logarithms, and the bands of one product have much the same.
	const mostUnlike = 2.5
	switch {
	case o.usual != leader.usual:
		return false
	case o.favours(units):
		return true
	case o.own.units != o.usual:
		return false
	case units == DB:
		return !o.judged && o.negatives > 0.05
	}
	least, most := min(o.logVariance, leader.logVariance), max(o.logVariance, leader.logVariance)
	return o.negatives <= mostStrayNegatives && (least == 0 || most < mostUnlike*least)
}

// Agree decides together the units of the bands of one file, or the dates of one stack. It gives a verdict for each opinion.
// What some bands show holds for all whose samples allow it, and so does a doubt.
func Agree(opinions []Opinion) []Verdict {
	verdicts := make([]Verdict, len(opinions))
	for i, o := range opinions {
		verdicts[i] = o.own
	}
	settled := make([]bool, len(opinions))
	for _, units := range []Units{DB, Amplitude, Intensity} {
		for first, leader := range opinions {
			if settled[first] || !leader.favours(units) {
				continue
			}
			var party []int
			for i, o := range opinions {
				if !settled[i] && o.mayFollow(leader, units) {
					party, settled[i] = append(party, i), true
				}
			}
			carried := isCarried(opinions, party, units)
			for _, i := range party {
				verdicts[i] = opinions[i].following(units, carried)
			}
		}
	}
	return verdicts
}

// isCarried reports whether a band of a party is sure of the units, and at least half of those that can tell favour them.
func isCarried(opinions []Opinion, party []int, units Units) bool {
	sure, margin := false, 0
	for _, i := range party {
		o := opinions[i]
		sure = sure || o.own.units == units
		if o.favours(units) {
			margin++
		} else if o.bright {
			margin--
		}
	}
	return sure && margin >= 0
}

// following is the band's verdict once its party has taken other units than the usual, or only doubts those.
func (o Opinion) following(units Units, carried bool) Verdict {
	const together = "the bands or dates that come with it"
	switch {
	case carried && o.own.units == units, !carried && o.own.inDoubt:
		return o.own
	case carried:
		return Verdict{units: units, reason: together,
			notice: fmt.Sprintf("%s are in %s, so the samples are read as that and not as %s: --units overrides this", together, units.Label(), o.usual)}
	case o.own.units == units:
		return Verdict{units: o.usual, reason: together}.mayBe(units, "their speckle is that of it, though not in most of "+together)
	}
	return o.own.mayBe(units, "some of "+together+" look so")
}

// Outcome is a scanned band, or why there is none.
type Outcome struct {
	Band *Band
	Err  error
}

// ScanTogether is [Scan] for some bands of one file, by their index, with their units decided by [Agree].
// Only a band that must change its units is passed over again.
func ScanTogether(ctx context.Context, indices []int, sourceOf func(index int) Source, quantity tile.Quantity, memory int64) map[int]Outcome {
	outcomes, opinions := map[int]Outcome{}, make([]Opinion, len(indices))
	for i, index := range indices {
		b, err := Scan(ctx, sourceOf(index), quantity, memory)
		outcomes[index] = Outcome{b, err}
		if err == nil {
			opinions[i] = b.Opinion
		}
	}
	for i, verdict := range Agree(opinions) {
		o := outcomes[indices[i]]
		if o.Err != nil {
			continue
		}
		o.Band.Source.Verdict = verdict
		if !o.Band.Adopt(verdict) {
			o.Band, o.Err = Scan(ctx, o.Band.Source, quantity, memory)
			outcomes[indices[i]] = o
		}
	}
	return outcomes
}
