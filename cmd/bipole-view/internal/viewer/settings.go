package viewer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/models/texture"
)

// model is what the viewer offers of one command.
type model struct {
	name     string
	defaults func() any // a pointer to its Params
	stages   []string   // the result first
	knobs    []knob
}

// knob is a parameter that keys change, with its values in order.
type knob struct{ name, values string }

var (
	enhanceModel = &model{
		name: "enhance", defaults: func() any { return new(bcs.Defaults()) },
		stages: []string{"result", "contrast", "complex", "boundary", "surface"},
		knobs: []knob{
			{"brightness", "0 0.15 0.25 0.35 0.5 0.7 1"},
			{"looks", "0 1 1.5 2 3 4 4.4 5 6 8 12 16 32"},
			{"delta", "1 10 30 100 300 1000 3000 10000"},
			{"epsilon", "0 100 250 500 1000 2000 4000 8000 16000"},
			{"steps", "1 10 25 50 100 200 400 800 1600 3200"},
			{"loops", "0 1 2 3 4"},
			{"contrast-decay", "125 250 500 1000 2000 4000 8000"},
			{"gate", "boundary complex"},
			{"exact", "false true"},
		},
	}
	despeckleModel = &model{
		name: "despeckle", defaults: func() any { return new(despeckle.Defaults()) },
		stages: []string{"result"},
		knobs: []knob{
			{"filter", strings.Join(despeckle.Filters(), " ")},
			{"strength", "0.25 0.5 0.7 0.85 1 1.2 1.4 2 3 4"},
			{"window", "3 5 7 9 11 13 15 17"},
			{"looks", "0 1 1.5 2 3 4 4.4 5 6 8 12 16 32"},
			{"damping", "0.1 0.25 0.5 1 2 4"},
			{"iterations", "1 2 3 4 5"},
		},
	}
	textureModel = &model{
		name: "texture", defaults: func() any { return new(texture.Defaults()) },
		stages: []string{"labels", "boundaries"},
		knobs: []knob{
			{"regions", "0 2 3 4 5 6 8 10 12 16"},
			{"period", "3 4 6 8 12 16"},
			{"lambda", "2 3 4 6 8 12 16"},
			{"tolerance", "1 2 4 8 16"},
		},
	}
	models = []*model{enhanceModel, despeckleModel, textureModel}
)

// settings are the choices made for one model. Its parameters are always valid.
type settings struct {
	*model
	assigned map[string]string
	params   any               // a pointer
	values   map[string]string // of the parameters that are in use
	stage    int
	scale    int // which of enhance's scales a stage is shown for
	knob     int // among those in use
}

func newSettings(m *model) *settings {
	s := &settings{model: m}
	s.reset()
	return s
}

func (s *settings) reset() {
	var start []string
	if s.model == textureModel {
		start = append(start, "backscatter=true")
	}
	s.assigned, s.knob = map[string]string{}, 0
	if err := s.assign(start...); err != nil {
		panic(err) // the defaults are valid
	}
}

// assign applies name=value to the parameters, or changes nothing if the outcome is not valid.
func (s *settings) assign(assignments ...string) error {
	params, assigned := s.defaults(), maps.Clone(s.assigned)
	if slices.ContainsFunc(assignments, func(a string) bool { return strings.HasPrefix(a, "filter=") }) {
		delete(assigned, "window") // each filter has its own default, and its own limit
	}
	var all []string
	for name, value := range assigned {
		all = append(all, name+"="+value)
	}
	if err := param.Set(params, append(all, assignments...)...); err != nil {
		return err
	}
	values := param.Values(params)
	inUse, err := values, error(nil)
	switch p := params.(type) {
	case *texture.Params:
		_, err = p.Checked()
	case tile.Model:
		var spec tile.Spec
		spec, err = p.Tiling()
		inUse = spec.Settings
	}
	if err != nil {
		return err
	}
	s.params, s.values, s.assigned = params, inUse, maps.Clone(values)
	if preset, ok := values["preset"]; ok {
		s.values["preset"], s.stage = preset, min(s.stage, len(s.stageList())-1)
	}
	defaults := param.Values(s.defaults())
	maps.DeleteFunc(s.assigned, func(name, value string) bool { return value == defaults[name] })
	return nil
}

func (s *settings) isClear() bool { return s.values["preset"] == "clear" }

// otherPreset goes from one of enhance's presets to the other.
func (s *settings) otherPreset() error {
	if s.model != enhanceModel {
		return fmt.Errorf("%s has no presets", s.name)
	}
	s.knob = 0
	if s.isClear() {
		return s.assign("preset=paper")
	}
	return s.assign("preset=clear")
}

func (s *settings) stageList() []string {
	if s.isClear() {
		return []string{"result", "surface", "surround", "contrast"}
	}
	return s.stages
}

// inUse lists the knobs that have an effect.
func (s *settings) inUse() []knob {
	return slices.DeleteFunc(slices.Clone(s.knobs), func(k knob) bool { return s.values[k.name] == "" })
}

// turn moves the chosen knob one value up or down. Numbers stop at their ends, and words go round.
func (s *settings) turn(by int) error {
	k := s.inUse()[s.knob]
	values := strings.Fields(k.values)
	now, err := strconv.ParseFloat(s.values[k.name], 64)
	if err != nil {
		return s.assign(k.name + "=" + values[cycle(slices.Index(values, s.values[k.name]), by, len(values))])
	}
	if by < 0 {
		slices.Reverse(values)
	}
	for _, text := range values {
		if value, _ := strconv.ParseFloat(text, 64); (value-now)*float64(by) > 0 {
			return s.assign(k.name + "=" + text)
		}
	}
	return nil
}

func cycle(index, by, count int) int { return (index + by + count) % count }

// nextScale steps through the scales of a stage. For the result, it steps through the scales that are run.
func (s *settings) nextScale() error {
	p, ok := s.params.(*bcs.Params)
	switch {
	case !ok:
		return fmt.Errorf("%s has no scales to step through", s.name)
	case s.isClear():
		return errors.New("the preset clear has no scales to step through")
	case s.stage > 0:
		s.scale = cycle(s.scale, 1, len(p.Scales))
		return nil
	}
	choices := []string{"0,1,2", "0", "1", "2"}
	return s.assign("scales=" + choices[cycle(slices.Index(choices, s.values["scales"]), 1, len(choices))])
}

// stageName is the stage as --stages names it.
func (s *settings) stageName() string {
	if p, ok := s.params.(*bcs.Params); ok && s.stage > 0 && !s.isClear() {
		return fmt.Sprint(s.stages[s.stage], p.Scales[s.scale%len(p.Scales)])
	}
	return s.stageList()[s.stage]
}

func (s *settings) String() string {
	if s.isClear() {
		return "enhance, clear, " + s.stageName()
	}
	if s.model == enhanceModel && s.stage == 0 {
		return "enhance, scales " + s.values["scales"]
	}
	return s.name + ", " + s.stageName()
}

func (s *settings) layer(c *channel) *layer {
	if p, ok := s.params.(*texture.Params); ok {
		return c.textureLayer(*p, s.stageName())
	}
	return c.tiledLayer(s.params.(tile.Model), s.stageName(), nil)
}
