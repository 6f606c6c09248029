package segment

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// features is the paper's f(I): the image's planes on a scale near 1, and under speckle their intensities.
type features struct {
	compute.Image
	speckle      bool
	offset, gain []float64
	light        lighting
	shades       []float32 // its surface at each pixel, or nil if the light is even
}

const (
	// farthest bounds a feature, so that one wild sample cannot take a class over.
	farthest = 4
	// leastIntensity stands for zero, whose logarithm a gamma density lacks.
	leastIntensity = 1e-8
)

func newFeatures(image compute.Image, p Params) (features, error) {
	if err := errors.Join(p.Check(), hostimage.Check(image)); err != nil {
		return features{}, err
	}
	if image.Planes > MaxPlanes {
		return features{}, fmt.Errorf("the image has %d bands, and the limit is %d", image.Planes, MaxPlanes)
	}
	f := features{Image: image, speckle: p.Likelihood == Speckle}
	for plane := range image.Planes {
		span := hostimage.RobustSpan(image.Plane(plane).Pix)
		if f.speckle {
			span.Low = 0
		}
		gain := 1.0
		if span.High > span.Low {
			gain = 1 / (float64(span.High) - float64(span.Low))
		}
		f.offset, f.gain = append(f.offset, float64(span.Low)), append(f.gain, gain)
	}
	return f, nil
}

func (f features) valid(i int) bool {
	for ; i < len(f.Pix); i += f.Width * f.Height {
		if !hostimage.Finite(f.Pix[i]) {
			return false
		}
	}
	return true
}

// read puts the features of pixel i in x, and reports whether it has data.
func (f features) read(i int, x []float64) bool {
	for plane := range x {
		sample := f.Pix[plane*f.Width*f.Height+i]
		if !hostimage.Finite(sample) {
			return false
		}
		v := (float64(sample) - f.offset[plane]) * f.gain[plane]
		if f.shades != nil {
			v = f.light.even(v, float64(f.shades[i]))
		}
		x[plane] = min(max(v, -farthest), 1+farthest)
		if f.speckle {
			x[plane] = max(x[plane]*math.Abs(x[plane]), leastIntensity)
		}
	}
	return true
}

// weigh fills evidence with each pixel's log-likelihood ratio, kept within ±certainty.
func (f features) weigh(ctx context.Context, evidence compute.Image, classes [2]mixture, certainty float64) error {
	x := f.newSample()
	for i := range evidence.Pix {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch {
		case !f.sample(i, x):
			evidence.Pix[i] = float32(math.NaN())
		case len(classes[foreground]) == 0:
			evidence.Pix[i] = float32(-certainty)
		default:
			evidence.Pix[i] = float32(min(max(classes[foreground].logDensity(x)-classes[background].logDensity(x), -certainty), certainty))
		}
	}
	return nil
}

// newSample has room for the sufficient statistics of one pixel.
func (f features) newSample() []float64 {
	if f.speckle {
		return make([]float64, 2*f.Planes)
	}
	return make([]float64, f.Planes+f.Planes*(f.Planes+1)/2)
}

// sample is read, followed by the features' logarithms under speckle, and otherwise by their products in pairs.
// Either kind of log density is linear in these.
func (f features) sample(i int, x []float64) bool {
	values, rest := x[:f.Planes], x[f.Planes:f.Planes]
	if !f.read(i, values) {
		return false
	}
	for a, v := range values {
		if f.speckle {
			rest = append(rest, math.Log(v))
			continue
		}
		for _, w := range values[:a+1] {
			rest = append(rest, v*w)
		}
	}
	return true
}
