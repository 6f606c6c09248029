package fill

import (
	"math"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/looks"
)

// waveReach is how many wavelengths withWave looks round a pixel.
const waveReach = 4

// withWave gives a result back what it lost of a wave, wherever the input's ratio to it has more of that than speckle has.
// Faint crests show only over more of their length than the network sees.
func withWave(filled *op.Image, in evidence, speckle looks.Speckle, wave looks.Wave) *op.Image {
	shape, sigma := filled.Shape, 0.6*wave.Length()
	lost := ratioTo(filled, in, speckle).Plus(-1)
	if in.valid != nil {
		lost = lost.Mul(in.valid.At())
	}
	residual := op.Map(shape, lost)
	cosX, sinX := gabor(sigma, wave.X)
	cosY, sinY := gabor(sigma, wave.Y)
	under := func(x, y []float64) op.Expr { return op.Correlate(residual, x, y).At() }
	height := op.Map(shape, under(cosX, cosY).Sub(under(sinX, sinY)).Times(2))
	slope := under(sinX, cosY).Add(under(cosX, sinY)).Times(2)

	energy := meanOfData(op.Map(shape, height.At().Square().Add(slope.Square())), in.valid, 1.5*wave.Length())
	ofSpeckle := 4 / samplesIn(speckle, sideOf(sigma))
	// The filter has followed a part of the speckle too.
	wiener := op.K(1).Sub(op.K(0.55*ofSpeckle).Div(energy.Plus(Faintest))).Times(1.3).Clamp(0, 1)
	return op.Map(shape, filled.At().Mul(wiener.Mul(height.At()).Exp()))
}

// gabor is a Gaussian times the cosine, and the sine, of a frequency.
func gabor(sigma, frequency float64) (cosine, sine []float64) {
	taps := op.Gaussian(sigma)
	for t, weight := range taps {
		sin, cos := math.Sincos(2 * math.Pi * frequency * float64(t-len(taps)/2))
		cosine, sine = append(cosine, weight*cos), append(sine, weight*sin)
	}
	return cosine, sine
}
