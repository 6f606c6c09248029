package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/record"
)

const barSteps = 10000

// progressBar draws on standard error, if that is a terminal and --quiet is not given.
type progressBar struct{ bar *progressbar.ProgressBar }

func newProgressBar(cmd *cobra.Command) progressBar {
	file, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || isQuiet(cmd) || !term.IsTerminal(int(file.Fd())) {
		return progressBar{}
	}
	return progressBar{progressbar.NewOptions(barSteps,
		progressbar.OptionSetWriter(file), progressbar.OptionSetDescription(cmd.Name()),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())}
}

// withProgressBar returns a context for a model's run, and a function that clears the bar after it.
func withProgressBar(cmd *cobra.Command) (ctx context.Context, finish func()) {
	bar := newProgressBar(cmd)
	return compute.WithProgress(cmd.Context(), bar.Progress), bar.clear
}

// Progress moves the bar. A bar that cannot be drawn is no reason to stop the work.
func (p progressBar) Progress(fraction float64) {
	if p.bar != nil {
		_ = p.bar.Set(min(int(fraction*barSteps), barSteps-1))
	}
}

// clear makes way for a line of text, until the next Progress.
func (p progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// batchWatcher tells the user how a batch is going.
type batchWatcher struct {
	progressBar
	cmd *cobra.Command
}

func newBatchWatcher(cmd *cobra.Command) batchWatcher { return batchWatcher{newProgressBar(cmd), cmd} }

// tellLeftOut names, in one line, the layers of products that a batch does not take.
func tellLeftOut(cmd *cobra.Command, paths []string) {
	const most = 8
	var names []string
	for _, path := range paths[:min(len(paths), most)] {
		names = append(names, printable(filepath.Base(path)))
	}
	if len(paths) > most {
		names = append(names, fmt.Sprint("and ", len(paths)-most, " more"))
	}
	say(cmd, "left out, as not backscatter: %s (name a file to take it)", strings.Join(names, ", "))
}

func (w batchWatcher) Surveyed(input string, b pipeline.Band) {
	w.clear()
	subject := fmt.Sprintf("%s, band %d", input, b.Number)
	if b.Name != "" {
		subject += " (" + printable(b.Name) + ")"
	}
	if b.Copied {
		say(w.cmd, "%s: not backscatter, so copied unchanged", subject)
		return
	}
	found := ""
	if len(b.Found) > 0 {
		found = "; " + record.Format(b.Found)
	}
	say(w.cmd, "%s: read as %s (%s)%s", subject, b.Units, b.Reason, found)
	for _, notice := range b.Notices() {
		warn(w.cmd, "%s: %s", subject, notice)
	}
}

func (w batchWatcher) Finished(r batch.Result) {
	w.clear()
	if r.Heights != "" {
		say(w.cmd, "%s: heights: %s; geoid added: %s", r.Input, printable(r.Heights), printable(r.Geoid))
	}
	for _, notice := range r.Notices {
		warn(w.cmd, "%s: %s", r.Input, notice)
	}
	switch {
	case r.Status == batch.Failed:
		warn(w.cmd, "bipole: %s", r.Error)
	case r.Warning != "":
		warn(w.cmd, "warning: %s is there and is kept, but %s; --overwrite replaces it", r.Output, r.Warning)
	case r.Status == batch.Skipped:
		say(w.cmd, "%s is already done; --overwrite redoes it", r.Output)
	case r.Status == batch.Done:
		say(w.cmd, "wrote %s (%dx%d, %.1f s)", r.Output, r.Width, r.Height, r.Seconds)
	}
}
