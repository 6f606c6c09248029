package looks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
)

// Noise estimates the intensity that was subtracted from a scene as thermal noise, or returns 0.
//
// Speckle multiplies signal and noise together, so what is left of dark ground varies more, for its
// mean, than bright ground does. The estimate is the least level that makes them alike when it is added back.
func Noise(patches []compute.Image) float64 {
	const (
		darkShare, fewest, most = 0.06, 3, 48
		// Chance and texture make dark ground rougher by less than this.
		significant = 1.4
		// Texture adds to the roughness of the bright ground.
		alike = 0.85
	)
	samples := evenSamples(patches)
	if len(samples) == 0 {
		return 0
	}
	dark := spread(samples[:min(max(int(darkShare*float64(len(samples))), fewest), len(samples))], most)
	level, deviation := typical(dark, meanOf), typical(dark, deviationOf)
	brighter := slices.IndexFunc(samples, func(s sample) bool { return s.mean > 2*max(level, deviation) })
	var bright []sample
	if brighter >= 0 && len(samples)-brighter >= fewest {
		bright = spread(samples[(brighter+len(samples))/2-1:], most)
	}
	measure := sample.logVariance
	excess := func(noise float64) float64 {
		roughness := func(s sample) float64 { return measure(s, noise) }
		expected := trigamma(1) // no speckle is rougher
		if bright != nil {
			expected = min(expected, typical(bright, roughness))
		}
		return typical(dark, roughness) / expected
	}
	// Ground that is rough by nature has no long tail towards black.
	clipped := typical(dark, sample.shareAtFloor) > 0.05
	if excess(0) < significant || (!clipped && level > 2*deviation/3 && typical(dark, sample.logSkew) > -0.4) {
		return 0
	}
	if clipped {
		measure = sample.upperVariance
	}
	// Ten deviations is all of the signal at 100 looks. Dark ground that needs more is rough for another reason.
	low, high := deviation/1000, 10*deviation
	if excess(high) > alike {
		return 0
	}
	for range 12 {
		if middle := math.Sqrt(low * high); excess(middle) > alike {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// logs are taken after a level is added. What is still not positive counts as very dark.
func (s sample) logs(added float64) []float64 {
	logs := s.values()
	for i, v := range logs {
		logs[i] = math.Log(max(v+added, s.deviation/1000))
	}
	return logs
}

func (s sample) logVariance(added float64) float64 { return withinCells(s.logs(added)) }

func (s sample) logSkew() float64 { return stat.Skew(s.logs(0), nil) }

// upperVariance guesses logVariance from the brighter half of the samples, which clipping leaves as it was.
func (s sample) upperVariance(added float64) float64 {
	const oneLook = 1.2 // the same ratio's logarithm
	sorted := slices.Sorted(slices.Values(s.values()))
	at := func(share float64) float64 {
		return max(sorted[int(share*float64(len(sorted)))]+added, s.deviation/1000)
	}
	return trigamma(1) * math.Pow(math.Log(at(0.9)/at(0.5))/oneLook, 2)
}

func (s sample) shareAtFloor() (share float64) {
	values := s.values()
	floor := slices.Min(values)
	for _, v := range values {
		if v == floor {
			share += 1 / float64(len(values))
		}
	}
	return share
}
