// Package despeckle removes speckle from SAR images and keeps their calibration:
// the result is backscatter in the input's units.
//
// The default is a boundary-gated filling-in of the intensity. Beside it stand the filters
// of Orfeo ToolBox and SNAP, and those that Mingolla, Ross and Grossberg compare with.
//
// [Filter] works on an image in memory. Package scene streams files of any size through [Params].
package despeckle

import (
	"context"
	"maps"
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle/internal/classic"
	"github.com/bipole/bipole/models/internal/looks"
)

// Filter despeckles one plane of intensity, and returns intensity. NaN is no-data, in both images.
func Filter(ctx context.Context, device compute.Device, intensity compute.Image, p Params) (compute.Image, error) {
	filtered, _, err := tiler.InMemory(ctx, device, p, intensity, band.Intensity, false)
	return filtered, err
}

// Tiling checks the parameters, and lets package scene stream files through them.
func (p Params) Tiling() (tile.Spec, error) {
	p, f, err := p.resolve()
	if err != nil {
		return tile.Spec{}, err
	}
	spec := tile.Spec{
		Name: "despeckle", Settings: param.Values(p), Reads: f.reads, Calibrated: true, Signed: f.has("noise"),
		Halo: f.halo(p), Estimator: p.estimator(f),
	}
	maps.DeleteFunc(spec.Settings, func(name, _ string) bool { return name != "filter" && !f.has(name) })
	if p.Joint {
		spec.Joint, spec.Settings["joint"] = p.fill().Jointly, "true"
		spec.Estimator.Name, spec.Estimator.Joint = spec.Estimator.Name+", joint", true
	}
	spec.Plan = func(survey tile.Survey) tile.Plan {
		plan := p.plan(f, survey)
		plan.Scale = survey.ScaleOf()
		if survey.Mean == 0 { // black has no speckle, and no scale for grey levels
			plan.Build = func(values, _ *op.Image) tile.Result { return tile.Result{Output: op.Map(values.Shape, values.At())} }
		}
		return plan
	}
	return spec, nil
}

func (p Params) plan(f filter, survey tile.Survey) tile.Plan {
	if f.build == nil {
		own := p.fill().For(survey)
		build := func(values, valid *op.Image) tile.Result { return tile.Result{Output: own.Build(values, valid)} }
		return tile.Plan{Halo: own.Halo(), Found: own.Found, Notices: own.Notices, Build: build}
	}
	m := measured{bright: min(survey.Estimates[targetLevel]/survey.ScaleOf(), math.MaxFloat32)}
	if f.has("looks") {
		speckle, known := looks.From(survey.Estimates)
		m.Finding = looks.Choose(speckle, known, p.Looks)
	}
	build := func(values, valid *op.Image) tile.Result {
		return tile.Result{Output: f.build(classic.Band{Values: values, Valid: valid}, p, m)}
	}
	return tile.Plan{Halo: f.halo(p), Found: m.Found, Notices: m.Notices, Build: build}
}
