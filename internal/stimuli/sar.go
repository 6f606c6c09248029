package stimuli

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// LandscapeSide is the size in pixels at which the landscape is drawn one to one. A
// smaller scene shows the same landscape reduced, and a larger one shows more land.
const LandscapeSide = 512

// Landscape is a SAR scene without speckle, as σ⁰ from about 0.002 to 200: fields, woods,
// a river, a village, and a highway with a bridge and vehicles.
func Landscape(width, height int, seed uint64) compute.Image {
	m := compute.NewImage(width, height, 1)
	land := landscape{uint32(seed ^ seed>>32)}
	step := max(1, LandscapeSide/float64(max(width, height)))
	eachRow(height, func(y int) {
		for x := range width {
			east, south := (float64(x)-float64(width)/2)*step, (float64(y)-float64(height)/2)*step
			m.Set(x, y, 0, float32(math.Exp(land.decibels(east, south)*math.Ln10/10)))
		}
	})
	return m
}

// Speckle multiplies intensity by independent gamma noise of mean 1 and variance 1/looks.
func Speckle(intensity compute.Image, looks float64, seed uint64) compute.Image {
	m := compute.NewImage(intensity.Width, intensity.Height, intensity.Planes)
	eachRow(m.Height*m.Planes, func(y int) {
		noise := distuv.Gamma{Alpha: looks, Beta: looks, Src: rand.NewPCG(seed, uint64(y+1)*0x9e3779b97f4a7c15)}
		for i := y * m.Width; i < (y+1)*m.Width; i++ {
			m.Pix[i] = intensity.Pix[i] * float32(noise.Rand())
		}
	})
	return m
}

// SensorSpeckle is Speckle whose neighbours correlate as Sentinel-1's do: by a third under two looks, as in
// single-look products, and by two thirds from there on, as in ground-range ones. looks is at least ½.
func SensorSpeckle(intensity compute.Image, looks float64, seed uint64) compute.Image {
	width := 0.7
	if looks >= 2 {
		width = 1.1
	}
	return WideSpeckle(intensity, looks, [2]float64{width, width}, seed)
}

// WideSpeckle is the speckle of a sensor whose response is a Gaussian, with a σ along x and along y.
func WideSpeckle(intensity compute.Image, looks float64, sigma [2]float64, seed uint64) compute.Image {
	alongX, alongY := op.Gaussian(sigma[0]), op.Gaussian(sigma[1])
	// A look is two squared Gaussian fields. Past 16 looks, and between halves, their contrast is lowered instead.
	fields, power := min(int(2*looks), 32), make([]float64, len(intensity.Pix))
	rng, width := generator(^seed), intensity.Width
	for range fields {
		rows := make([][]float64, len(power)/width+len(alongY)-1)
		for y := range rows {
			white := make([]float64, width+len(alongX)-1)
			for x := range white {
				white[x] = rng.NormFloat64()
			}
			rows[y] = make([]float64, width)
			for t, tap := range alongX {
				floats.AddScaled(rows[y], tap, white[t:][:width])
			}
		}
		eachRow(len(power)/width, func(y int) {
			field := make([]float64, width)
			for t, tap := range alongY {
				floats.AddScaled(field, tap, rows[y+t])
			}
			floats.Add(power[y*width:][:width], floats.MulTo(field, field, field))
		})
	}
	energy := floats.Dot(alongX, alongX) * floats.Dot(alongY, alongY)
	m, contrast := compute.NewImage(width, intensity.Height, intensity.Planes), math.Sqrt(float64(fields)/2/looks)
	for i, sum := range power {
		m.Pix[i] = intensity.Pix[i] * float32(1+contrast*(sum/(float64(fields)*energy)-1))
	}
	return m
}

// Scene returns the clean intensity, and the same with speckle.
func Scene(width, height int, looks float64, seed uint64) (clean, speckled compute.Image) {
	clean = Landscape(width, height, seed)
	return clean, Speckle(clean, looks, seed)
}

// Amplitude is the square root of intensity.
func Amplitude(intensity compute.Image) compute.Image {
	m := compute.NewImage(intensity.Width, intensity.Height, intensity.Planes)
	for i, v := range intensity.Pix {
		m.Pix[i] = float32(math.Sqrt(float64(v)))
	}
	return m
}
