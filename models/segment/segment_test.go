package segment

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/stimuli"
)

func openCPU(t *testing.T) compute.Device {
	t.Helper()
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	return device
}

func mustSegment(t *testing.T, device compute.Device, image compute.Image, p Params) Result {
	t.Helper()
	result, err := Segment(t.Context(), device, image, p)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func box(left, top, right, bottom int) compute.Image {
	m := compute.NewImage(128, 128, 1)
	for y := top; y < bottom; y++ {
		for x := left; x < right; x++ {
			m.Set(x, y, 0, 1)
		}
	}
	return m
}

func TestSegmentRecoversShapes(t *testing.T) {
	blobs, small := stimuli.Blobs(128, 128, 1), box(30, 40, 52, 60)
	wild := stimuli.Noisy(blobs, 1.5e-20, 1e-20, 1)
	wild.Pix[77] = math.MaxFloat32
	for name, c := range map[string]struct {
		image, truth compute.Image
		change       func(*Params)
		within       float64
	}{
		"mean field":   {stimuli.Noisy(blobs, 1.5, 1, 1), blobs, func(*Params) {}, 0.015},
		"gibbs":        {stimuli.Noisy(blobs, 1.5, 1, 2), blobs, func(p *Params) { p.Method = Gibbs }, 0.015},
		"dark":         {stimuli.Noisy(blobs, -1.5, 1, 3), blobs, func(p *Params) { p.Foreground = "dark" }, 0.015},
		"no noise":     {blobs, blobs, func(*Params) {}, 0.001},
		"wild sample":  {wild, blobs, func(*Params) {}, 0.015},
		"small object": {stimuli.Noisy(small, 1.5, 1, 4), small, func(*Params) {}, 0.004},
		"water":        {stimuli.Water(blobs, 5), blobs, func(p *Params) { p.Likelihood = Speckle }, 0.02},
		"pond":         {stimuli.Water(small, 6), small, func(p *Params) { p.Likelihood = Speckle }, 0.004},
	} {
		p := Defaults()
		c.change(&p)
		result := mustSegment(t, openCPU(t), c.image, p)
		if wrong := quality.Differing(result.Mask, c.truth); wrong > c.within || result.Indistinct {
			t.Errorf("%s: %.2f%% mislabelled, indistinct %t", name, 100*wrong, result.Indistinct)
		}
	}
}

func TestRoughMaskFindsAnObjectThatBrightnessCannot(t *testing.T) {
	truth, colour := box(40, 40, 90, 80), compute.NewImage(128, 128, 3)
	for i, inside := range truth.Pix {
		shade := float32(i / 128 / 16 % 2)
		colour.Pix[i], colour.Pix[128*128+i], colour.Pix[2*128*128+i] = shade+0.3*inside, shade-0.3*inside, shade
	}
	scribbles := box(50, 42, 55, 78)
	for i := range scribbles.Pix {
		if scribbles.Pix[i] == 0 && i%128 > 4 {
			scribbles.Pix[i] = 0.5
		}
	}
	for name, rough := range map[string]compute.Image{"loose": box(25, 25, 105, 100), "shifted": box(48, 46, 98, 86), "scribbles": scribbles} {
		result, err := Refine(t.Context(), openCPU(t), stimuli.Noisy(colour, 1, 0.1, 1), rough, Defaults())
		if err != nil {
			t.Fatal(err)
		}
		if wrong := quality.Differing(result.Mask, truth); wrong > 0.003 {
			t.Errorf("%s: %.2f%% mislabelled", name, 100*wrong)
		}
	}
}

func TestObjectsAreFoundInUnevenLight(t *testing.T) {
	spots := stimuli.Paint(192, 160, func(x, y float64) float64 {
		return max(math.Ceil(1-math.Hypot(math.Mod(x, 38)-19, math.Mod(y, 40)-20)/10), 0)
	})
	for name, light := range map[string]stimuli.Pattern{
		"ramp":     func(x, _ float64) float64 { return 0.25 + 0.75*x/192 },
		"vignette": func(x, y float64) float64 { return 0.2 + math.Exp(-((x-80)*(x-80)+(y-70)*(y-70))/8000) },
	} {
		for _, truth := range []compute.Image{spots, stimuli.Blobs(192, 160, 2)} {
			lit := stimuli.Paint(192, 160, func(x, y float64) float64 { return light(x, y) * (1 + 0.8*float64(truth.At(int(x), int(y), 0))) })
			image, plain := stimuli.Noisy(lit, 1, 0.06, 1), Defaults()
			plain.Flatten = false
			with, without := quality.Differing(mustSegment(t, openCPU(t), image, Defaults()).Mask, truth), quality.Differing(mustSegment(t, openCPU(t), image, plain).Mask, truth)
			t.Logf("%s: %.1f%% mislabelled, and %.1f%% without flattening", name, 100*with, 100*without)
			if with > 0.01 || without < 0.05 {
				t.Fail()
			}
		}
	}
}

func TestBackgroundMarksHoldFarFromTheForeground(t *testing.T) {
	truth := box(10, 10, 40, 40)
	twins := box(80, 80, 110, 110)
	for i, v := range truth.Pix {
		twins.Pix[i] += v
	}
	result, err := Refine(t.Context(), openCPU(t), stimuli.Noisy(twins, 1, 0.1, 1), box(6, 6, 44, 44), Defaults())
	if wrong := quality.Differing(result.Mask, truth); err != nil || wrong > 0.003 {
		t.Errorf("%.2f%% mislabelled, error %v", 100*wrong, err)
	}
}

func TestOneClassIsIndistinct(t *testing.T) {
	p := Defaults()
	p.Likelihood = Speckle
	for seed := range uint64(5) {
		if !mustSegment(t, openCPU(t), stimuli.Water(box(0, 0, 0, 0), seed), p).Indistinct {
			t.Errorf("seed %d: speckle alone has two classes", seed)
		}
	}
}

func TestGibbsDependsOnlyOnTheSeed(t *testing.T) {
	image, p := stimuli.Noisy(stimuli.Blobs(61, 47, 1), 1, 1, 1), Defaults()
	p.Method = Gibbs
	want := mustSegment(t, reference.Open(), image, p).Probability.Pix
	if !slices.Equal(mustSegment(t, openCPU(t), image, p).Probability.Pix, want) {
		t.Error("the backends differ")
	}
	p.Seed++
	if slices.Equal(mustSegment(t, openCPU(t), image, p).Probability.Pix, want) {
		t.Error("another seed gives the same samples")
	}
}

func TestDegenerateImages(t *testing.T) {
	for _, likelihood := range []string{Gaussian, Speckle} {
		for _, samples := range [][]float32{{7}, {0, 0, 0}, {nan, nan}, {3, nan, 3, float32(math.Inf(1))}} {
			p := Defaults()
			p.Likelihood = likelihood
			mask := mustSegment(t, openCPU(t), compute.Image{Width: len(samples), Height: 1, Planes: 1, Pix: samples}, p).Mask
			for i, v := range samples {
				if hasData := v < 100; (hasData && mask.Pix[i] != 0) || hasData != (mask.Pix[i] == mask.Pix[i]) {
					t.Errorf("%s: %v gives %v", likelihood, samples, mask.Pix)
				}
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	device, image, six := openCPU(t), box(1, 1, 9, 9), Defaults()
	six.Neighbours = 6
	failure := func(_ Result, err error) error { return err }
	for want, err := range map[string]error{
		"4 or 8":              failure(Segment(t.Context(), device, image, six)),
		"limit is 16":         failure(Segment(t.Context(), device, compute.NewImage(2, 2, 17), Defaults())),
		"size 0x0x0":          failure(Segment(t.Context(), device, compute.Image{}, Defaults())),
		"rough mask is 4x3x1": failure(Refine(t.Context(), device, image, tiny, Defaults())),
		"marks no foreground": failure(Refine(t.Context(), device, image, box(0, 0, 0, 0), Defaults())),
		"2 planes":            failure(Infer(t.Context(), device, compute.NewImage(2, 2, 2), Defaults())),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Segment(ctx, device, image, Defaults()); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
