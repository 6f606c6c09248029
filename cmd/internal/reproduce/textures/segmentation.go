package textures

import (
	"context"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/texture"
)

const (
	size = 320
	// reach is how near to a true border a boundary must lie, in pixels.
	reach      = 8
	noCoupling = "without the coupling"
)

func grating(period, degrees float64) stimuli.Pattern {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(x, y float64) float64 { return math.Sqrt2 * math.Sin(2*math.Pi*(x*cos+y*sin)/period) }
}

// segmentation runs the paper's two settings, and the product's defaults.
func segmentation(ctx context.Context, r *reproduce.Run) error {
	mondrian, patches := stimuli.Compose(rand.New(rand.NewPCG(1, 0)), size, size, grating(6, 45), grating(6, 0), grating(6, 90), grating(6, 0), grating(6, 90))
	grains, regions := stimuli.Mosaic(size, size, 5, 1)
	var panels []picture.Panel
	for _, c := range []struct {
		preset, id, statement string
		image, truth          compute.Image
	}{
		{"regular", "regular-textures", "λ = 6, α = 0.02, γσ = 2 and γθ = 1 outline regular textures (Fig. 8)", mondrian, patches},
		{"granular", "granular-textures", "λ = 12, α = 0.005 and γ = 4 outline granular textures (Fig. 8)", grains, regions},
		{"adaptive", "closed-contours", "With parameters estimated from the image, the membranes close their contours (the paper's outlook)", grains, regions},
	} {
		p, err := texture.Preset(c.preset)
		if err != nil {
			return err
		}
		if c.preset == "granular" {
			p.Gain = 4 // The paper leaves it open. The preset's suits photographs, whose textures differ less than these.
		}
		result, err := texture.Segment(ctx, r.Device, c.image, p)
		if err != nil {
			return err
		}
		borders := quality.Borders(c.truth)
		found, right := quality.Covered(borders, result.Boundaries, reach), quality.Covered(result.Boundaries, borders, reach)
		r.Claim(c.id, c.statement, found > 0.9 && right > 0.8,
			"%.0f%% of the borders are drawn, and %.0f%% of what is drawn is within %d pixels of one", 100*found, 100*right, reach).
			Uncontrolled = "λ sets both how far the membranes smooth and how soon they break"
		panels = append(panels, picture.Panel{Label: "input", Image: illustrate.Grey(c.image)}, picture.Panel{Label: c.preset, Image: illustrate.Boundary(result.Boundaries)})
		if c.preset == "regular" {
			sharpening(r, result)
			p.GammaScale, p.GammaOrientation = 0, 0
			uncoupled, err := texture.Segment(ctx, r.Device, c.image, p)
			if err != nil {
				return err
			}
			spreading(r, result, uncoupled)
		}
	}
	r.Draw("fig8-boundaries", func() (image.Image, error) { return picture.Sheet(2, panels...), nil })
	return nil
}

// sharpening measures the width of the boundaries as their area over that of their cores.
func sharpening(r *reproduce.Run, result texture.Result) {
	var widths []float64
	for _, stage := range result.Stages {
		var area, core float64
		for _, l := range stage.Boundary.Pix {
			area, core = area+float64(l), core+float64(l*l)
		}
		widths = append(widths, area/core)
	}
	first, last := widths[0], widths[len(widths)-1]
	slices.Reverse(widths)
	r.Claim("boundaries-sharpen", "The boundaries sharpen as κ falls (Fig. 9)", slices.IsSorted(widths) && last < 0.75*first,
		"Σl/Σl², which is 1 for a crisp line, goes from %.2f to %.2f", first, last)
	r.Draw("fig9-stages", func() (image.Image, error) { return illustrate.Annealing(result.Stages), nil })
}

// spreading looks at the middle of the disc.
func spreading(r *reproduce.Run, result, uncoupled texture.Result) {
	variation := func(m compute.Image) (inSpace, inSpectrum float64) {
		means := make([]float64, m.Planes)
		for plane := range means {
			var patch []float64
			for y := m.Height * 2 / 5; y < m.Height*3/5; y++ {
				for x := m.Width * 2 / 5; x < m.Width*3/5; x++ {
					patch = append(patch, float64(m.At(x, y, plane)))
				}
			}
			mean, variance := stat.MeanVariance(patch, nil)
			means[plane], inSpace = mean, inSpace+variance
		}
		return math.Sqrt(inSpace), slices.Max(means) / stat.Mean(means, nil) / float64(m.Planes)
	}
	spaceBefore, peakBefore := variation(result.Measured)
	reproduce.Controlled(r, "surfaces-spread", "The channels become even within a region, and spread into each other (Fig. 10)",
		result, noCoupling, uncoupled, func(got texture.Result) (bool, string) {
			space, peak := variation(got.Smoothed)
			return space < spaceBefore/2 && peak < peakBefore/2,
				fmt.Sprintf("variation in space falls %.0f times; the strongest channel's share goes from %.0f%% to %.0f%%", spaceBefore/space, 100*peakBefore, 100*peak)
		})
	r.Draw("fig10-before", func() (image.Image, error) { return illustrate.Channels(result.Measured, result.Measured), nil })
	r.Draw("fig10-after", func() (image.Image, error) { return illustrate.Channels(result.Smoothed, result.Smoothed), nil })
}

// drift shows the purpose of the coupling, on one surface that turns and one that recedes.
func drift(ctx context.Context, r *reproduce.Run) error {
	const side, rim = 192, 24 // the rim is left out, as the mirrored border is a real change of texture
	var panels []picture.Panel
	for _, c := range []struct {
		id, name string
		pattern  stimuli.Pattern
	}{
		{"orientation-drift", "orientation", func(x, y float64) float64 { return math.Sin(2 * math.Pi * math.Hypot(x-side/2, y+side/2) / 6) }},
		{"scale-drift", "scale", func(x, _ float64) float64 {
			const perOctave = side / 2 / math.Ln2
			return math.Sin(2 * math.Pi * perOctave / 4 * math.Exp(-x/perOctave))
		}},
	} {
		surface := stimuli.Paint(side, side, c.pattern)
		panels = append(panels, picture.Panel{Label: "drift in " + c.name, Image: illustrate.Grey(surface)})
		p, err := texture.Preset("regular")
		if err != nil {
			return err
		}
		var strongest [2]float32
		for i, label := range []string{"coupled", "not coupled"} {
			result, err := texture.Segment(ctx, r.Device, surface, p)
			if err != nil {
				return err
			}
			for y := rim; y < side-rim; y++ {
				strongest[i] = max(strongest[i], slices.Max(result.Boundaries.Pix[y*side+rim:(y+1)*side-rim]))
			}
			panels = append(panels, picture.Panel{Label: label, Image: illustrate.Boundary(result.Boundaries)})
			p.GammaScale, p.GammaOrientation = 0, 0
		}
		reproduce.Controlled(r, c.id, "The coupling keeps a surface whole under a slow drift in "+c.name+" (Fig. 8)",
			strongest[0], noCoupling, strongest[1], func(l float32) (bool, string) { return l < 0.5, fmt.Sprintf("the strongest boundary is %.2f", l) })
	}
	r.Draw("fig8-drift", func() (image.Image, error) { return picture.Sheet(3, panels...), nil })
	return nil
}
