package pipeline

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/raster"
)

// FilesBehind lists the files on disk that an input is read from. It reads no more pixels than it must.
func FilesBehind(ctx context.Context, input string, options raster.ReadOptions) ([]string, error) {
	options.Window = infile.HeaderWindow
	reader, err := raster.OpenContext(ctx, input, options)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Files(), nil
}

func (e *Engine) filesBehind(ctx context.Context, job Job) ([]string, error) {
	opened, err := e.work.Open(ctx, e.newTask(Job{Input: job.Input, Joined: job.Joined, Depth: HeadersOnly}))
	if err != nil {
		return nil, err
	}
	defer opened.close()
	return opened.files(), nil
}

// DependOn makes every output depend on some files beside its own input's, as they are now. Call it before any job.
func (e *Engine) DependOn(files []string) { e.pooled = record.State(files) }

// Inspect looks at an output that is already there, and says how it differs from what the job would make.
func (e *Engine) Inspect(ctx context.Context, job Job) (warning string, err error) {
	reader, err := raster.OpenContext(ctx, job.Output, raster.ReadOptions{})
	if err != nil {
		return "", fmt.Errorf("%s: its output is there, but cannot be read; --overwrite replaces it: %w", job.Input, err)
	}
	defer reader.Close()
	if outfile.CheckExtension(job.Output, ".tif", ".tiff") != nil && record.Command(reader.Info().Metadata) == "" {
		return "it does not record how it was made", nil
	}
	metadata, wanted := reader.Info().Metadata, e.Record(job.Input)
	var unreadable error
	if job.Input != "" { // the mean of a stack has no one input
		wanted.Files, unreadable = e.filesBehind(ctx, job)
	}
	warning = wanted.Difference(metadata)
	switch {
	case warning != "":
	case unreadable != nil:
		warning = fmt.Sprintf("its input can no longer be read (%v)", unreadable)
	case job.Stages != "" && !hasStages(job.Stages, record.Stages(metadata)):
		warning = "its stages are not all in " + job.Stages
	case e.work.Sidecar != nil && !exists(e.work.Sidecar(job.Output)):
		warning = "it lacks " + e.work.Sidecar(job.Output)
	}
	return strings.ToValidUTF8(warning, "?"), ctx.Err()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// hasStages reports whether a folder holds the stages that a record names, or any file if it names none.
func hasStages(folder string, stages []string) bool {
	for _, stage := range stages {
		if !exists(stagePath(folder, stage)) {
			return false
		}
	}
	entries, _ := os.ReadDir(folder) // One that cannot be read holds nothing.
	return len(entries) > 0
}
