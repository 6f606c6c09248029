package catalog

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/band"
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
