package looks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
)

// Compressed reports whether patches of 8-bit samples were compressed for display, rather than being amplitude.
// Speckle in amplitude leans towards bright, hardly reaches 0, and grows with the ground's brightness.
// In dB it leans towards dark, or is clipped there, and is the same on any ground.
func Compressed(patches []compute.Image) bool {
	const dimmest = 16 // below it, rounding alone makes zeros
	samples := evenSamples(patches)
	samples = slices.DeleteFunc(samples, func(s sample) bool { return s.mean < dimmest })
	if len(samples) == 0 {
		return false
	}
	zeros := func(s sample) (share float64) {
		for _, v := range s.values() {
			if v < 0.5 {
				share += 1.0 / (blockSize * blockSize)
			}
		}
		return share
	}
	quarter := (len(samples) + 3) / 4
	dark, bright := samples[:quarter], samples[len(samples)-quarter:]
	growth := func(measure func(sample) float64) float64 {
		return math.Log(typical(bright, measure) / typical(dark, measure))
	}
	return typical(samples, zeros) > 0.02 ||
		typical(samples, func(s sample) float64 { return stat.Skew(s.values(), nil) }) < -0.15 ||
		(growth(meanOf) > 0.3 && growth(deviationOf) < 0.3*growth(meanOf))
}
