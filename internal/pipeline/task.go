package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"sync"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/raster"
)

// Shares of a file's progress. The rest is its commit.
const surveyShare, tilesShare = 0.1, 0.89

// Task is one job under way.
type Task struct {
	Job
	Engine *Engine
	Report Report

	input  *Input
	output *Output

	inputTurn, outputTurn, deviceTurn hold

	lock             sync.Mutex
	surveyed, passed float64 // shares of the pixels of all bands
}

func (e *Engine) newTask(job Job) *Task { return &Task{Job: job, Engine: e} }

func (t *Task) run(ctx context.Context) error {
	e := t.Engine
	if err := cmp.Or(ctx.Err(), outfile.CheckExtension(t.Output, outfile.RasterExtensions...)); err != nil {
		return err
	}
	if e.Options.Size > 0 && !IsPicture(t.Output) {
		return fmt.Errorf("only a PNG is made to a size, and %s is none", t.Output)
	}
	if err := t.awaitInput(ctx); err != nil {
		return err
	}
	defer t.inputTurn.release()
	defer t.outputTurn.release()
	defer t.deviceTurn.release()

	opened, err := e.work.Open(ctx, t)
	if err != nil {
		return err
	}
	closeInput := sync.OnceFunc(func() { opened.Close() })
	defer closeInput()
	t.input, opened.onSurvey = opened.Input, t.advanceSurvey
	written := e.shrunk(opened.Grid)
	t.Report = Report{Width: written.Width, Height: written.Height}
	if err := e.CheckOutput(t.Output, opened.Grid, opened.Files()); err != nil || t.Depth == HeadersOnly {
		return err
	}

	if err := t.awaitPixels(ctx); err != nil {
		return err
	}
	defer func() { t.output.Abort() }()
	if err := opened.Run(ctx); err != nil {
		return err
	}
	t.deviceTurn.release()
	if t.Depth == FullRun {
		if err := opened.Verify(ctx); err != nil {
			return err
		}
	}
	closeInput()
	t.inputTurn.release()
	if err := t.output.Commit(ctx); err != nil {
		return err
	}
	if t.Progress != nil {
		t.Progress(1)
	}
	return nil
}

// CreateOutput waits for the task's turn, and starts its output and any stages, with a record of the bands in its report.
func (t *Task) CreateOutput(ctx context.Context, grid raster.Info, contents []Content, stages ...string) (*Output, error) {
	if err := t.awaitOutput(ctx, grid, 1+len(stages)); err != nil {
		return nil, err
	}
	made := t.Engine.Record(t.Input)
	made.Files, made.Stages = t.input.Files(), stages
	for _, b := range t.Report.Bands {
		made.Bands = append(made.Bands, b.recorded())
	}
	var err error
	t.output, err = t.Engine.CreateOutput(Target{Path: t.Output, StageFolder: t.Stages, Grid: grid, Contents: contents, Record: made}, t.Depth)
	return t.output, err
}

// Note adds a band to the report.
func (t *Task) Note(b Band) { t.Report.Bands = append(t.Report.Bands, b) }

// TellBands tells the job's listener of the report's bands.
func (t *Task) TellBands() {
	if t.Surveyed == nil {
		return
	}
	for _, b := range t.Report.Bands {
		t.Surveyed(b)
	}
}

// Advance counts a window of one band as done.
func (t *Task) Advance(window image.Rectangle) { t.advance(&t.passed, window, t.input.Kept) }

func (t *Task) advanceSurvey(window image.Rectangle) { t.advance(&t.surveyed, window, t.input.Window) }

func (t *Task) advance(share *float64, window, all image.Rectangle) {
	if t.Progress == nil {
		return
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	area := func(r image.Rectangle) float64 { return float64(r.Dx()) * float64(r.Dy()) }
	*share = min(*share+area(window)/area(all)/float64(len(t.input.Chosen)), 1)
	t.Progress(surveyShare*max(t.surveyed, t.passed) + tilesShare*t.passed)
}
