package band

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// NotBackscatter is the error for samples that can be no backscatter in any units. It gives the remedy.
type NotBackscatter string

func (n NotBackscatter) Error() string { return string(n) }

const (
	errInPhase NotBackscatter = "the samples lie evenly about zero, as the I or Q of complex data does, and are no backscatter: " +
		"give --iq for a pair of I and Q bands, or of a covariance matrix choose the diagonal with --bands"
	errSigned NotBackscatter = "the samples are signed, as a covariance matrix's off-diagonal terms are, and are no backscatter: " +
		"choose its diagonal (C11, C22) with --bands, give --iq for a pair of I and Q bands, or name the --units if they are backscatter after all"
	errFilled NotBackscatter = "most samples are negative, and too much so for dB: name a fill value with --nodata, or give --iq for a pair of I and Q bands"
)

const (
	fewestBlocks = 16
	// Speckle in dB has the same spread on any ground: 5.6 at one look, and 0.7 at 40.
	leastSpreadDB, mostSpreadDB = 0.7, 9
	brightestDB                 = 150
	// mostLikeness is more than neighbours share under any speckle that has not been filtered.
	mostLikeness = 0.85
	// mostAmplitudeVariance is that of the logarithm of single-look amplitude, π²/24, and half as much again for the ground.
	mostAmplitudeVariance = 0.62
)

// verdict is what a band's samples are taken for.
type verdict struct {
	units   Units
	reason  string
	notice  string
	inDoubt bool
}

// evidence is what a census found, and the medians of its blocks. With too few blocks, only the signs count.
type evidence struct {
	tally
	blocks                     []block
	negatives                  float64 // their share of the samples that are not zero
	level, spread, offCentre   float64 // the size of the mean, the standard deviation, and their ratio
	skew, skewMargin, likeness float64
}

func weigh(total tally, blocks []block) evidence {
	e := evidence{tally: total, negatives: float64(total.negative) / float64(max(1, total.negative+total.positive))}
	if len(blocks) < fewestBlocks {
		return e
	}
	e.blocks = blocks
	e.level, e.spread = median(blocks, func(b block) float64 { return math.Abs(b.mean) }), median(blocks, func(b block) float64 { return b.spread })
	e.offCentre = median(blocks, func(b block) float64 { return math.Abs(b.mean) / b.spread })
	e.skew, e.skewMargin = typical(blocks, func(b block) float64 { return b.skew })
	e.likeness = median(blocks, func(b block) float64 { return b.likeness })
	return e
}

// judge finds a band's units, or refuses it.
func (s Source) judge(e evidence) (verdict, error) {
	v := verdict{units: s.Units, reason: s.Reason}
	switch {
	case s.Scrutiny == Trusted:
		return v, nil
	case e.isSymmetric() && (!s.Units.Logarithmic() || e.spread > mostSpreadDB):
		return v, errInPhase
	case s.Units.Logarithmic():
		return v, nil
	case e.mostlyNegative() && 2*e.fill > e.negative:
		return v, errFilled
	case e.isThermalNoise() && s.Units == Intensity:
		return v, nil
	case e.mostlyNegative() && !s.Guessed:
		return v, fmt.Errorf("most samples are negative, which %s (%s) cannot be: if they are in dB, give --units db", s.Units, s.Reason)
	case e.mostlyNegative() && e.blocks != nil && (e.level+e.spread < 1 || e.spread > 2*mostSpreadDB):
		return v, errSigned
	case e.mostlyNegative():
		return verdict{units: DB, reason: "mostly negative values"}, nil
	case !s.Guessed || s.Bytes:
		return v, nil
	case e.blocks == nil && e.negatives > 0.4 && e.negative > 100:
		return v.doubted("about half of the samples are negative: check --units, or give --iq for a pair of I and Q bands"), nil
	case e.blocks == nil:
		return v, nil
	case e.mayBeDB() && e.skew+2*e.skewMargin < -0.15: // Speckle leans upward in linear units, and downward in dB.
		return overruled(DB, s.Units), nil
	case e.negativesGrow() && e.offCentre < 2 && (!e.mayBeDB() || e.offCentre < 0.5):
		return v, errSigned
	case s.Units == Amplitude:
		return e.judgeAmplitude(v), nil
	}
	return e.judgeIntensity(v), nil
}

func overruled(units, usual Units) verdict {
	return verdict{units: units, reason: "the speckle's statistics",
		notice: fmt.Sprintf("the speckle is that of %s, so the samples are read as that and not as %s: --units overrides this", units.Label(), usual)}
}

