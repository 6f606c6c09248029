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
	errPhase NotBackscatter = "the samples are spread evenly over one turn, as a phase is, and are no backscatter: " +
		"take the amplitude that goes with them, by its file or with --bands"
	errFilled NotBackscatter = "most samples are negative, and too much so for dB: name a fill value with --nodata, or give --iq for a pair of I and Q bands"
)

// errScaledDB is for dB that was multiplied to fit in integers. No --units undoes that.
func errScaledDB(parts string, scale float64) NotBackscatter {
	return NotBackscatter(fmt.Sprintf("the samples look like %s of a dB, and the file states no such scale: "+
		"make a copy that does, with gdal_translate -a_scale %g, and -a_offset if the product has one", parts, scale))
}

const (
	fewestBlocks = 16
	// Speckle in dB has the same spread on any ground: 5.6 at one look, and 0.7 at 40.
	leastSpreadDB, mostSpreadDB = 0.7, 9
	brightestDB                 = 150
	// mostLikeness is more than neighbours share under any speckle that has not been filtered.
	mostLikeness = 0.85
	// mostAmplitudeVariance is that of the logarithm of single-look amplitude, π²/24, and half as much again for the ground.
	mostAmplitudeVariance = 0.62
	// mostStrayNegatives is the share of negative samples past which noise has been subtracted.
	mostStrayNegatives = 1e-3
)

