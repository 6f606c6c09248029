// Package sar reproduces Mingolla, Ross and Grossberg (1999) on a generated scene or on the user's.
package sar

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/membrane"
	"github.com/bipole/bipole/models/bcs"
)

func init() {
	reproduce.Register("sar",
		reproduce.Part{Name: "scene", UsesInput: true, Run: onScene},
		reproduce.Part{Name: "normalisation", Run: normalisation},
		reproduce.Part{Name: "completion", Run: completion},
		reproduce.Part{Name: "convergence", Run: convergence},
	)
}

// enhanced is M, and each stage's picture by its name.
type enhanced struct {
	output compute.Image
	stages map[string]compute.Image
}

func (e enhanced) stage(name string, scale int) compute.Image {
	return e.stages[fmt.Sprint(name, scale)]
}

func enhance(ctx context.Context, r *reproduce.Run, amplitude compute.Image, settings ...string) (e enhanced, err error) {
	p := bcs.Defaults()
	if err = param.Set(&p, settings...); err == nil {
		e.output, e.stages, err = tiler.InMemory(ctx, r.Device, p, amplitude, band.Amplitude, true)
	}
	return e, err
}

// scene is the image under study, what the model makes of it, and the places where it is measured.
type scene struct {
	enhanced
	ungrouped            enhanced // without bipoles
	amplitude, logarithm compute.Image
	mean                 float64
	flat                 []image.Rectangle
	edges                []quality.Edge
}

func onScene(ctx context.Context, r *reproduce.Run) (err error) {
	s := &scene{}
	if r.Input != nil {
		s.amplitude = quality.Map(*r.Input, func(v float64) float64 { return max(v, 0) })
	} else {
		_, speckled := stimuli.Scene(stimuli.LandscapeSide, stimuli.LandscapeSide, 1, 1)
		s.amplitude = stimuli.Amplitude(speckled)
	}
	data, _ := quality.Pairs(s.amplitude, s.amplitude)
	s.mean = stat.Mean(data, nil)
	s.logarithm = quality.Map(s.amplitude, func(v float64) float64 { return math.Log(max(v/s.mean, 1e-3)) })
	if s.flat, s.edges = quality.FlatBlocks(s.logarithm), quality.FindEdges(s.logarithm); len(s.flat) == 0 || len(s.edges) == 0 {
		return errors.New("the input is too small, empty or flat to measure: it needs a speckled area of 32x32 pixels")
	}
	if s.enhanced, err = enhance(ctx, r, s.amplitude); err != nil {
		return err
	}
	if s.ungrouped, err = enhance(ctx, r, s.amplitude, noBipoles); err != nil {
		return err
	}
	s.drawStages(r)
	for _, part := range []func(context.Context, *reproduce.Run) error{s.speckle, s.claimStages, s.salience, s.enlargeBoundaries, s.gating, s.rivals} {
		if err := part(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// clarity is the contrast across the scene's strongest edges, over the standard deviation
// in its flattest blocks. No gain or offset changes it, so unlike pictures can be compared.
func (s *scene) clarity(m compute.Image) float64 {
	return quality.Contrast(m, s.edges) / quality.OverBlocks(m, s.flat, func(samples []float64) float64 { return stat.StdDev(samples, nil) })
}

// blurred is a Gaussian blur that keeps no-data out.
func blurred(ctx context.Context, r *reproduce.Run, m compute.Image, sigma float64) (compute.Image, error) {
	values, valid, _ := hostimage.SplitMask(m)
	out, err := hostimage.Evaluate(ctx, r.Device, func(in []*op.Image) []*op.Image {
		return []*op.Image{membrane.Mean(in[0], in[1], sigma, sigma)}
	}, values, valid)
	if err != nil {
		return compute.Image{}, err
	}
	hostimage.ApplyMask(out[0], valid)
	return out[0], nil
}

// speckle asks for what no blur gives: less noise and edges as sharp. A sharp edge is one that a further blur weakens much.
func (s *scene) speckle(ctx context.Context, r *reproduce.Run) error {
	ungated, err := enhance(ctx, r, s.amplitude, "epsilon=0")
	if err != nil {
		return err
	}
	type look struct{ clarity, sharpness float64 }
	var looks [3]look
	for i, m := range []compute.Image{s.logarithm, s.output, ungated.output} {
		soft, err := blurred(ctx, r, m, 2)
		if err != nil {
			return err
		}
		looks[i] = look{s.clarity(m), quality.Contrast(m, s.edges) / quality.Contrast(soft, s.edges)}
	}
	reproduce.Controlled(r, "speckle", "Noise is reduced while boundaries stay sharp (Fig. 1)",
		looks[1], "with boundaries that stop nothing", looks[2], func(l look) (bool, string) {
			kept := l.sharpness / looks[0].sharpness
			return l.clarity > 5*looks[0].clarity && kept > 0.8,
				fmt.Sprintf("edge contrast over noise is %.2f, from %.2f in the input's logarithm, and edges keep %.0f%% of their sharpness", l.clarity, looks[0].clarity, 100*kept)
		})
	r.Claims[len(r.Claims)-1].Measured += fmt.Sprintf("; without bipoles the first figure is %.2f", s.clarity(s.ungrouped.output))
	return nil
}

func quantiles(m compute.Image, shares ...float64) []float64 {
	data, _ := quality.Pairs(m, m)
	slices.Sort(data)
	values := make([]float64, len(shares))
	for i, share := range shares {
		values[i] = stat.Quantile(share, stat.Empirical, data, nil)
	}
	return values
}

// greyLevels is how many of 256 the middle 90% of the pixels take, on a display that clips nothing.
func greyLevels(m compute.Image) float64 {
	q := quantiles(m, 0, 0.05, 0.95, 1)
	return 256 * (q[2] - q[1]) / (q[3] - q[0])
}

func (s *scene) claimStages(ctx context.Context, r *reproduce.Run) error {
	before, after := greyLevels(s.amplitude), greyLevels(s.output)
	r.Claim("range", "The scene's dynamic range is compressed for display (Fig. 1)", after > 2*before,
		"without clipping, the middle 90%% of pixels span %.0f grey levels, against %.0f in the input", after, before)

	unfilled, err := enhance(ctx, r, s.amplitude, "scales=0", "delta=0")
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "small-scale", "The small scale alone already enhances the image (Figs. 4 and 6)",
		s.enhanced, "without filling-in", unfilled, func(e enhanced) (bool, string) {
			clarity := s.clarity(e.stage("surface", 0))
			return clarity > s.clarity(s.logarithm), fmt.Sprintf("edge contrast over noise is %.1f, from %.1f in the input's logarithm", clarity, s.clarity(s.logarithm))
		})

	var roughness [3]float64
	for scale := range 3 {
		roughness[scale] = 1 / s.clarity(s.stage("surface", scale))
	}
	r.Claim("scales", "The larger scales are smoother than the small one (Fig. 5)", max(roughness[1], roughness[2]) < roughness[0],
		"noise over edge contrast is %.3f, from small to large", roughness)
	return nil
}
