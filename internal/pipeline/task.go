package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"sync"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// Shares of a file's progress. The rest is its commit.
const surveyShare, tilesShare = 0.1, 0.89

// Task is one job under way.
type Task struct {
	Job
	Engine *Engine
	Report Report

	input  Opened
	output *Output

	inputTurn, outputTurn, deviceTurn hold

	toSurvey, toPass float64 // pixels, of all bands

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
	closeInput := sync.OnceFunc(opened.close)
	defer closeInput()
	t.input = opened
	for _, in := range opened.inputs() {
		in.onSurvey = t.advanceSurvey
		t.toSurvey, t.toPass = t.toSurvey+pixelsOf(in.Window, in), t.toPass+pixelsOf(in.Kept, in)
	}
	written := e.shrunk(opened.Grid)
	t.Report = Report{Width: written.Width, Height: written.Height}
	if err := e.CheckOutput(t.Output, opened.Grid, opened.files()); err != nil || t.Depth == HeadersOnly {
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
	for _, in := range opened.inputs() {
		if t.Depth != FullRun {
			break
		}
		if err := in.Verify(ctx); err != nil {
			return infile.Blame(in.Path, err)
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
	made.Files, made.Stages = t.input.files(), stages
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
func (t *Task) Advance(window image.Rectangle) { t.advance(&t.passed, window, t.toPass) }

func (t *Task) advanceSurvey(window image.Rectangle) { t.advance(&t.surveyed, window, t.toSurvey) }

// pixelsOf counts a window in all the chosen bands.
func pixelsOf(window image.Rectangle, in *Input) float64 {
	return float64(window.Dx()) * float64(window.Dy()) * float64(len(in.Chosen))
}

func (t *Task) advance(share *float64, window image.Rectangle, all float64) {
	if t.Progress == nil {
		return
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	*share = min(*share+float64(window.Dx())*float64(window.Dy())/all, 1)
	t.Progress(surveyShare*max(t.surveyed, t.passed) + tilesShare*t.passed)
}
