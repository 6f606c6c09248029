package texture

import (
	"context"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/vision/gabor"
	"github.com/bipole/bipole/internal/vision/membrane"
	"github.com/bipole/bipole/models/texture/internal/regions"
)

const (
	// lastKappa leaves a boundary under 1% of its height one node away.
	lastKappa     = 0.1
	roundsInStage = 3
)

// membranes is the model between its stages. All its images are on the lattice.
type membranes struct {
	Params
	device                compute.Device
	spectrum, tone, alpha compute.Image
	features, pixels      compute.Image // as in regions.Evidence; spectrum and tone are planes of the features
	metric                membrane.Metric
	valid                 compute.Image
	masked                bool
	state, spare          []compute.Image // as in membrane.State
	stage                 *op.Program
}

func (m *membranes) system(spectrum, tone, valid *op.Image) membrane.System {
	s := membrane.System{
		Coupling:    membrane.Coupling{Scale: m.GammaScale, Orientation: m.GammaOrientation},
		Field:       membrane.Field{Lambda: m.Lambda},
		Metric:      m.withLevel(m.metric, 1),
		Competition: m.Competition,
		Spectrum:    spectrum, Tone: tone,
	}
	if m.masked {
		s.Field.Valid = valid
	}
	return s
}

// start measures the image, and smooths the membranes without any boundary.
func (p Params) start(ctx context.Context, device compute.Device, image, valid compute.Image, masked bool) (*membranes, error) {
	m := &membranes{Params: p, device: device, masked: masked}
	out, err := hostimage.Evaluate(progress.Step(ctx, 0, 2), device, func(in []*op.Image) []*op.Image {
		var pixels *op.Image
		if masked {
			pixels = in[1]
		}
		s := p.sense(in[0], pixels)
		nodes := op.Map(s.brightness.Shape, op.K(1))
		if masked {
			nodes = op.Map(nodes.Shape, op.K(0).Less(s.coverage.At()))
		}
		spectrum, tone := s.measure()
		features := regions.Join(spectrum, tone)
		within, between := variation(features, s.coverage)
		return []*op.Image{features, s.pixels, nodes, within, between}
	}, image, valid)
	if err != nil {
		return nil, err
	}
	m.features, m.pixels, m.valid = out[0], out[1], out[2]
	m.spectrum, m.tone = planes(m.features, 0, gabor.Channels), planes(m.features, gabor.Channels, m.features.Planes)
	if p.Weigh {
		if m.metric, err = p.fitMetric(out[3], out[4], m.valid); err != nil {
			return nil, err
		}
	}
	out, err = hostimage.Evaluate(progress.Step(ctx, 1, 2), device, func(in []*op.Image) []*op.Image {
		system := m.system(in[0], in[1], in[2])
		// The level counts for half in the price, or fields that lie close together would hide each other's borders.
		return append(system.Start().Images(), p.price(p.withLevel(m.metric, 0.5).Apply(in[0], in[1]), system.Field.Valid))
	}, m.spectrum, m.tone, m.valid)
	if err != nil {
		return nil, err
	}
	m.state, m.alpha = out[:3], out[3]
	m.stage = hostimage.Graph(m.buildStage).Program(m.stageInputs(1)...)
	m.spare = hostimage.Allocate(m.stage.Outputs)
	return m, nil
}

// planes shares the samples of m.
func planes(m compute.Image, first, end int) compute.Image {
	m.Planes, m.Pix = end-first, m.Pix[first*m.Width*m.Height:end*m.Width*m.Height]
	return m
}

func (m *membranes) stageInputs(kappa float64) []compute.Image {
	width := compute.Image{Width: 1, Height: 1, Planes: 1, Pix: []float32{float32(kappa)}}
	return append([]compute.Image{m.spectrum, m.tone, m.valid, m.alpha, width}, m.state...)
}

// buildStage takes what stageInputs gives.
func (m *membranes) buildStage(in []*op.Image) []*op.Image {
	system := m.system(in[0], in[1], in[2])
	system.Field.Alpha, system.Field.Kappa = in[3].At().Max(op.K(1e-20)), in[4].At()
	state := membrane.State{Spectrum: in[5], Tone: in[6], Boundary: in[7]}
	for range roundsInStage {
		state = system.Descend(state)
	}
	return state.Images()
}

// relax runs one stage.
func (m *membranes) relax(ctx context.Context, kappa float64) error {
	_, err := m.device.Run(ctx, m.stage, m.stageInputs(kappa), m.spare)
	m.state, m.spare = m.spare, m.state
	return err
}

// closeAlong starts the boundaries afresh from the borders of regions, where it makes them
// all but free. Within a region the price rises, since its variation is now known to be texture.
func (m *membranes) closeAlong(ctx context.Context, borders compute.Image) error {
	const onBorder, within = 1e-5, 10
	for i, border := range borders.Pix {
		m.alpha.Pix[i] *= border*onBorder + (1-border)*within
	}
	var err error
	m.state, err = hostimage.Evaluate(ctx, m.device, func(in []*op.Image) []*op.Image {
		return m.system(in[0], in[1], in[2]).Settle(membrane.State{Spectrum: in[3], Tone: in[4], Boundary: in[5]}).Images()
	}, m.spectrum, m.tone, m.valid, m.state[0], m.state[1], borders)
	if err != nil {
		return err
	}
	return m.relax(ctx, lastKappa)
}

func (m *membranes) maskedBoundary() compute.Image {
	boundary := m.state[2]
	boundary.Pix = slices.Clone(boundary.Pix)
	hostimage.ApplyMask(boundary, m.valid)
	return boundary
}

func (m *membranes) evidence() regions.Evidence {
	return regions.Evidence{Features: m.features, Pixels: m.pixels, Boundary: m.maskedBoundary(), Unit: m.unit(), Backscatter: m.Backscatter}
}

// enlargedBoundary is l at each pixel of the mask.
func (m *membranes) enlargedBoundary(ctx context.Context, valid compute.Image) (compute.Image, error) {
	out, err := hostimage.Evaluate(ctx, m.device, func(in []*op.Image) []*op.Image {
		grown := op.Grow(in[0], m.Spacing, op.Tent, hostimage.Shape(valid))
		return []*op.Image{op.Map(grown.Shape, grown.At().Clamp(0, 1))}
	}, m.state[2])
	if err != nil {
		return compute.Image{}, err
	}
	hostimage.ApplyMask(out[0], valid)
	return out[0], nil
}
