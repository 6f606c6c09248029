package tiler

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"sync/atomic"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/tile"
)

// ForPlane surveys one plane as a file's band, and plans a model for it. NaN is no-data, and if all is, the tiler is nil.
// A calibrated result has the plane's units.
func ForPlane(ctx context.Context, device compute.Device, model tile.Model, plane compute.Image, units band.Units, withStages bool) (*Tiler, error) {
	spec, err := model.Tiling()
	if err = errors.Join(err, hostimage.Check(plane)); err != nil {
		return nil, err
	}
	if plane.Planes != 1 {
		return nil, fmt.Errorf("%s takes one plane at a time, not %d", spec.Name, plane.Planes)
	}
	b, err := band.Measure(ctx, band.InMemory(plane, units), spec, unlimited)
	if err != nil || b.Valid == 0 {
		return nil, err
	}
	options := Options{Stages: withStages}
	if spec.Calibrated {
		options.Units = units
	}
	return New(device, b, spec.Plan(b.ForModel()), options), nil
}

// InMemory runs what ForPlane plans, in the same tiles as on a file. The stages are computed only if withStages is set.
func InMemory(
	ctx context.Context, device compute.Device, model tile.Model, plane compute.Image, units band.Units, withStages bool,
) (result compute.Image, stages map[string]compute.Image, err error) {
	t, err := ForPlane(ctx, device, model, plane, units, withStages)
	if err != nil {
		return compute.Image{}, nil, err
	}
	if t == nil {
		result = hostimage.New(hostimage.Shape(plane))
		fillNoData(result, image.Rect(0, 0, plane.Width, plane.Height))
		return result, nil, nil
	}
	names := t.Stages()
	images, err := t.collect(ctx, 1+len(names))
	if err != nil {
		return compute.Image{}, nil, err
	}
	stages = map[string]compute.Image{}
	for i, name := range names {
		stages[name] = images[1+i]
	}
	return images[0], stages, nil
}

// unlimited is a budget of memory that binds nothing.
const unlimited = 1 << 40

// collect streams the whole band into a number of images.
func (t *Tiler) collect(ctx context.Context, count int) ([]compute.Image, error) {
	layout, err := t.Fit(Limits{Memory: unlimited})
	if err != nil {
		return nil, err
	}
	images := make([]compute.Image, count)
	for i := range images {
		images[i] = compute.NewImage(t.area.Dx(), t.area.Dy(), 1)
	}
	tiles, forDevice := t.tiles(layout.Tile).Count(), ctx
	if tiles > 1 { // Then the tiles are counted, and not each one's run.
		forDevice = progress.Part(ctx, 0, 0)
	}
	var done atomic.Int64
	err = t.Stream(forDevice, layout, nil, func(kept image.Rectangle, made []compute.Image) error {
		for i, m := range images {
			if made == nil {
				fillNoData(m, kept)
			} else {
				hostimage.CopyWindow(m.Pix, t.area, made[i].Pix, kept)
			}
		}
		progress.Report(ctx, float64(done.Add(1))/float64(tiles))
		return nil
	})
	return images, err
}

func fillNoData(m compute.Image, window image.Rectangle) {
	for y := window.Min.Y; y < window.Max.Y; y++ {
		for x := window.Min.X; x < window.Max.X; x++ {
			m.Set(x, y, 0, float32(math.NaN()))
		}
	}
}