// Verdict is what a band's samples are taken for. The zero value is none.
type Verdict struct {
	units     Units
	reason    string
	notice    string
	inDoubt   bool
	suspected Units // what samples in doubt may be, if that is known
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
func (s Source) judge(e evidence) (Verdict, error) {
	v := Verdict{units: s.Units, reason: s.Reason}
	switch {
	case s.Scrutiny == Trusted:
		return v, nil
	case e.isPhase() && (e.isSymmetric() || s.Guessed):
		return v, errPhase
	case e.isSymmetric() && (!s.Units.Logarithmic() || e.spread > mostSpreadDB):
		return v, errInPhase
	case (s.Units.Logarithmic() || e.mostlyNegative()) && e.isScaledDB():
		return v, e.refuseScaledDB()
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
		return Verdict{units: DB, reason: "mostly negative values"}, nil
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

func overruled(units, usual Units) Verdict {
	return Verdict{units: units, reason: "the speckle's statistics",
		notice: fmt.Sprintf("the speckle is that of %s, so the samples are read as that and not as %s: --units overrides this", units.Label(), usual)}
}

func (v Verdict) doubted(notice string) Verdict {
	v.notice, v.inDoubt = notice, true
	return v
}

func (v Verdict) mayBe(other Units, why string) Verdict {
	v.suspected = other
	return v.doubted(fmt.Sprintf("the samples are read as %s, but may be %s, since %s: say which with --units", v.units, other.Label(), why))
}

func (e evidence) isSymmetric() bool {
	return e.blocks != nil && math.Abs(e.negatives-0.5) < 0.15 && e.offCentre < 0.5 && math.Abs(e.skew) < 0.15+2*e.skewMargin
}

// isPhase reports samples that fill one turn evenly: about zero in any unit, or from 0 to 2π.
func (e evidence) isPhase() bool {
	const mostReach = 3.8 // 64 even samples span 3.4 standard deviations, and normal ones 4.7
	if e.blocks == nil || median(e.blocks, func(b block) float64 { return b.reach }) > mostReach {
		return false
	}
	return e.isSymmetric() || math.Abs(e.level/math.Pi-1) < 0.05 && math.Abs(e.spread/math.Pi*math.Sqrt(3)-1) < 0.05
}

// isScaledDB reports samples that vary more than speckle in dB can, or are whole numbers darker than any ground.
func (e evidence) isScaledDB() bool {
	const darkestDB = 60
	switch {
	case e.blocks == nil || e.skew < -1.5 || e.spread > 100*mostSpreadDB || e.level > 100*brightestDB: // A scattered fill leans further.
		return false
	case e.spread > mostSpreadDB:
		twoValued := median(e.blocks, func(b block) float64 { return b.reach }) < 3
		plainly := e.spread > 2*mostSpreadDB || e.level > darkestDB || allWhole(e.blocks)
		return plainly && (e.mostlyNegative() || e.skew < 0) && e.offCentre > 1 && !twoValued
	}
	return e.mostlyNegative() && e.level > darkestDB && allWhole(e.blocks)
}

func (e evidence) refuseScaledDB() NotBackscatter {
	if e.spread > 10*mostSpreadDB || e.mostlyNegative() && e.level > 450 { // No scene is typically darker than -45 dB.
		return errScaledDB("hundredths", 0.01)
	}
	return errScaledDB("tenths", 0.1)
}

func allWhole(blocks []block) bool {
	return !slices.ContainsFunc(blocks, func(b block) bool { return !b.whole })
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

// aboveNoise lists the blocks that are too bright for subtracted thermal noise to have bent their statistics, if they show speckle.
func (e evidence) aboveNoise() (blocks []block, logVariance float64) {
	const dimmest, faintest = 0.04, 0.003
	blocks = slices.DeleteFunc(slices.Clone(e.blocks), func(b block) bool { return b.logVariance == 0 || b.mean < dimmest })
	if len(blocks) < fewestBlocks || e.negatives > mostStrayNegatives || e.likeness > mostLikeness {
		return nil, 0
	}
	if logVariance = median(blocks, func(b block) float64 { return b.logVariance }); logVariance < faintest {
		return nil, 0
	}
	return blocks, logVariance
}

func (e evidence) judgeAmplitude(v Verdict) Verdict {
	if _, logVariance := e.aboveNoise(); logVariance > 2*mostAmplitudeVariance {
		return v.mayBe(Intensity, "they vary more than the amplitude of any speckle")
	}
	return v
}

// judgeIntensity rests on the logarithm's skew. For intensity of any number of looks it is from 0.7 to 1, and a
// square root doubles it. The ground's own texture lowers it, which hides amplitude of several looks but fakes none.
func (e evidence) judgeIntensity(v Verdict) Verdict {
	blocks, logVariance := e.aboveNoise()
	var skew, least float64
	if blocks != nil {
		var margin float64
		skew, margin = typical(blocks, func(b block) float64 { return b.logSkew })
		least = skew - 2*margin
	}
	mayBeAmplitude := logVariance < mostAmplitudeVariance
	switch {
	case e.mayBeDB() && (e.skew < 0.1 || e.offCentre > 8):
		return v.mayBe(DB, "they are spread as speckle is in dB")
	case e.negatives > 0.05 && e.level > 0.5 && e.spread < mostSpreadDB: // Thermal noise is far fainter than that.
		return v.mayBe(DB, "many are negative")
	case blocks == nil || least > 2.3: // Noise that is added, and no speckle, gives 3.
		return v
	case mayBeAmplitude && least > 1.2:
		return overruled(Amplitude, Intensity)
	case hasRayleighNulls(blocks):
		return v.mayBe(Amplitude, "their darkest are as deep as in one look of that")
	case !mayBeAmplitude:
		return v
	case least > 1.05:
		return v.mayBe(Amplitude, "their speckle leans as that does")
	case allWhole(blocks):
		return v.mayBe(Amplitude, "they are whole numbers, as a product's counts are")
	case logVariance > 0.025 && logVariance < 0.11 && e.likeness > 0.4 && skew < 0.8 && e.level > 0.08:
		// Averaging to ten looks or more leaves neighbours nearly independent.
		return v.mayBe(Amplitude, "their speckle is faint for so coarse a grain")
	}
	return v
}

// hasRayleighNulls knows single-look amplitude by its dark half, which towns do not hide. It has a tail of 0.47 and a body of 0.8.
// Intensity has so deep a tail only at two looks or fewer, and then a body of 1 or more.
func hasRayleighNulls(blocks []block) bool {
	const leastTail, mostBody = 0.43, 0.9
	return median(blocks, func(b block) float64 { return b.logTail }) > leastTail && median(blocks, func(b block) float64 { return b.logBody }) < mostBody
}
