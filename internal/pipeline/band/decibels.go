package band

import "math"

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

// decibels is 10·log₁₀(v) to within 2·10⁻⁵ dB, by a table, since it runs on every pixel of a scene.
func decibels(v float32) float32 {
	const least, infinity, perOctave = 0x00800000, 0x7f800000, 10 * math.Ln2 / math.Ln10
	bits := math.Float32bits(v)
	if bits-least >= infinity-least {
		if v != v {
			return v
		}
		return float32(10 * math.Log10(float64(v)))
	}
	step := &mantissaDecibels[bits>>13&1023]
	return float32(int32(bits>>23)-127)*perOctave + (step[0] + step[1]*float32(bits&8191))
}

// mantissaDecibels holds the start and the slope of 1024 chords, from 1 to 2.
var mantissaDecibels = func() (table [1024][2]float32) {
	for i := range table {
		from, to := 10*math.Log10(1+float64(i)/1024), 10*math.Log10(1+float64(i+1)/1024)
		table[i] = [2]float32{float32(from), float32((to - from) / 8192)}
	}
	return table
}()
