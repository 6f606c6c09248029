package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bipole/bipole/compute"
)

const barSteps = 10000

// progressBar draws on standard error, if that is a terminal and --quiet is not given.
type progressBar struct {
	bar     *progressbar.ProgressBar
	command string
	start   time.Time
	call    *call // hears of the progress in place of a bar; may be nil
}

func newProgressBar(cmd *cobra.Command) progressBar {
	file, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || isQuiet(cmd) || !term.IsTerminal(int(file.Fd())) {
		return progressBar{call: callOf(cmd)}
	}
	bar := progressbar.NewOptions(barSteps,
		progressbar.OptionSetWriter(file), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetWidth(30), progressbar.OptionShowDescriptionAtLineEnd(),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	return progressBar{bar: bar, command: cmd.Name(), start: time.Now()}
}

// labelledTimes gives the time so far, and what is left once that can be told.
func labelledTimes(elapsed time.Duration, fraction float64) string {
	text := fmt.Sprint(elapsed.Round(time.Second), " elapsed")
	if fraction < 0.01 {
		return text
	}
	left := time.Duration(float64(elapsed) * max(1-fraction, 0) / fraction)
	return fmt.Sprint(text, ", ", left.Round(time.Second), " left")
}

// withProgressBar returns a context for a model's run, and a function that clears the bar after it.
func withProgressBar(cmd *cobra.Command) (ctx context.Context, finish func()) {
	bar := newProgressBar(cmd)
	return compute.WithProgress(cmd.Context(), bar.Progress), bar.clear
}

// Progress moves the bar. A bar that cannot be drawn is no reason to stop the work.
func (p progressBar) Progress(fraction float64) {
	if p.call != nil {
		p.call.advance(fraction)
	}
	if p.bar != nil {
		_ = p.bar.Set(min(int(fraction*barSteps), barSteps-1))
		p.bar.Describe(p.command + ": " + labelledTimes(time.Since(p.start), fraction))
	}
}

// clear makes way for a line of text, until the next Progress.
func (p progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
