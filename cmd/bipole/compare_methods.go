package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/compare"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/models/despeckle"
)

const (
	enhanceMethod = "enhance"
	clearMethod   = "clear" // short for enhance:preset=clear
	mostMethods   = 36
)

// parseMethods reads words such as lee:window=5.
func parseMethods(words []string, common despeckle.Params) ([]compare.Method, error) {
	if len(words) == 0 || len(words) > mostMethods {
		return nil, usagef("--methods names %d methods: give from 1 to %d", len(words), mostMethods)
	}
	methods := make([]compare.Method, len(words))
	for i, word := range words {
		word = strings.ToLower(strings.TrimSpace(word))
		parts := strings.Split(word, ":")
		var err error
		switch common.Filter = parts[0]; parts[0] {
		case enhanceMethod:
			methods[i], err = enhancing(common.Looks, parts[1:])
		case clearMethod:
			methods[i], err = enhancing(common.Looks, append(parts[1:], "preset=clear"))
		default:
			methods[i], err = despeckling(common, parts[1:])
		}
		if err != nil {
			return nil, usagef("method %q: %w", word, err)
		}
		methods[i].Name = word
	}
	return methods, nil
}

func despeckling(p despeckle.Params, assignments []string) (compare.Method, error) {
	if err := param.Set(&p, assignments...); err != nil {
		return compare.Method{}, err
	}
	spec, err := p.Tiling()
	if err == nil {
		err = refuseUnused(spec, "filter", p.Filter, assignments...)
	}
	run := func(ctx context.Context, device compute.Device, intensity compute.Image) (compute.Image, error) {
		return despeckle.Filter(ctx, device, intensity, p)
	}
	return compare.Method{Parameters: spec.Settings, Calibrated: true, Run: run}, err
}

func enhancing(looks float64, assignments []string) (compare.Method, error) {
	p := bcs.Defaults()
	p.Looks = looks
	if err := param.Set(&p, assignments...); err != nil {
		return compare.Method{}, err
	}
	spec, err := p.Tiling()
	if err == nil {
		err = refuseUnused(spec, "preset", p.Preset, assignments...)
	}
	run := func(ctx context.Context, device compute.Device, intensity compute.Image) (compute.Image, error) {
		return bcs.Enhance(ctx, device, stimuli.Amplitude(intensity), p)
	}
	return compare.Method{Parameters: spec.Settings, Run: run}, err
}

// estimateLooks says and returns what a despeckler's plan finds.
func estimateLooks(cmd *cobra.Command, spec tile.Spec, survey tile.Survey) (looks float64, err error) {
	plan := spec.Plan(survey)
	say(cmd, "looks: %s", plan.Found["looks"])
	_, err = fmt.Sscan(plan.Found["looks"], &looks)
	return looks, err
}
