// Package bcs enhances SAR images with the Boundary Contour System and Feature
// Contour System of Mingolla, Ross and Grossberg (Neural Networks 12, 1999).
//
// At each of three scales, local contrast is normalised, boundaries are found and
// completed by bipole cells, and the contrast fills in between the boundaries.
// The result is a picture for the eye, not backscatter. The preset "clear" keeps those three
// ideas, with boundaries that know the scene's speckle and a surround that bright targets do not swamp.
//
// [Enhance] works on an image in memory. Package scene streams files of any size through [Params].
package bcs

import (
	"cmp"
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/fill"
	"github.com/bipole/bipole/models/internal/looks"
)

// Enhance returns the picture of one plane of amplitude: the paper's M, or that of the preset clear. NaN is no-data, in both images.
func Enhance(ctx context.Context, device compute.Device, amplitude compute.Image, p Params) (compute.Image, error) {
	enhanced, _, err := tiler.InMemory(ctx, device, p, amplitude, band.Amplitude, false)
	return enhanced, err
}

// advice says when the paper's boundary cells will take speckle for edges.
func advice(estimates tile.Estimates) []string {
	if speckle, known := looks.From(estimates); !known || speckle.Looks >= 2 {
		return nil
	}
	return []string{"under two looks the paper's model leaves fields mottled: try --preset clear"}
}

// Tiling checks the parameters, and lets package scene stream files through them.
func (p Params) Tiling() (tile.Spec, error) {
	p.Preset = cmp.Or(p.Preset, paperPreset)
	if err := p.check(); err != nil {
		return tile.Spec{}, err
	}
	if p.Preset == clearPreset {
		return tile.Spec{
			Name: "enhance", Settings: p.settings(), Reads: tile.Intensity, Signed: true,
			Halo: fill.WidestHalo, Estimator: p.clearFill().Estimator(), Plan: p.clearPlan,
		}, nil
	}
	const patchesForAdvice = 3
	network := newNetwork(p)
	return tile.Spec{
		Name: "enhance", Settings: p.settings(), Reads: tile.Amplitude,
		Halo: p.halo(), Estimator: looks.Estimator(tile.Amplitude, patchesForAdvice),
		Plan: func(survey tile.Survey) tile.Plan {
			return tile.Plan{Halo: p.halo(), Scale: cmp.Or(p.Level, survey.ScaleOf()), Notices: advice(survey.Estimates), Build: network.build}
		},
	}, nil
}
