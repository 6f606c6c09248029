package textures

import (
	"context"
	"fmt"
	"image"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/gabor"
	"github.com/bipole/bipole/models/texture"
)

func wavelets(_ context.Context, r *reproduce.Run) error {
	const period = 8
	even, odd := gabor.Wavelet(period, 0)
	gain := func(octaves, degrees float64) float64 {
		wave := cmplx.Rect(2*math.Pi/period*math.Exp2(octaves), degrees*math.Pi/180)
		var sum complex128
		for i, tap := range even {
			sum += complex(tap.Weight, odd[i].Weight) * cmplx.Rect(0.5, -real(wave)*float64(tap.DX)-imag(wave)*float64(tap.DY))
		}
		return cmplx.Abs(sum)
	}
	tuning := func(limit float64, at func(x float64) float64) (curve reproduce.Curve, width float64) {
		const steps = 300
		for i := -steps; i <= steps; i++ {
			x := limit * float64(i) / steps
			y := at(x)
			curve.X, curve.Y = append(curve.X, x), append(curve.Y, y)
			if y > 0.5 {
				width += limit / steps
			}
		}
		return curve, width
	}
	inFrequency, octaves := tuning(1.5, func(x float64) float64 { return gain(x, 0) })
	inOrientation, degrees := tuning(45, func(x float64) float64 { return gain(0, x) })
	r.Claim("frequency-bandwidth", "The wavelets' bandwidth is 1.5 octaves (Eq. 2)", math.Abs(octaves-1.5) < 0.05, "%.2f octaves at half height", octaves)
	r.Claim("orientation-bandwidth", "The wavelets' orientation bandwidth is 24° (Eq. 2)", math.Abs(degrees-24) < 1, "%.1f° at half height", degrees).
		Erratum = "the constants of Eq. 2 give 2·asin(√(2 ln 2)/5) = 27°, for an envelope with σ = 5/ω along the stripes"
	r.Plot("fig1-tuning",
		reproduce.Chart{Title: "Frequency", XLabel: "octaves from the preferred", YLabel: "gain", Curves: []reproduce.Curve{inFrequency}},
		reproduce.Chart{Title: "Orientation", XLabel: "degrees from the preferred", YLabel: "gain", Curves: []reproduce.Curve{inOrientation}})
	r.Draw("fig1-wavelets", func() (image.Image, error) { return drawWavelets(), nil })
	return nil
}

func drawWavelets() image.Image {
	const radius = 40
	kernels := gabor.Kernels(texture.Defaults().Period)
	var panels []picture.Panel
	for scale := range gabor.Scales {
		for orientation := range gabor.Orientations {
			field := compute.NewImage(2*radius+1, 2*radius+1, 1)
			for _, tap := range kernels[gabor.Channel(orientation, scale)] {
				field.Set(radius+tap.DX, radius+tap.DY, 0, float32(tap.Weight))
			}
			peak := field.At(radius, radius, 0)
			drawn := picture.Stretch{Low: -peak, High: peak}.Image(field.Pix, field.Width, field.Height)
			panels = append(panels, picture.Panel{Label: fmt.Sprintf("scale %d", scale), Image: drawn})
		}
	}
	return picture.Sheet(gabor.Orientations, panels...)
}

// reconstruction adds up each wavelet's field, weighted by its coefficient.
func reconstruction(ctx context.Context, r *reproduce.Run) error {
	const size, margin = 192, 32 // the mirrored border is no part of the claim
	original, _ := stimuli.Mosaic(size, size, 5, 6)
	kernels := gabor.Kernels(texture.Defaults().Period)
	var fields op.Kernel
	for plane, kernel := range kernels {
		for _, tap := range kernel {
			fields = append(fields, op.Tap{DX: -tap.DX, DY: -tap.DY, Plane: plane, Weight: tap.Weight})
		}
	}
	out, err := hostimage.Evaluate(ctx, r.Device, func(in []*op.Image) []*op.Image {
		middle := func(m *op.Image) *op.Image { return op.Crop(m, margin, margin, size-2*margin, size-2*margin) }
		return []*op.Image{middle(in[0]), middle(op.Bank(op.Bank(in[0], kernels), []op.Kernel{fields}))}
	}, original)
	if err != nil {
		return err
	}
	correlation := stat.Correlation(doubles(out[0].Pix), doubles(out[1].Pix), nil)
	r.Claim("reconstruction", "Summing the 24 channels' wavelets rebuilds an image within their band (Fig. 6)", correlation > 0.95, "correlation %.3f", correlation)
	r.Draw("fig6-reconstruction", func() (image.Image, error) {
		return picture.Sheet(2,
			picture.Panel{Label: "original", Image: illustrate.Grey(out[0])},
			picture.Panel{Label: "reconstruction", Image: illustrate.Grey(out[1])}), nil
	})
	return nil
}

func doubles(samples []float32) []float64 {
	wide := make([]float64, len(samples))
	for i, v := range samples {
		wide[i] = float64(v)
	}
	return wide
}
