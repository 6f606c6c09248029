package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"os"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/infile"
)

// largestSurvey is the limit of a file of surveys: about a hundred whole Sentinel-1 products.
const largestSurvey = 256 * bytesize.MiB

// surveyFlags are --save-survey, --survey and --origin.
type surveyFlags struct {
	saveTo, path string
	origin       *image.Point
}

func addSurveyFlags(cmd *cobra.Command) *surveyFlags {
	f := &surveyFlags{}
	cmd.Flags().StringVar(&f.saveTo, "save-survey", "", "in place of -o: only survey each whole input, and save that in this .json `file`")
	cmd.Flags().StringVar(&f.path, "survey", "", "take each band's survey from this `file`, so that a part gives the whole scene's numbers")
	cmd.Flags().Func("origin", "with --survey: the input is a chunk of that scene, and starts at this `column,row` of it", func(text string) error {
		v := pixelCounts(text)
		if len(v) != 2 || min(v[0], v[1]) < 0 {
			return errors.New("give column,row in pixels, such as 1024,0")
		}
		f.origin = new(image.Pt(v[0], v[1]))
		return nil
	})
	return f
}

func (f *surveyFlags) given() bool { return f.saveTo != "" || f.path != "" }

// check refuses the flags that do not go together. hasModel says that the command has one to survey for.
func (f *surveyFlags) check(cmd *cobra.Command, hasModel bool) error {
	switch {
	case f.given() && !hasModel:
		return usagef("a survey is for a filter: name one with --filter")
	case f.origin != nil && f.path == "":
		return usagef("--origin is a place in a scene that was surveyed: give --survey too")
	case f.saveTo == "":
		return nil
	}
	for _, name := range []string{"output", "survey", "region", "stages", "shard", "dry-run"} {
		if cmd.Flags().Changed(name) {
			return usagef("--save-survey surveys whole inputs, and writes nothing else: leave out --%s", name)
		}
	}
	return usage(outfile.CheckExtension(f.saveTo, ".json"))
}

// load adds the saved surveys to the options.
func (f *surveyFlags) load(options *pipeline.Options) error {
	if f.path == "" {
		return nil
	}
	if status, err := os.Stat(f.path); err == nil && (!status.Mode().IsRegular() || status.Size() > largestSurvey) {
		return fmt.Errorf("%s: a survey is an ordinary file of at most %v", f.path, bytesize.Size(largestSurvey))
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return infile.Blame(f.path, outfile.Cause(err))
	}
	options.Origin = f.origin
	options.Surveys, err = pipeline.ParseSurveys(data)
	return infile.Blame(f.path, err)
}

// saveSurvey surveys the inputs into one file, which is written only if it has them all.
func (b *modelBatch) saveSurvey(cmd *cobra.Command, inputs []string, build engineMaker) error {
	options, err := b.options(cmd, b.tile)
	if err != nil {
		return usage(err)
	}
	path := b.survey.saveTo
	if err := cmp.Or(outfile.Check(path, b.overwrite, inputs...), outfile.CheckFolder(path)); err != nil {
		return err
	}
	engine, err := build(nil, options)
	if err != nil {
		return err
	}
	surveys, watcher := pipeline.NewSurveys(), &batchWatcher{cmd: cmd}
	var results []batch.Result
	for _, job := range b.request(cmd, inputs, true).Find() {
		result := batch.Result{Input: job.Input, Status: batch.Done}
		var found pipeline.SceneSurvey
		err := job.Err
		if err == nil {
			found, result.Bands, err = engine.Survey(cmd.Context(), job.Input)
		}
		switch {
		case cmd.Context().Err() != nil:
			return cmd.Context().Err()
		case err != nil:
			result.Fail(err)
			watcher.Finished(result)
		default:
			surveys.Scenes = append(surveys.Scenes, found)
		}
		for _, band := range result.Bands {
			watcher.Surveyed(job.Input, band)
		}
		results = append(results, result)
	}
	if len(surveys.Scenes) == len(results) {
		if err := writeSurveys(path, surveys); err != nil {
			return err
		}
		say(cmd, "wrote %s", path)
	}
	return b.sumUp(cmd, results, engine, nil)
}

func writeSurveys(path string, surveys *pipeline.Surveys) error {
	data, err := json.Marshal(surveys)
	if err != nil {
		return err
	}
	if len(data) > largestSurvey {
		return fmt.Errorf("%s would pass the limit of %v: survey fewer inputs at once", path, bytesize.Size(largestSurvey))
	}
	if err := outfile.MakeFolder(path); err != nil {
		return err
	}
	return outfile.WriteFile(path, data)
}
