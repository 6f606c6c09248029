package product

import (
	"context"
	"errors"
	"image"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// run is one product under way.
type run struct {
	*pipeline.Task
	chain   *Chain
	device  compute.Device
	product *product
	mapping *mapping // nil in the radar's geometry
	in      *pipeline.Input
}

// open reads a product's metadata, and lays out its map.
func open(ctx context.Context, t *pipeline.Task, chain *Chain, device compute.Device) (pipeline.Opened, error) {
	memory, forDEM := t.Engine.Budget.Reader, int64(0)
	if chain.dem != nil {
		forDEM = memory / 4
	}
	safe, err := sentinel1.Open(ctx, t.Input, chain.reading(), memory-forDEM)
	if err != nil {
		return pipeline.Opened{}, err
	}
	r := &run{Task: t, chain: chain, device: device, product: &product{Product: safe, quantity: chain.Quantity}}
	region := t.Engine.Options.Region
	if chain.Map != nil {
		if r.mapping, err = r.layOut(ctx, forDEM); err != nil {
			return pipeline.Opened{}, errors.Join(err, r.product.Close())
		}
		if r.mapping.plan != nil {
			region = r.mapping.plan.Needs
		}
	}
	file, err := infile.Over(r.product, t.Input, infile.Options{})
	if err != nil {
		return pipeline.Opened{}, err
	}
	if r.in, err = t.Engine.NewInput(file, region); err != nil {
		return pipeline.Opened{}, err
	}
	if pipeline.IsPicture(t.Output) {
		r.in.ChooseForPicture()
	}
	return pipeline.Opened{Input: r.in, Grid: r.grid(), Run: r.run}, nil
}

// grid describes what the chain makes of the bands.
func (r *run) grid() raster.Info {
	info := r.in.Grid()
	if !r.chain.calibrated() {
		for i, index := range r.in.Chosen {
			info.Bands[i].Name = "Enhanced_" + r.product.Channels[index].Polarisation
		}
	}
	if m := r.mapping; m != nil {
		info.Width, info.Height, info.Georeference = m.grid.Width, m.grid.Height, m.grid.Georeference()
		info.Bands = append(info.Bands, r.chain.Map.Layers()...)
	}
	return info
}

func (r *run) contents() []pipeline.Content {
	var contents []pipeline.Content
	for i, b := range r.grid().Bands {
		if i < len(r.in.Chosen) && r.chain.calibrated() {
			contents = append(contents, r.Engine.Backscatter(r.Output, band.Survey{Units: band.Intensity}))
		} else {
			contents = append(contents, pipeline.Content{Unit: b.Unit})
		}
	}
	return contents
}

// run takes each polarisation through the chain. What it tells of a band is counted in the output.
func (r *run) run(ctx context.Context) error {
	limits, err := r.limits()
	if err != nil {
		return err
	}
	if r.Depth == pipeline.FullRun || r.chain.Model != nil {
		defer r.product.Unpack(ctx, r.in.Window.Max.Y)()
	}
	streams := make([]stream, len(r.in.Chosen))
	for i, index := range r.in.Chosen {
		if streams[i], err = r.plan(ctx, index, limits); err != nil {
			return err
		}
	}
	out, err := r.CreateOutput(ctx, r.grid(), r.contents())
	if err != nil {
		return err
	}
	r.Report.Notices = r.product.Notices
	if r.mapping != nil {
		r.Report.Notices = slices.Concat(r.product.Notices, r.mapping.notices)
		r.Report.Heights, r.Report.Geoid = r.mapping.heights, r.mapping.geoid
	}
	if r.Depth == pipeline.DryRun {
		r.Report.Bands = nil
		return nil
	}
	for i, index := range r.in.Chosen {
		writer := r.newBandWriter(out, i)
		if err := r.correct(ctx, streams[i], writer); err != nil {
			return r.in.InBand(index, err)
		}
		writer.report()
	}
	r.TellBands()
	return nil
}

// stream is a polarisation's power.
type stream struct {
	// each gives take every window, with no samples for one that is unwanted or has no data.
	each    func(ctx context.Context, wanted func(image.Rectangle) bool, take func(window image.Rectangle, samples []float32) error) error
	threads int // that take may use
}

// plan notes a polarisation, and fits the chain's model to it if there is one.
func (r *run) plan(ctx context.Context, index int, limits tiler.Limits) (stream, error) {
	if r.chain.Model == nil {
		r.Note(pipeline.Band{Name: r.in.Info.Bands[index].Name, Units: string(band.Intensity)})
		return r.unfiltered(r.in.Source(index), limits), nil
	}
	surveyed, err := r.in.Band(ctx, index, *r.chain.Model)
	if err != nil {
		return stream{}, err
	}
	planned, err := bandwise.Planner{Task: r.Task, In: r.in, Device: r.device, Limits: limits}.Plan(ctx, surveyed, index, *r.chain.Model, band.Intensity)
	if err != nil {
		return stream{}, err
	}
	return stream{threads: planned.Sinks(), each: func(ctx context.Context, wanted func(image.Rectangle) bool, take func(image.Rectangle, []float32) error) error {
		return planned.Stream(ctx, wanted, func(kept image.Rectangle, images []compute.Image) error {
			if images == nil {
				return take(kept, nil)
			}
			return take(kept, images[0].Pix)
		})
	}}, nil
}

func (r *run) unfiltered(source band.Source, limits tiler.Limits) stream {
	return stream{threads: 1, each: func(ctx context.Context, wanted func(image.Rectangle) bool, take func(image.Rectangle, []float32) error) error {
		return r.Engine.EachWindow(ctx, r.in, limits, func(window image.Rectangle, samples []float32) error {
			if wanted != nil && !wanted(window) {
				return take(window, nil)
			}
			if err := source.Read(window, samples); err != nil {
				return err
			}
			return take(window, samples)
		})
	}}
}

// correct subtracts the noise from a stream, which was filtered while its speckle was still multiplicative, and maps and writes it.
func (r *run) correct(ctx context.Context, power stream, writer *bandWriter) error {
	inImage := func(window image.Rectangle) image.Rectangle { return window.Add(r.in.Window.Min) }
	var wanted func(image.Rectangle) bool
	deliver := func(window image.Rectangle, samples []float32) error {
		if samples == nil {
			return nil
		}
		return writer.write(window.Sub(r.in.Kept.Min), samples)
	}
	if r.mapping != nil {
		pass := r.mapping.plan.NewPass(nil, writer.band == 0, power.threads, writer.writeTile)
		wanted = func(window image.Rectangle) bool { return pass.Wants(inImage(window)) }
		deliver = func(window image.Rectangle, samples []float32) error { return pass.Add(ctx, inImage(window), samples) }
	}
	return power.each(ctx, wanted, func(window image.Rectangle, samples []float32) error {
		defer r.Advance(window)
		if samples != nil {
			writer.channel.Denoise(inImage(window), samples)
		}
		return deliver(window, samples)
	})
}
