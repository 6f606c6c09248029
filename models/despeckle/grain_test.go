package despeckle_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/raster"
)

func plain(side int) compute.Image {
	return stimuli.Paint(side, side, func(_, _ float64) float64 { return 1 })
}

func errorInDB(truth, m compute.Image) float64 {
	return quality.RMSError(quality.Decibels(truth), quality.Decibels(m))
}

func TestOversampledSpeckleLeavesNoFalseTargets(t *testing.T) {
	for _, c := range []struct {
		looks float64
		sigma [2]float64
		found string
	}{{1, [2]float64{0.7, 0.7}, ""}, {4, [2]float64{1.1, 1.1}, ""}, {1, [2]float64{1.5, 1.5}, "2x2"}, {1, [2]float64{0.6, 3}, "1x4"}, {4, [2]float64{4.5, 4.5}, "4x4"}} {
		truth := plain(387)
		in := stimuli.WideSpeckle(truth, c.looks, c.sigma, 1)
		for i := range 40 * in.Width {
			in.Pix[i], truth.Pix[i] = float32(math.NaN()), float32(math.NaN())
		}
		out, band := process(t, in, raster.Float32, despeckle.Defaults())
		bright := len(slices.DeleteFunc(slices.Clone(out.Pix), func(v float32) bool { return !(v > 2) }))
		if band.Estimates["oversampled"] != c.found || bright > 40 || !(math.Abs(quality.MeanBias(in, out)) < 0.005) || !(errorInDB(truth, out) < 0.6) {
			t.Errorf("%+v: found %v; %d pixels are bright, the error is %.2f dB, and the bias %.3f", c, band.Estimates, bright, errorInDB(truth, out), quality.MeanBias(in, out))
		}
	}
}

func TestAPointInOversampledSpeckleStaysAsSharp(t *testing.T) {
	const x0, y0, sigma = 130, 127, 3
	in := stimuli.WideSpeckle(plain(256), 1, [2]float64{sigma, sigma}, 1)
	for i := range in.Pix {
		dx, dy := float64(i%in.Width-x0), float64(i/in.Width-y0)
		in.Pix[i] += float32(1000 * math.Exp(-(dx*dx+dy*dy)/sigma/sigma))
	}
	out, band := process(t, in, raster.Float32, despeckle.Defaults())
	for x := x0 - 4; x <= x0+4; x++ {
		if ratio := out.At(x, y0, 0) / in.At(x, y0, 0); ratio < 0.9 || ratio > 1.1 || band.Estimates["oversampled"] != "4x4" {
			t.Errorf("%d pixels from its peak, the point is %.2f of what it was, with %v", x-x0, ratio, band.Estimates)
		}
	}
}

func TestClippedSamplesAreNoEvenGround(t *testing.T) {
	for name, c := range map[string]struct {
		water, land, top float64
		kind             raster.SampleType
	}{
		"a saturated quay":     {20, 300, 255, raster.Uint8},
		"the same, in 16 bits": {5000, 80000, 65535, raster.Uint16},
		"all of it in part":    {190, 210, 255, raster.Uint8},
	} {
		in := coast(c.water*c.water, c.land*c.land, 1, func(v float64) float64 { return math.Round(min(math.Sqrt(v), c.top)) })
		out, band := process(t, in, c.kind, despeckle.Defaults())
		mean, deviation := stat.MeanStdDev(strip(out, 8), nil)
		if looks := band.Estimates["looks"]; looks < "0.8" || looks > "1.25" || band.Estimates["scale"] != "" || deviation > 0.06*mean {
			t.Errorf("%s: found %v, and the water is %.3g ± %.3g", name, band.Estimates, mean, deviation)
		}
	}
}

func TestSwellSurvives(t *testing.T) {
	for _, c := range []struct {
		wavelength, height float64
		found              string
	}{{12, 0.15, "12"}, {22, 0.1, "22"}, {12, 0, ""}} {
		truth := stimuli.Paint(256, 256, func(x, y float64) float64 {
			return math.Exp(c.height * math.Sin(2*math.Pi*(0.8*x-0.6*y)/c.wavelength+math.Sin(y/25)))
		})
		in := stimuli.SensorSpeckle(truth, 4, 1)
		out, band := process(t, in, raster.Float32, despeckle.Defaults())
		if band.Estimates["wavelength"] != c.found || !(math.Abs(quality.MeanBias(in, out)) < 0.02) {
			t.Errorf("%+v: found %v, and the mean moves by %.3f dB", c, band.Estimates, quality.MeanBias(in, out))
		}
		_, kept := stat.LinearRegression(samplesOf(truth), samplesOf(out), nil, false)
		if c.height > 0 && !(kept > 0.65) {
			t.Errorf("%+v: it keeps %.2f of its height", c, kept)
		}
	}
}

func samplesOf(m compute.Image) []float64 {
	return quality.Window(m, image.Rect(0, 0, m.Width, m.Height))
}