func (v verdict) doubted(notice string) verdict {
	v.notice, v.inDoubt = notice, true
	return v
}

func (v verdict) mayBe(other Units, why string) verdict {
	return v.doubted(fmt.Sprintf("the samples are read as %s, but may be %s, since %s: say which with --units", v.units, other.Label(), why))
}

func (e evidence) isSymmetric() bool {
	return e.blocks != nil && math.Abs(e.negatives-0.5) < 0.15 && e.offCentre < 0.5 && math.Abs(e.skew) < 0.15+2*e.skewMargin
}

// isThermalNoise reports calibrated intensity of which subtracting the noise has left little but speckle about zero.
func (e evidence) isThermalNoise() bool {
	return e.blocks != nil && e.negatives > 0.25 && e.skew > 0.25 && e.offCentre < 1 && e.spread < 0.1 && !e.negativesGrow()
}

// negativesGrow reports negative samples that are as common on bright ground as on dark, and larger there.
// What subtracting thermal noise leaves is never larger than the noise.
func (e evidence) negativesGrow() bool {
	if e.negatives < 0.05 {
		return false
	}
	blocks := slices.SortedFunc(slices.Values(e.blocks), func(a, b block) int { return cmp.Compare(a.spread, b.spread) })
	dark, bright := blocks[:len(blocks)/8], blocks[len(blocks)-len(blocks)/8:]
	depth := func(b block) float64 { return b.depth }
	return median(bright, func(b block) float64 { return b.negatives }) > 0.05 && median(bright, depth) > 4*median(dark, depth)
}

func (e evidence) mayBeDB() bool {
	return e.spread > leastSpreadDB && e.spread < mostSpreadDB && e.level < brightestDB && e.likeness < mostLikeness
}

// positive lists the blocks that are too bright for subtracted thermal noise to have bent their statistics, if they show speckle.
func (e evidence) positive() (blocks []block, logVariance float64) {
	const aboveNoise, faintest = 0.04, 0.003
	blocks = slices.DeleteFunc(slices.Clone(e.blocks), func(b block) bool { return b.logVariance == 0 || b.mean < aboveNoise })
	if len(blocks) < fewestBlocks || e.negatives > 1e-3 || e.likeness > mostLikeness {
		return nil, 0
	}
	if logVariance = median(blocks, func(b block) float64 { return b.logVariance }); logVariance < faintest {
		return nil, 0
	}
	return blocks, logVariance
}

func (e evidence) judgeAmplitude(v verdict) verdict {
	if _, logVariance := e.positive(); logVariance > 2*mostAmplitudeVariance {
		return v.mayBe(Intensity, "they vary more than the amplitude of any speckle")
	}
	return v
}

// judgeIntensity rests on the logarithm's skew. For intensity of any number of looks it is from 0.7 to 1, and a
// square root doubles it. The ground's own texture lowers it, which hides amplitude of several looks but fakes none.
func (e evidence) judgeIntensity(v verdict) verdict {
	blocks, logVariance := e.positive()
	var skew, least float64
	if blocks != nil {
		var margin float64
		skew, margin = typical(blocks, func(b block) float64 { return b.logSkew })
		least = skew - 2*margin
	}
	mayBeAmplitude := blocks != nil && logVariance < mostAmplitudeVariance
	switch {
	case e.mayBeDB() && (e.skew < 0.1 || e.offCentre > 8):
		return v.mayBe(DB, "they are spread as speckle is in dB")
	case e.negatives > 0.05 && e.level > 0.5 && e.spread < mostSpreadDB: // Thermal noise is far fainter than that.
		return v.mayBe(DB, "many are negative")
	case !mayBeAmplitude || least > 2.3: // Noise that is added, and no speckle, gives 3.
		return v
	case least > 1.2:
		return overruled(Amplitude, Intensity)
	case least > 1.05:
		return v.mayBe(Amplitude, "their speckle leans as that does")
	case !slices.ContainsFunc(blocks, func(b block) bool { return !b.whole }):
		return v.mayBe(Amplitude, "they are whole numbers, as a product's counts are")
	case logVariance > 0.025 && logVariance < 0.11 && e.likeness > 0.4 && skew < 0.8 && e.level > 0.08:
		// Averaging to ten looks or more leaves neighbours nearly independent.
		return v.mayBe(Amplitude, "their speckle is faint for so coarse a grain")
	}
	return v
}
