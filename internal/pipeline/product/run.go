package product

import (
	"context"
	"errors"
	"image"
	"maps"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// run is one output under way.
type run struct {
	*pipeline.Task
	chain   *Chain
	device  compute.Device
	slices  []*slice // in the order of time
	mapping *mapping // nil in the radar's geometry
}

// open reads the products' metadata, and lays out their map.
func open(ctx context.Context, t *pipeline.Task, chain *Chain, device compute.Device) (opened pipeline.Opened, err error) {
	memory, forDEM := t.Engine.Budget.Reader, int64(0)
	if chain.flattens() { // Two parts of the DEM are then read by turns: the image's, and the map's.
		forDEM = memory / 2
	} else if chain.dem != nil {
		forDEM = memory / 4
	}
	r := &run{Task: t, chain: chain, device: device}
	err = r.openSlices(ctx, memory-forDEM)
	if err == nil && chain.Map != nil {
		err = r.layOut(ctx, forDEM)
	}
	if err == nil {
		r.lendRims()
	}
	var inputs []*pipeline.Input
	var closing error
	for _, s := range r.slices {
		if err != nil {
			closing = errors.Join(closing, s.Close())
		} else if err = r.blame(s, r.openInput(s)); err == nil { // A failure closes it.
			inputs = append(inputs, s.in)
		}
	}
	if err != nil {
		for _, in := range inputs {
			closing = errors.Join(closing, in.Close())
		}
		return opened, errors.Join(err, closing)
	}
	return pipeline.Opened{Input: inputs[0], More: inputs[1:], Grid: r.grid(), Run: r.run}, nil
}

// chosen lists the polarisations that are written, by their index in each slice.
func (r *run) chosen() []int { return r.slices[0].in.Chosen }

// grid describes what the chain makes of the bands.
func (r *run) grid() raster.Info {
	first, last := r.slices[0], r.slices[len(r.slices)-1]
	info := first.in.Grid()
	if !r.chain.calibrated() {
		for i, index := range r.chosen() {
			info.Bands[i].Name = "Enhanced_" + first.Channels[index].Polarisation
		}
	}
	if m := r.mapping; m != nil {
		info.Width, info.Height, info.Georeference = m.grid.Width, m.grid.Height, m.grid.Georeference()
		info.Bands = append(info.Bands, r.chain.Map.Layers()...)
		info.Metadata = maps.Clone(info.Metadata)
		info.Metadata["TERRAIN_HEIGHTS"], info.Metadata["TERRAIN_GEOID"] = m.heights, m.geoid
		if stop, ok := last.Metadata[sentinel1.StopTime]; ok {
			info.Metadata[sentinel1.StopTime] = stop
		}
	}
	return info
}

func (r *run) contents() []pipeline.Content {
	var contents []pipeline.Content
	for i, b := range r.grid().Bands {
		if i < len(r.chosen()) && r.chain.calibrated() {
			contents = append(contents, r.Engine.Backscatter(r.Output, band.Survey{Units: band.Intensity}))
		} else {
			contents = append(contents, pipeline.Content{Unit: b.Unit})
		}
	}
	return contents
}

// run takes each polarisation through the chain. What it tells of a band is counted in the output.
func (r *run) run(ctx context.Context) error {
	if first := r.slices[0]; r.Depth == pipeline.FullRun || r.chain.Model != nil {
		defer first.Unpack(ctx, first.in.Window.Max.Y)()
	}
	streams, err := r.planSlices(ctx)
	if err != nil {
		return err
	}
	out, err := r.CreateOutput(ctx, r.grid(), r.contents())
	if err != nil {
		return err
	}
	for _, s := range r.slices {
		r.Report.Notices = append(r.Report.Notices, unsaid(r.Report.Notices, s.Notices)...)
	}
	if r.mapping != nil {
		r.Report.Notices = append(r.Report.Notices, r.mapping.notices...)
		r.Report.Heights, r.Report.Geoid = r.mapping.heights, r.mapping.geoid
	}
	if r.Depth == pipeline.DryRun {
		r.Report.Bands = nil
		return nil
	}
	for i, index := range r.chosen() {
		writer, seams := r.newBandWriter(out, i), new(warp.Seams)
		for k, s := range r.slices {
			if err := r.correct(ctx, s, streams[k][i], seams, writer); err != nil {
				return r.blame(s, s.in.InBand(index, err))
			}
		}
		writer.report()
	}
	r.TellBands()
	if r.mapping == nil || !r.chain.Map.STAC {
		return nil
	}
	item, err := r.item()
	if err != nil {
		return err
	}
	return out.Describe(item)
}

// planSlices gives a stream for each slice and polarisation.
func (r *run) planSlices(ctx context.Context) ([][]stream, error) {
	streams := make([][]stream, len(r.slices))
	for k, s := range r.slices {
		limits, err := r.limits(s)
		if err != nil {
			return nil, err
		}
		for _, index := range r.chosen() {
			planned, err := r.plan(ctx, s, index, limits)
			if err != nil {
				return nil, r.blame(s, err)
			}
			streams[k] = append(streams[k], planned)
		}
		r.mergeBands(len(r.chosen()))
	}
	return streams, nil
}

// stream is a polarisation's power.
type stream struct {
	// each gives take every window, with no samples for one that is unwanted or has no data.
	each    func(ctx context.Context, wanted func(image.Rectangle) bool, take func(window image.Rectangle, samples []float32) error) error
	threads int // that take may use
}

// plan notes a polarisation, and fits the chain's model to it if there is one.
func (r *run) plan(ctx context.Context, s *slice, index int, limits tiler.Limits) (stream, error) {
	if r.chain.Model == nil {
		r.Note(pipeline.Band{Name: s.in.Info.Bands[index].Name, Units: string(band.Intensity)})
		return r.unfiltered(s, index, limits), nil
	}
	surveyed, err := s.in.Band(ctx, index, *r.chain.Model)
	if err != nil {
		return stream{}, err
	}
	planned, err := bandwise.Planner{Task: r.Task, In: s.in, Device: r.device, Limits: limits}.Plan(ctx, surveyed, index, *r.chain.Model, band.Intensity)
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

func (r *run) unfiltered(s *slice, index int, limits tiler.Limits) stream {
	source := s.in.Source(index)
	return stream{threads: 1, each: func(ctx context.Context, wanted func(image.Rectangle) bool, take func(image.Rectangle, []float32) error) error {
		return r.Engine.EachWindow(ctx, s.in, limits, func(window image.Rectangle, samples []float32) error {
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
func (r *run) correct(ctx context.Context, s *slice, power stream, seams *warp.Seams, writer *bandWriter) error {
	inImage := func(window image.Rectangle) image.Rectangle { return window.Add(s.in.Window.Min).Sub(s.origin()) }
	var wanted func(image.Rectangle) bool
	deliver := func(window image.Rectangle, samples []float32) error {
		if samples == nil {
			return nil
		}
		return writer.write(window.Sub(s.in.Kept.Min), samples)
	}
	if r.mapping != nil {
		pass := s.plan.NewPass(seams, writer.band == 0, power.threads, writer.writeTile)
		wanted = func(window image.Rectangle) bool { return pass.Wants(inImage(window)) }
		deliver = func(window image.Rectangle, samples []float32) error { return pass.Add(ctx, inImage(window), samples) }
	}
	return power.each(ctx, wanted, func(window image.Rectangle, samples []float32) error {
		defer r.Advance(window)
		if samples != nil {
			s.Channels[r.chosen()[writer.band]].Denoise(inImage(window), samples)
		}
		return deliver(window, samples)
	})
}
