package main

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/stack"
	"github.com/bipole/bipole/internal/tile"
)

// runStack takes the inputs as the dates of one place. mean is a file for their mean, or empty.
func (b *modelBatch) runStack(cmd *cobra.Command, inputs []string, model tile.StackModel, mean string) error {
	spec, err := model.Stacking()
	if err != nil {
		return usage(err)
	}
	if b.stages != "" {
		return usagef("a stack has no stages to write")
	}
	if b.survey.given() {
		return usagef("a stack measures its dates against each other: leave out --survey and --save-survey")
	}
	if mean != "" {
		if err := stack.CheckMeanName(mean); err != nil {
			return usage(err)
		}
	}
	var opened *stack.Stack
	defer func() {
		if opened != nil {
			opened.Close()
		}
	}()
	return b.runEngine(cmd, inputs, true, func(device compute.Device, options pipeline.Options) (_ *pipeline.Engine, err error) {
		var dates []string
		for _, job := range b.all {
			if job.Err != nil { // every date's result depends on all the others
				return nil, job.Err
			}
			if mean != "" && outfile.SameName(mean, job.Output) {
				return nil, usagef("--mean is %s, which is the output of %s too", mean, job.Input)
			}
			dates = append(dates, job.Input)
		}
		if len(dates) < 2 {
			return nil, usagef("--stack needs at least two dates, and there is %d", len(dates))
		}
		if opened, err = stack.Open(cmd.Context(), device, spec, dates, options); err != nil {
			return nil, err
		}
		return opened.Engine, b.pool(cmd, opened, mean)
	})
}

// pool pools the dates, unless nothing is left for this shard to write. The first shard writes the mean.
func (b *modelBatch) pool(cmd *cobra.Command, dates *stack.Stack, mean string) error {
	wanted := func(output string) bool { return !errors.Is(outfile.Check(output, b.overwrite), fs.ErrExist) }
	if b.shard.Index > 0 {
		mean = ""
	}
	if mean != "" && !wanted(mean) {
		warning, err := dates.Inspect(cmd.Context(), pipeline.Job{Output: mean})
		if err != nil {
			return err
		}
		newBatchWatcher(cmd).Finished(batch.Result{Output: mean, Status: batch.Skipped, Warning: warning})
		mean = ""
	}
	if mean == "" && !slices.ContainsFunc(b.shard.Of(b.all), func(job batch.Job) bool { return wanted(job.Output) }) {
		return nil
	}
	bar := newProgressBar(cmd)
	if !b.dryRun {
		say(cmd, "pooling %d dates", len(b.all))
	}
	err := dates.Pool(cmd.Context(), stack.Pooling{Folder: filepath.Clean(b.output), Mean: mean, Depth: b.depth(), Progress: bar.Progress})
	bar.clear()
	if err == nil && mean != "" && !b.dryRun {
		say(cmd, "wrote %s", mean)
	}
	return cmp.Or(err, cmd.Context().Err())
}
