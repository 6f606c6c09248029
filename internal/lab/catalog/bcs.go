package catalog

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/models/bcs"
)

func init() {
	register(enhanceWith("enhance", "paper", false), enhanceWith("enhance/exact", "paper", true), enhanceWith("enhance/clear", "clear", false))
}

func enhanceWith(name, preset string, exact bool) Entry {
	p := bcs.Defaults()
	p.Preset, p.Exact = preset, exact
	prepare := func(width, height int) Job {
		amplitude := SpeckledAmplitude(width, height)
		return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
			enhanced, err := bcs.Enhance(ctx, device, amplitude, p)
			return []compute.Image{enhanced}, err
		}
	}
	return Entry{Name: name, Prepare: prepare, Scene: inTiles(p, band.Amplitude, SpeckledAmplitude), Tolerance: Tolerance{RMS: 1e-4, Worst: 2e-3}}
}
