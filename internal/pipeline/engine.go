// Package pipeline is what every job on files shares: the memory budget, the files' turns,
// what an input and an output are, and the report. Each job has a package below this one.
package pipeline

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"strconv"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Work is what an engine does to each input.
type Work struct {
	Command  string
	Settings map[string]string // all that changes the result, beside the options
	Model    *tile.Spec        // or nil, if no device computes
	// Sidecar, if it is set, names the file that describes an output. The work gives its text to [Output.Describe].
	Sidecar func(output string) string
	// Open reads a task's input as far as it must to know the output's grid.
	Open func(context.Context, *Task) (Opened, error)
}

// Opened is an input that is ready for its work. The engine closes it.
type Opened struct {
	*Input
	More []*Input    // those that are joined to it in one output
	Grid raster.Info // of the output
	// Run makes the output through [Task.CreateOutput]. The engine commits it.
	Run func(context.Context) error
}

func (o Opened) inputs() []*Input { return append([]*Input{o.Input}, o.More...) }

func (o Opened) files() (files []string) {
	for _, in := range o.inputs() {
		files = append(files, in.Files()...)
	}
	return files
}

func (o Opened) close() {
	for _, in := range o.inputs() {
		in.Close()
	}
}

// Job is one file's paths, and who hears of it. The functions may be nil, and are called one at a time.
type Job struct {
	Input, Output string
	Joined        []string // the slices that follow Input in a mosaic
	Stages        string   // a folder for the model's stages, or empty
	Depth         Depth
	Surveyed      func(Band)
	Progress      func(fraction float64)
}

// Depth is how much of a job is done.
type Depth int

// The depths.
const (
	FullRun     Depth = iota
	DryRun            // reads, surveys and plans, so as to refuse what a run would, but computes and writes nothing
	HeadersOnly       // refuses only what needs no pixels and no device to tell
)

// Engine does the same work on any number of files.
type Engine struct {
	Options Options
	Budget  Budget

	work     Work
	settings map[string]string
	pooled   string              // see DependOn
	tiles    *semaphore.Weighted // holds the files together to Budget.Tiles
	turns    turns
	streams  atomic.Int32 // the bands whose tiles are under way
}

// NewEngine checks the options.
func NewEngine(work Work, options Options) (*Engine, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	total := options.Memory
	if total == 0 {
		total = DefaultMemory()
	}
	b := NewBudget(total)
	options.Read.Memory, options.Write.Memory = b.Reader, b.Writer
	options.Write.Threads = min(cmp.Or(options.Write.Threads, runtime.GOMAXPROCS(0)), 1+int(b.Coders/coderBytes))
	e := &Engine{Options: options, Budget: b, work: work, settings: options.settings(), tiles: semaphore.NewWeighted(b.Tiles), turns: newTurns(b)}
	maps.Copy(e.settings, work.Settings)
	return e, nil
}

// Record is what an output made from input would say of itself, but for what is found in its bands.
func (e *Engine) Record(input string) record.Record {
	write := e.Options.Write
	options := map[string]string{"compress": string(cmp.Or(write.Compression, raster.Deflate)), "cog": strconv.FormatBool(write.COG)}
	if e.Options.Tile != 0 {
		options["tile"] = strconv.Itoa(e.Options.Tile)
	}
	return record.Record{Command: e.work.Command, Parameters: e.settings, Options: options, Source: input, Pooled: e.pooled}
}

// Run makes one output, and its folder if need be. After an error no new file is left.
func (e *Engine) Run(ctx context.Context, job Job) (Report, error) {
	t := e.newTask(job)
	if err := t.run(ctx); err != nil {
		return Report{}, infile.Blame(job.Input, err)
	}
	return t.Report, nil
}
