package main

import (
	"math"

	"github.com/bipole/bipole/models/internal/looks"
)

const speckleSide = 128

// speckle is a field of mean 1 that multiplies intensity.
type speckle struct {
	field
	looks.Speckle
	sensor [2]sensor // along x and along y
}

// sensor is band-limited, with a generalised Hamming window. An oversampling of 0 gives independent pixels.
type sensor struct{ oversampling, window float64 }

// response is the amplitude of a point that lies a fraction of a pixel from the middle tap. It has unit energy.
func (s sensor) response(offset float64) []float64 {
	const radius = 6
	if s.oversampling == 0 {
		return []float64{1}
	}
	sinc := func(x float64) float64 { return math.Sin(math.Pi*x+1e-9) / (math.Pi*x + 1e-9) }
	taps, energy := make([]float64, 2*radius+1), 0.0
	for t := range taps {
		x := (float64(t-radius) - offset) / s.oversampling
		taps[t] = s.window*sinc(x) + (1-s.window)/2*(sinc(x-1)+sinc(x+1))
		energy += taps[t] * taps[t]
	}
	for t := range taps {
		taps[t] /= math.Sqrt(energy)
	}
	return taps
}

// newSpeckle averages the intensities of complex Gaussian fields, each seen through the sensor's response.
// Single-look products are mostly oversampled 1.1 to 1.6 times, and ground-range ones of several looks about twice.
func (r random) newSpeckle() speckle {
	counts := []int{1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 4, 4, 5, 5, 7, 10, 16, 32}
	count := counts[r.IntN(len(counts))]
	s := speckle{field: newField(speckleSide)}
	if r.chance(0.8) {
		oversampling := r.logBetween(1.05, 2.6)
		switch {
		case count == 1 && r.chance(0.7):
			oversampling = r.between(1.1, 1.6)
		case count > 1 && r.chance(0.5):
			oversampling = r.between(1.7, 2.4)
		}
		unlike := 1.18
		if r.chance(0.15) {
			unlike = 1.5
		}
		for axis := range s.sensor {
			s.sensor[axis] = sensor{max(1, oversampling*r.logBetween(1/unlike, unlike)), r.between(0.54, 0.95)}
		}
	}
	for range 2 * count {
		for i, v := range r.white(speckleSide).filter(s.sensor[0].response(0), s.sensor[1].response(0)).pix {
			s.pix[i] += v * v / float32(2*count)
		}
	}
	if (count > 1 && r.chance(0.35)) || r.chance(0.05) {
		s.field = r.geocode(s.field)
	}
	s.Speckle = measure(s.field)
	return s
}

// geocode turns and stretches a field a little, with bilinear interpolation.
func (r random) geocode(f field) field {
	sin, cos := math.Sincos(r.between(-0.5, 0.5))
	stepX, stepY := r.logBetween(0.75, 1.3), r.logBetween(0.75, 1.3)
	made := newField(f.side)
	for i := range made.pix {
		x, y := stepX*float64(i%f.side), stepY*float64(i/f.side)
		made.pix[i] = float32(f.bilinear(x*cos-y*sin, x*sin+y*cos))
	}
	return made
}

// measure describes speckle as package looks would if it saw nothing else.
func measure(f field) looks.Speckle {
	logs := newField(f.side)
	for i, v := range f.pix {
		logs.pix[i] = float32(math.Log(float64(v)))
	}
	variance := func(dx, dy int) (sum float64) {
		for y := range f.side - dy {
			for x := range f.side - dx {
				d := float64(logs.pix[y*f.side+x] - logs.pix[(y+dy)*f.side+x+dx])
				sum += d * d
			}
		}
		return sum / float64(2*(f.side-dx)*(f.side-dy))
	}
	far := variance(9, 9)
	return looks.Speckle{Looks: looks.OfLogVariance(far), Correlation: [2]float64{max(0, 1-variance(1, 0)/far), max(0, 1-variance(0, 1)/far)}}
}
