package band

import (
	"math"

	"github.com/bipole/bipole/internal/hostimage"
)

// FromIntensity converts intensity to other units in place. For those it must be positive or NaN.
func FromIntensity(samples []float32, to Units) {
	switch to {
	case Amplitude:
		for i, v := range samples {
			samples[i] = float32(math.Sqrt(float64(v)))
		}
	case DB, AmplitudeDB:
		share := float32(to.perDecade() / DB.perDecade())
		for i, v := range samples {
			samples[i] = share * decibels(v)
		}
	}
}

// decibels is 10·log₁₀(v) to within 2·10⁻⁵ dB.
func decibels(v float32) float32 {
	if hostimage.IsNormal(v) {
		return 10 / math.Ln10 * hostimage.Log(v)
	}
	if v != v {
		return v
	}
	return float32(10 * math.Log10(float64(v)))
}
