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
		if outfile.CheckExtension(mean, ".npy") == nil && b.wouldFind(mean, inputs) {
			return usagef("--mean %s lies among the inputs, and a rerun could not tell a .npy from a date: put it elsewhere, or make it a .tif", mean)
		}
	}
	b.unwanted = func(inputs []string) []string {
		results := stack.Results(cmd.Context(), inputs)
		for _, path := range results {
			say(cmd, "left out, as the result of a stack and no date: %s", printable(path))
		}
		b.leftOut = append(b.leftOut, results...)
		return results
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
		if err := outfile.Check(mean, true, dates...); err != nil {
			return nil, err
		}
		opened, err = stack.Open(cmd.Context(), device, spec, dates, options)
		if errors.Is(err, stack.ErrOneDate) {
			return nil, usage(err)
		}
		if err != nil {
			return nil, err
		}
		return opened.Engine, b.pool(cmd, opened, mean)
	})
}

// wouldFind reports whether a file, once it is there, matches a glob or lies in a folder of inputs, and not in that of the outputs.
func (b *modelBatch) wouldFind(path string, inputs []string) bool {
	absolute := func(path string) string {
		full, _ := filepath.Abs(path) // If this fails, so does the batch.
		return full
	}
	holds := func(folder string) bool {
		within, err := filepath.Rel(absolute(folder), absolute(path))
		return err == nil && filepath.IsLocal(within)
	}
	return !holds(b.output) && slices.ContainsFunc(inputs, func(input string) bool {
		matches, _ := filepath.Match(absolute(input), absolute(path)) // A bad glob is refused later.
		return matches || holds(input)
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
		b.mean = &batch.Result{Output: mean, Status: batch.Skipped, Warning: warning}
		newBatchWatcher(cmd).Finished(*b.mean)
		mean = ""
	}
	if mean == "" && !slices.ContainsFunc(b.shard.Of(b.all), func(job batch.Job) bool { return wanted(job.Output) }) {
		return nil
	}
	bar := newProgressBar(cmd)
	if !b.dryRun {
		say(cmd, "pooling %d dates", dates.Dates())
	}
	folder := filepath.Clean(b.output)
	if !outfile.IsFolder(b.output) {
		folder = filepath.Dir(folder)
	}
	err := dates.Pool(cmd.Context(), stack.Pooling{Folder: folder, Mean: mean, Depth: b.depth(), Progress: bar.Progress})
	bar.clear()
	switch {
	case err != nil || mean == "":
	case b.dryRun:
		b.mean = &batch.Result{Output: mean, Status: batch.Pending}
	default:
		b.mean = &batch.Result{Output: mean, Status: batch.Done}
		say(cmd, "wrote %s", mean)
	}
	return cmp.Or(err, cmd.Context().Err())
}
