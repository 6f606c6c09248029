package scene

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/stack"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/tile"
)

// StackModel is the Params of a model that takes several dates together: despeckle.Params. Only this module implements it.
type StackModel = tile.StackModel

// Stack names the files of several dates of one place. They must lie on one grid, and may differ in extent.
type Stack struct {
	// Inputs and Outputs have a file for each date, or for each polarisation of one. A file may also hold several dates as its bands.
	Inputs, Outputs []string
	// Mean, if it is set, is a .tif or .npy for the despeckled mean of the dates, with a band for each polarisation.
	Mean string
}

// ProcessStack filters the dates together, and returns what was found in each. Every output is written as by [Process].
// After an error, the outputs that were finished stay. Working files go beside the first output.
func ProcessStack(ctx context.Context, device compute.Device, model StackModel, dates Stack, options Options) ([][]Band, error) {
	spec, err := model.Stacking()
	if err != nil {
		return nil, err
	}
	if len(dates.Inputs) != len(dates.Outputs) || options.Stages != "" {
		return nil, errors.New("a stack needs an output for each input, and has no stages")
	}
	for i, output := range dates.Outputs {
		if err := outfile.Check(output, options.Overwrite, dates.Inputs...); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(append(dates.Outputs[:i:i], dates.Mean), func(other string) bool { return outfile.SameName(output, other) }) {
			return nil, fmt.Errorf("%s is named for two outputs", output)
		}
	}
	if results := stack.Results(ctx, dates.Inputs); results != nil {
		return nil, fmt.Errorf("%s: it is the result of a stack, and no date: leave it out", results[0])
	}
	engine, err := stack.Open(ctx, device, spec, dates.Inputs, options.forPipeline())
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	pooling := progress.Part(ctx, 0, 0.5)
	err = engine.Pool(progress.Part(ctx, 0, 0), stack.Pooling{
		Folder: filepath.Dir(dates.Outputs[0]), Mean: dates.Mean, Progress: func(fraction float64) { progress.Report(pooling, fraction) },
	})
	if err != nil {
		return nil, err
	}
	found := make([][]Band, len(dates.Inputs))
	for i, input := range dates.Inputs {
		part := progress.Step(progress.Part(ctx, 0.5, 1), i, len(found))
		result, err := run(part, engine.Engine, pipeline.Job{Input: input, Output: dates.Outputs[i]})
		if err != nil {
			return nil, err
		}
		found[i] = result.Bands
	}
	return found, nil
}
