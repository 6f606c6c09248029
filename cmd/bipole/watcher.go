package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/record"
)

// batchWatcher tells the user how a batch is going. A file's lines stand under its name.
type batchWatcher struct {
	progressBar
	cmd   *cobra.Command
	named string // the input whose name was printed last
}

func newBatchWatcher(cmd *cobra.Command) *batchWatcher {
	return &batchWatcher{progressBar: newProgressBar(cmd), cmd: cmd}
}

// warn prints a line of an input's, under --quiet too.
func (w *batchWatcher) warn(input, format string, args ...any) {
	if c := callOf(w.cmd); c != nil {
		c.tell(input, fmt.Sprintf(format, args...))
		return
	}
	if w.named != input {
		w.named = input
		warn(w.cmd, "%s:", printable(input))
	}
	warn(w.cmd, format, args...)
}

func (w *batchWatcher) say(input, format string, args ...any) {
	if !isQuiet(w.cmd) {
		w.warn(input, format, args...)
	}
}

func (w *batchWatcher) Surveyed(input string, b pipeline.Band) {
	w.clear()
	input = gdalname.Public(input)
	subject := fmt.Sprint("band ", b.Number)
	if b.Name != "" {
		subject += " (" + printable(b.Name) + ")"
	}
	if b.Copied {
		w.say(input, "  %s: not backscatter, so copied unchanged", subject)
		return
	}
	reason, found := b.Reason, ""
	if b.GuessedFromType() {
		reason += "; --units changes that"
	}
	if len(b.Found) > 0 {
		found = "; " + record.Format(b.Found)
	}
	w.say(input, "  %s: read as %s (%s)%s", subject, b.Units, reason, found)
	for _, change := range b.Changes() {
		w.warn(input, "  %s: %s", subject, change)
	}
	for _, doubt := range b.Doubts() {
		w.warn(input, "warning: %s: %s", subject, doubt)
	}
}

func (w *batchWatcher) Finished(r batch.Result) {
	w.clear()
	if r.Heights != "" {
		w.say(r.Input, "  heights: %s; geoid added: %s", printable(r.Heights), printable(r.Geoid))
	}
	for _, notice := range r.Notices {
		w.warn(r.Input, "warning: %s", notice)
	}
	switch {
	case r.Status == batch.Failed:
		warn(w.cmd, "bipole: %s", r.Error)
	case r.Warning != "":
		if callOf(w.cmd) == nil { // To Python it is an error.
			warn(w.cmd, "warning: %s", keptOutput(r))
		}
	case r.Status == batch.Skipped:
		say(w.cmd, "%s is already done; --overwrite redoes it", r.Output)
	case r.Status == batch.Done:
		indent := ""
		if w.named == r.Input {
			indent = "  "
		}
		say(w.cmd, "%swrote %s (%dx%d, %.1f s)", indent, r.Output, r.Width, r.Height, r.Seconds)
	}
}

// keptOutput tells of one that is not what its job would make.
func keptOutput(r batch.Result) string {
	return fmt.Sprintf("%s is there and is kept, but %s; --overwrite replaces it", r.Output, r.Warning)
}

// tellLeftOut names, in one line, the layers of products that a batch does not take.
func tellLeftOut(cmd *cobra.Command, paths []string) {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = filepath.Base(path)
	}
	say(cmd, "left out, as not backscatter: %s (name a file to take it)", shortList(names))
}

// shortList joins the first few names, and counts the rest.
func shortList(names []string) string {
	const most = 8
	list := printable(strings.Join(names[:min(len(names), most)], ", "))
	if len(names) > most {
		list += fmt.Sprint(", and ", len(names)-most, " more")
	}
	return list
}
