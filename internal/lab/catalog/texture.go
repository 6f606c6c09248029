package catalog

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/smooth"
	"github.com/bipole/bipole/models/texture"
)

func init() {
	register(
		Entry{Name: "texture", Prepare: prepareTexture, Tolerance: Tolerance{RMS: 1e-3, Worst: 1e-2, Differing: 0.02}},
		Entry{Name: "smooth", Prepare: prepareSmooth, Tolerance: Tolerance{RMS: 1e-3, Worst: 1e-2, Differing: 0.005}},
	)
}

func prepareTexture(width, height int) Job {
	p := texture.Defaults()
	p.Regions = 5
	if min(width, height) < 128 {
		p.Regions = 2
	}
	image, _ := stimuli.Mosaic(width, height, p.Regions, 1)
	return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
		result, err := texture.Segment(ctx, device, image, p)
		if err != nil {
			return nil, err
		}
		return []compute.Image{result.Measured, result.Stages[len(result.Stages)-1].Boundary, result.Labels}, nil
	}
}

func prepareSmooth(width, height int) Job {
	noisy, _ := stimuli.Steps(width, height, 0.06, 1)
	return func(ctx context.Context, device compute.Device) ([]compute.Image, error) {
		result, err := smooth.Smooth(ctx, device, noisy, smooth.Defaults())
		return []compute.Image{result.Smooth, result.Edges}, err
	}
}
