package viewer

import (
	"context"
	"fmt"
	"image"
	"maps"
	"slices"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/texture"
)

// stretchPatches is how many patches of a result, from all over the scene, its stretch is fitted to.
const stretchPatches = 9

// computeFunc computes an area at full size. It is called concurrently.
type computeFunc func(ctx context.Context, area image.Rectangle) (compute.Image, look, error)

// layer is a picture of the whole scene, of which any area can be computed.
type layer struct {
	id      string // equal for equal pictures
	whole   bool   // it depends on the area, so it cannot be put together from tiles
	compute computeFunc
	look    func(context.Context) (look, error) // for a tiled model
}

func plainFormat(v float32) string { return fmt.Sprintf("%.5g", v) }

func (c *channel) layerID(params any, stage string) string {
	return fmt.Sprintf("%d %s %T%[3]v", c.index, stage, params)
}

func (c *channel) inputLayer() *layer {
	return &layer{id: c.layerID(nil, "input"), compute: func(_ context.Context, area image.Rectangle) (compute.Image, look, error) {
		l, err := c.backscatter()
		if err != nil {
			return compute.Image{}, l, err
		}
		values, err := c.amplitude(area)
		return values, l, err
	}}
}

func (c *channel) amplitude(area image.Rectangle) (compute.Image, error) {
	b, err := c.survey(tile.Amplitude)
	if err != nil {
		return compute.Image{}, err
	}
	return b.Window(area)
}

// tiledLayer is a model's result, or the stage of that name. If like is not nil, it lends its look.
func (c *channel) tiledLayer(model tile.Model, stage string, like *layer) *layer {
	var (
		planned lazy[*tiler.Tiler]
		fitted  lazy[look]
	)
	spec, invalid := model.Tiling()
	plan := func(ctx context.Context) (*tiler.Tiler, error) {
		if invalid != nil {
			return nil, invalid
		}
		return planned.get(func() (*tiler.Tiler, error) { return c.plan(ctx, spec, stage) })
	}
	made := &layer{id: c.layerID(model, stage), look: func(ctx context.Context) (look, error) {
		t, err := plan(ctx)
		if err != nil {
			return look{}, err
		}
		return fitted.get(func() (look, error) { return c.lookOf(ctx, t, spec.Calibrated) })
	}}
	if like != nil {
		made.id, made.look = made.id+" like "+like.id, like.look
	}
	made.compute = func(ctx context.Context, area image.Rectangle) (compute.Image, look, error) {
		t, err := plan(ctx)
		if err != nil {
			return compute.Image{}, look{}, err
		}
		l, err := made.look(ctx)
		if err != nil {
			return compute.Image{}, l, err
		}
		if !t.Band.HasData(area) {
			nothing, err := t.Band.Window(area)
			return nothing, l, err
		}
		results, err := t.Window(ctx, area)
		if err != nil {
			return compute.Image{}, l, err
		}
		values := results[0]
		values.Pix = slices.Clone(values.Pix) // without the halo's room
		return values, l, nil
	}
	return made
}

// plan makes a stage the model's output, so that nothing after it is computed.
func (c *channel) plan(ctx context.Context, spec tile.Spec, stage string) (*tiler.Tiler, error) {
	b, err := c.survey(spec.Reads)
	if err != nil {
		return nil, err
	}
	if b, err = b.Estimate(ctx, spec); err != nil {
		return nil, err
	}
	plan := spec.Plan(b.ForModel())
	build := plan.Build
	plan.Build = func(values, valid *op.Image) tile.Result {
		result := build(values, valid)
		if at := slices.IndexFunc(result.Stages, func(s tile.Stage) bool { return s.Name == stage }); at >= 0 {
			result.Output = result.Stages[at].Image
		}
		return result
	}
	var options tiler.Options
	if spec.Calibrated {
		options.Units = band.Amplitude
	}
	return tiler.New(c.device, b, plan, options), nil
}

func (c *channel) lookOf(ctx context.Context, t *tiler.Tiler, calibrated bool) (look, error) {
	if calibrated {
		var found []string
		for _, name := range slices.Sorted(maps.Keys(t.Plan.Found)) {
			found = append(found, name+" "+t.Plan.Found[name])
		}
		l, err := c.backscatter()
		l.found = strings.Join(found, ", ")
		return l, err
	}
	var patches []compute.Image
	for _, window := range tile.PatchWindows(t.Band.Width, t.Band.Height, stretchPatches, t.Band.HasData) {
		results, err := t.Window(ctx, window)
		if err != nil {
			return look{}, err
		}
		patches = append(patches, results[0])
	}
	return look{stretch: stretchOf(patches), format: plainFormat}, nil
}

func (c *channel) textureLayer(p texture.Params, stage string) *layer {
	return &layer{id: c.layerID(p, stage), whole: true, compute: func(ctx context.Context, area image.Rectangle) (compute.Image, look, error) {
		values, err := c.amplitude(area)
		if err != nil {
			return values, look{}, err
		}
		if !slices.ContainsFunc(values.Pix, hostimage.Finite) {
			return values, look{found: "no data in the middle of the view"}, nil
		}
		result, err := texture.Segment(ctx, c.device, values, p)
		l := look{format: plainFormat, found: fmt.Sprintf("%d regions in %d×%d pixels", result.Regions, area.Dx(), area.Dy())}
		if stage == "boundaries" {
			l.stretch = picture.Stretch{Low: 0, High: 1}
			return result.Boundaries, l, err
		}
		l.kind = labels
		return result.Labels, l, err
	}}
}
