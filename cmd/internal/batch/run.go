package batch

import (
	"context"
	"errors"
	"io/fs"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
)

// Status is what became of a job.
type Status string

// The statuses.
const (
	Done    Status = "done"
	Skipped Status = "skipped" // its output was there
	Failed  Status = "failed"
	Pending Status = "pending" // in a dry run, or after an interruption
)

// Result is the outcome of a job. Its JSON is part of the command's output.
type Result struct {
	Input   string   `json:"input"`
	Joined  []string `json:"joined,omitempty"`
	Output  string   `json:"output,omitempty"`
	Status  Status   `json:"status"`
	Error   string   `json:"error,omitempty"`
	Err     error    `json:"-"` // what Error tells of
	Warning string   `json:"warning,omitempty"`
	Seconds float64  `json:"seconds,omitzero"`
	pipeline.Report
}

// absentInput is the error of a job whose input is not there.
type absentInput struct{}

func (absentInput) Error() string { return "no such file or folder" }
func (absentInput) Unwrap() error { return fs.ErrNotExist }

// Fail gives the result its error.
func (r *Result) Fail(err error) {
	r.Status, r.Err, r.Error = Failed, err, gdalname.Redact(err.Error())
}

// Watcher hears how a batch is going, one call at a time. It hears of a file's bands and of its end with no other file between.
type Watcher interface {
	Surveyed(input string, band pipeline.Band)
	Progress(fraction float64) // of the whole batch
	Finished(Result)
}

// Batch is jobs and what to do with them.
type Batch struct {
	Jobs      []Job
	Engine    *pipeline.Engine
	Overwrite bool
	Depth     pipeline.Depth // short of the whole, it only finds what is skipped or cannot be done
	Watcher   Watcher

	lock     sync.Mutex
	progress float64 // in jobs
}

// Run works through the jobs in order, a few at once, until ctx is done. A failure stops only its own job.
func (b *Batch) Run(ctx context.Context) []Result {
	results := make([]Result, len(b.Jobs))
	var group errgroup.Group
	group.SetLimit(pipeline.FilesUnderWay())
	for i, job := range b.Jobs {
		results[i] = Result{Input: gdalname.Public(job.Input), Joined: job.Joined, Output: job.Output, Status: Pending}
		if ctx.Err() == nil {
			group.Go(func() error {
				b.do(ctx, job, &results[i])
				return nil
			})
		}
	}
	_ = group.Wait() // failures are in the results
	return results
}

func (b *Batch) do(ctx context.Context, job Job, result *Result) {
	var reached float64
	advance := func(fraction float64) {
		b.lock.Lock()
		defer b.lock.Unlock()
		b.progress, reached = b.progress+fraction-reached, fraction
		b.Watcher.Progress(b.progress / float64(len(b.Jobs)))
	}
	var untold []pipeline.Band // wait for the file's end, since another file is under way
	work := pipeline.Job{Input: job.Input, Joined: job.Joined, Output: job.Output, Stages: job.Stages, Depth: b.Depth, Progress: advance}
	work.Surveyed = func(band pipeline.Band) {
		if len(b.Jobs) > 1 {
			untold = append(untold, band)
		} else {
			b.Watcher.Surveyed(job.Input, band)
		}
	}

	err := job.Err
	switch {
	case err != nil:
	case errors.Is(outfile.Check(job.Output, b.Overwrite), fs.ErrExist):
		result.Status = Skipped
		result.Warning, err = b.Engine.Inspect(ctx, work)
	default:
		start := time.Now()
		result.Report, err = b.Engine.Run(ctx, work)
		if err == nil && b.Depth == pipeline.FullRun {
			result.Status, result.Seconds = Done, time.Since(start).Seconds()
		}
	}
	if err != nil && job.Err == nil && ctx.Err() != nil {
		result.Status = Pending
		return
	}
	if err != nil {
		result.Fail(err)
	}
	advance(1)
	b.lock.Lock()
	defer b.lock.Unlock()
	for _, band := range untold {
		b.Watcher.Surveyed(job.Input, band)
	}
	b.Watcher.Finished(*result)
}
