package scene

import (
	"context"
	"encoding/json"

	"github.com/bipole/bipole/internal/pipeline"
)

// Survey is what a pass over a whole scene found in each band: its units, mean and zero border, and a model's estimates.
// Give it back through [Options]. Its JSON is the file of the command's --save-survey, and every later release reads that.
type Survey struct{ surveys pipeline.Surveys }

// SurveyFile passes over a file as [Process] would with the same model and options, and computes nothing. Region must be empty.
func SurveyFile(ctx context.Context, model Model, input string, options Options) (*Survey, error) {
	engine, err := engineFor(nil, model, options)
	if err != nil {
		return nil, err
	}
	return surveyWith(ctx, engine, input)
}

// SurveyProduct is [SurveyFile] for [Calibrate] and [Geocode]. The calibration must have a filter.
func SurveyProduct(ctx context.Context, c Calibration, input string, options Options) (*Survey, error) {
	engine, err := c.engine(nil, nil, options)
	if err != nil {
		return nil, err
	}
	return surveyWith(ctx, engine, input)
}

func surveyWith(ctx context.Context, engine *pipeline.Engine, input string) (*Survey, error) {
	found, _, err := engine.Survey(ctx, input)
	if err != nil {
		return nil, err
	}
	return &Survey{*pipeline.NewSurveys(found)}, nil
}

// MarshalJSON implements json.Marshaler.
func (s Survey) MarshalJSON() ([]byte, error) { return json.Marshal(s.surveys) }

// UnmarshalJSON implements json.Unmarshaler. It refuses a survey that is damaged.
func (s *Survey) UnmarshalJSON(data []byte) error {
	surveys, err := pipeline.ParseSurveys(data)
	if err != nil {
		return err
	}
	s.surveys = *surveys
	return nil
}
