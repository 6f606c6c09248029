package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"slices"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/record"
)

// surveyFormat is the version of the JSON of [Surveys].
const surveyFormat = 1

// Surveys is what was found in whole scenes, so that a part of one can give the whole's numbers. Users save its JSON.
type Surveys struct {
	Format int           `json:"bipole_survey"`
	Scenes []SceneSurvey `json:"scenes"`
}

// SceneSurvey is the survey of each band of a file that is backscatter.
type SceneSurvey struct {
	Input   string       `json:"input"`             // as record.Fingerprint gives it
	Reading string       `json:"reading,omitempty"` // the options that changed its samples
	Bands   []BandSurvey `json:"bands"`
}

// BandSurvey is a survey, and which band it is of.
type BandSurvey struct {
	Number int    `json:"band"` // from 1
	Name   string `json:"name,omitempty"`
	band.Survey
}

// NewSurveys joins some scenes' surveys.
func NewSurveys(scenes ...SceneSurvey) *Surveys { return &Surveys{surveyFormat, scenes} }

// ParseSurveys reads their JSON, and refuses any that is damaged.
func ParseSurveys(data []byte) (*Surveys, error) {
	var s Surveys
	err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &s)
	switch {
	case s.Format > surveyFormat:
		return nil, fmt.Errorf("the survey is of format %d, and this release reads up to %d", s.Format, surveyFormat)
	case err != nil:
		return nil, fmt.Errorf("it is no survey, or a damaged one: %w", err)
	case s.Format < 1 || len(s.Scenes) == 0:
		return nil, errors.New("it is no survey: --save-survey makes one")
	}
	for _, scene := range s.Scenes {
		if len(scene.Bands) == 0 {
			return nil, fmt.Errorf("the survey of %q is damaged: it has no band", scene.Input)
		}
		for _, b := range scene.Bands {
			if err := b.Check(); err != nil {
				return nil, fmt.Errorf("the survey of band %d of %q is damaged: %w", b.Number, scene.Input, err)
			}
		}
	}
	return &s, nil
}

func (s *Surveys) checksum() string {
	data, _ := json.Marshal(s) // Its numbers are finite.
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(data))
}

// Survey passes over the whole of an input as the engine's model would, and computes nothing. It also reports each band.
func (e *Engine) Survey(ctx context.Context, input string) (SceneSurvey, []Band, error) {
	found, bands, err := e.survey(ctx, input)
	return found, bands, infile.Blame(input, err)
}

func (e *Engine) survey(ctx context.Context, input string) (found SceneSurvey, bands []Band, err error) {
	model := e.work.Model
	if model == nil || !e.Options.Region.Empty() || e.Options.Surveys != nil {
		return found, nil, errors.New("a survey is made for a model, of a whole scene, and from no other survey")
	}
	opened, err := e.work.Open(ctx, e.newTask(Job{Input: input, Depth: DryRun}))
	if err != nil {
		return found, nil, err
	}
	defer opened.Close()
	if err := opened.locate(image.Rectangle{}); err != nil { // The work may have wanted less.
		return found, nil, err
	}
	found = SceneSurvey{Input: record.Fingerprint(input), Reading: record.Format(readSettings(e.Options.Read))}
	for _, index := range slices.DeleteFunc(slices.Clone(opened.Chosen), opened.Companion) {
		b, err := opened.Band(ctx, index, *model)
		if err != nil {
			return found, nil, err
		}
		name := opened.Info.Bands[index].Name
		report := BandOf(b, index, name)
		if b.Valid > 0 {
			report.AddPlan(model.Plan(b.ForModel()))
		}
		found.Bands, bands = append(found.Bands, BandSurvey{index + 1, name, b.Survey}), append(bands, report)
	}
	if len(bands) == 0 {
		return found, nil, errors.New("no band of it is backscatter, so there is nothing to survey")
	}
	return found, bands, nil
}

// takeSurveys finds the input's among those of the options, and makes its window the scene that they are of.
func (in *Input) takeSurveys() error {
	options := in.engine.Options
	scene, err := in.surveyedScene()
	if err != nil {
		return err
	}
	if options.Origin != nil {
		whole, chunk := scene.Bands[0].Bounds(), in.Window.Add(*options.Origin)
		if !chunk.In(whole) {
			return fmt.Errorf("as the chunk %s it is not within the %dx%d pixels that were surveyed", formatRegion(chunk), whole.Dx(), whole.Dy())
		}
		in.Window = whole.Sub(*options.Origin)
	}
	for index, stored := range in.Info.Bands {
		at := scene.find(index+1, stored.Name)
		if at < 0 && options.Origin != nil && len(scene.Bands) == len(in.Info.Bands) {
			at = index // An array has no names, and may hold other bands than its first.
		}
		if at < 0 {
			continue
		}
		survey := scene.Bands[at].Survey
		if given := options.Read.Units; given.Known() && given != survey.Units {
			return fmt.Errorf("the survey read it as %s, and not as %s: save one with the same --units", survey.Units, given)
		}
		in.Surveys[index] = survey
	}
	return nil
}

// surveyedScene is the survey that was made of the input, or for a chunk the only one.
func (in *Input) surveyedScene() (SceneSurvey, error) {
	options := in.engine.Options
	scenes := options.Surveys.Scenes
	if options.Origin != nil {
		if len(scenes) > 1 {
			return SceneSurvey{}, fmt.Errorf("a chunk is of one scene, and the survey is of %d", len(scenes))
		}
		return scenes[0], nil
	}
	own := record.Fingerprint(in.Path)
	at := slices.IndexFunc(scenes, func(s SceneSurvey) bool { return s.Input == own })
	if at < 0 {
		return SceneSurvey{}, fmt.Errorf("the survey is of other files, such as %q: if this is a chunk or a copy of that, give --origin", scenes[0].Input)
	}
	if reading := record.Format(readSettings(options.Read)); reading != scenes[at].Reading {
		return SceneSurvey{}, fmt.Errorf("the survey read it with [%s], and this run with [%s]: give both the same flags", scenes[at].Reading, reading)
	}
	return scenes[at], nil
}

// find gives a band's place in the survey, or -1. A product's bands change their numbers with what is chosen, and keep their names.
func (s SceneSurvey) find(number int, name string) int {
	at := slices.IndexFunc(s.Bands, func(b BandSurvey) bool { return b.Number == number && b.Name == name })
	if at >= 0 || name == "" {
		return at
	}
	return slices.IndexFunc(s.Bands, func(b BandSurvey) bool { return b.Name == name })
}
