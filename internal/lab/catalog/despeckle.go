package catalog

import (
	"context"
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
)

func init() {
	for _, filter := range despeckle.Filters() {
		entry := despeckleWith(filter)
		switch filter {
		case despeckle.Defaults().Filter:
			entry.Name, entry.Tolerance = "despeckle", Tolerance{RMS: 1e-4, Worst: 2e-3}
		case "refined-lee", "lee-sigma", "gamma-map", "sigma":
			entry.Tolerance.Differing = 0.002 // rounding can tip a choice
		}
		register(entry)
	}
	register(Entry{Name: "despeckle/joint", Prepare: jointly, Tolerance: Tolerance{RMS: 1e-4, Worst: 2e-3}})
}

func despeckleWith(filter string) Entry {
	p := despeckle.Defaults()
	p.Filter, p.Looks = filter, 1
	prepare := func(width, height int) Job {
		intensity := withDimmedPoints(width, height)
		return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
			filtered, err := despeckle.Filter(ctx, device, intensity, p)
			return []compute.Image{filtered}, err
		}
	}
	return Entry{Name: "despeckle/" + filter, Prepare: prepare, Scene: inTiles(p, band.Intensity, withDimmedPoints), Tolerance: Tolerance{RMS: 1e-5, Worst: 1e-4}}
}

// withDimmedPoints is speckled intensity. Tolerances are fractions of the range, so the brightest points would hide any error in the fields.
func withDimmedPoints(width, height int) compute.Image {
	intensity := SpeckledIntensity(width, height)
	for i, v := range intensity.Pix {
		intensity.Pix[i] = min(v, 200)
	}
	return intensity
}

// jointly filters the first of two polarisations.
func jointly(width, height int) Job {
	p := despeckle.Defaults()
	p.Looks, p.Joint = 1, true
	first := withDimmedPoints(width, height)
	second := stimuli.Speckle(hostimage.Map(stimuli.Landscape(width, height, 1), func(v float32) float32 { return min(v, 1) }), 1, 2)
	return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
		spec, err := p.Tiling()
		if err != nil {
			return nil, err
		}
		var bands []*band.Band
		for _, m := range []compute.Image{first, second} {
			b, err := band.Measure(ctx, band.InMemory(m, band.Intensity), spec, math.MaxInt32)
			if err != nil {
				return nil, err
			}
			bands = append(bands, b)
		}
		plan := tiler.JointPlan(spec, bands[0], bands[1:])
		return tiler.New(device, bands[0], plan, tiler.Options{}).Window(ctx, bands[0].Bounds())
	}
}
