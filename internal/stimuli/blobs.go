package stimuli

import (
	"math"

	"github.com/bipole/bipole/compute"
)

// Blobs is 1 on smooth shapes some tens of pixels across, and 0 between them.
func Blobs(width, height int, seed uint64) compute.Image {
	const waves, frequency = 24, 0.055
	random, m := generator(seed), compute.NewImage(width, height, 1)
	for range waves {
		fx, fy, phase := frequency*random.NormFloat64(), frequency*random.NormFloat64(), 2*math.Pi*random.Float64()
		for i := range m.Pix {
			m.Pix[i] += float32(math.Cos(fx*float64(i%width) + fy*float64(i/width) + phase))
		}
	}
	for i, v := range m.Pix {
		m.Pix[i] = 0
		if v > 0 {
			m.Pix[i] = 1
		}
	}
	return m
}

// Noisy is m times a contrast, plus Gaussian noise.
func Noisy(m compute.Image, contrast, sigma float64, seed uint64) compute.Image {
	random, noisy := generator(^seed), compute.NewImage(m.Width, m.Height, m.Planes)
	for i, v := range m.Pix {
		noisy.Pix[i] = float32(contrast*float64(v) + sigma*random.NormFloat64())
	}
	return noisy
}

// Water is SAR amplitude of one look that is 8 dB darker where mask is 1.
func Water(mask compute.Image, seed uint64) compute.Image {
	random, amplitude := generator(^seed), compute.NewImage(mask.Width, mask.Height, 1)
	for i, v := range mask.Pix {
		amplitude.Pix[i] = float32(math.Sqrt(math.Pow(10, -0.8*float64(v)) * random.ExpFloat64()))
	}
	return amplitude
}
