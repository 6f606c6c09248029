package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/array"
)

// answer ends a call.
type answer struct {
	Error     string `json:"error,omitempty"`
	Exception string `json:"exception,omitempty"` // the name of the error's class in Python

	Outline *pipeline.Outline `json:"outline,omitempty"`
	Missing []array.Window    `json:"missing,omitempty"` // what a survey needs before it holds
}

// call is a request under way. It runs as a command line, whose code finds it through callOf.
type call struct {
	request
	*worker
	cmd    *cobra.Command
	arrays array.Opener
	counts pipeline.Counts
	told   float64 // the last progress

	// What the batch ended with.
	results []batch.Result
	engine  *pipeline.Engine
}

type callKey struct{}

// callOf is nil for a command line that a user typed.
func callOf(cmd *cobra.Command) *call {
	c, _ := cmd.Context().Value(callKey{}).(*call)
	return c
}

func (c *call) answer(ctx context.Context) *answer {
	var a answer
	if err := c.run(context.WithValue(ctx, callKey{}, c), &a); err != nil {
		a.Error, a.Exception = c.inKeywords(gdalname.Redact(err.Error())), exceptionFor(err)
		if a.Exception == "BipoleError" {
			c.suspect.Store(true)
		}
	}
	return &a
}

func (c *call) run(ctx context.Context, a *answer) (err error) {
	root := newRoot(io.Discard, c)
	if c.cmd, _, err = root.Find([]string{c.Command}); err != nil {
		return err
	}
	args, err := c.commandLine(c.cmd)
	if err != nil {
		return err
	}
	if err := errors.Join(os.Chdir(c.Folder), c.readCounts()); err != nil {
		return err
	}
	if _, err := runRoot(ctx, root, args); err != nil && !errors.Is(err, errReported) {
		return err
	}
	if err := failuresOf(c.results); err != nil {
		return err
	}
	switch c.Step {
	case outlineStep:
		outline, err := c.engine.Outline(ctx, c.Inputs[0])
		a.Outline = &outline
		return err
	case countStep:
		return outfile.Write(c.Output, func(w io.Writer) error { return c.engine.Count(ctx, c.Inputs[0], c.Window.Bounds(), w) })
	case surveyStep:
		a.Missing = c.arrays.Missing()
	}
	return nil
}

func (c *call) readCounts() error {
	c.counts = pipeline.Counts{}
	for _, path := range c.Counts {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := c.counts.Add(bytes.NewReader(data)); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) hasArrays() bool { return c != nil && c.Step != filesStep }

// adjust makes a batch read the call's arrays.
func (c *call) adjust(options *pipeline.Options) {
	if c.hasArrays() {
		options.Open, options.Counts = c.arrays.Open, c.counts
	}
}

// finish hears how a batch ended.
func (c *call) finish(results []batch.Result, mean *batch.Result, engine *pipeline.Engine) {
	if c == nil {
		return
	}
	c.results, c.engine = results, engine
	if mean != nil {
		c.results = append([]batch.Result{*mean}, results...)
	}
}

// staleOutput is one that was made otherwise. A caller who is given its path would take it for the result.
type staleOutput string

func (s staleOutput) Error() string { return string(s) }
func (staleOutput) Unwrap() error   { return fs.ErrExist }

func failuresOf(results []batch.Result) error {
	var failures []error
	for _, r := range results {
		switch {
		case r.Status == batch.Failed:
			failures = append(failures, r.Err)
		case r.Warning != "":
			failures = append(failures, staleOutput(keptOutput(r)))
		}
	}
	return errors.Join(failures...)
}

func exceptionFor(err error) string {
	switch {
	case errors.As(err, new(keywordError)):
		return "TypeError"
	case errors.Is(err, fs.ErrNotExist):
		return "FileNotFoundError"
	case errors.Is(err, fs.ErrExist):
		return "FileExistsError"
	case errors.Is(err, fs.ErrPermission):
		return "PermissionError"
	case errors.As(err, new(usageError)):
		return "ValueError"
	}
	return "BipoleError"
}

func (c *call) inKeywords(message string) string { return cliflag.AsKeywords(c.cmd, message) }

// Write takes the command's standard error, a message at a time.
func (c *call) Write(message []byte) (int, error) {
	c.tell("", string(message))
	return len(message), nil
}

// tell passes on a message, which may be of one input.
func (c *call) tell(input, message string) {
	message, doubt := strings.CutPrefix(strings.TrimSpace(gdalname.Redact(message)), "warning: ")
	message = c.inKeywords(message)
	switch {
	case c.Step == chunkStep && input != "": // The survey has told of the whole scene.
		return
	case c.hasArrays() && strings.HasPrefix(message, "wrote "): // a working file
		return
	case input != "" && (!c.hasArrays() || len(c.Inputs) > 1):
		message = fmt.Sprintf("%s: %s", input, message)
	}
	if doubt {
		c.send(event{Warning: message})
	} else {
		c.send(event{Note: message})
	}
}

// advance is called one at a time.
func (c *call) advance(fraction float64) {
	fraction = math.Round(100*fraction) / 100
	if c.Progress && fraction != c.told {
		c.told = fraction
		c.send(event{Progress: &fraction})
	}
}
