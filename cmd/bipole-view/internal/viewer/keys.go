package viewer

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
)

// binding is one line of the help. do is given the key's place among keys.
type binding struct {
	keys, help string
	do         func(v *Viewer, nth int) error
}

// bindings is a function because the help that one of them shows lists them all.
func bindings() []binding {
	return []binding{
		{"e d t", "enhance, despeckle, texture", (*Viewer).chooseModel},
		{"l", "the other preset of enhance: paper or clear", func(v *Viewer, _ int) error { return v.settings.otherPreset() }},
		{"s S", "next stage, previous stage", func(v *Viewer, nth int) error {
			if len(v.settings.stageList()) == 1 {
				return fmt.Errorf("%s has no stages to step through", v.settings.name)
			}
			v.settings.stage = cycle(v.settings.stage, 1-2*nth, len(v.settings.stageList()))
			return nil
		}},
		{"g", "next scale", func(v *Viewer, _ int) error { return v.settings.nextScale() }},
		{"Tab Shift+Tab", "choose a parameter", func(v *Viewer, nth int) error {
			v.settings.knob = cycle(v.settings.knob, 1-2*nth, len(v.settings.inUse()))
			return nil
		}},
		{", .", "lower it (comma), raise it (full stop)", func(v *Viewer, nth int) error { return v.settings.turn(2*nth - 1) }},
		{"r", "reset the model's parameters", func(v *Viewer, _ int) error { v.settings.reset(); return nil }},
		{"f", "watch filling-in converge", func(v *Viewer, _ int) error { return v.toggleFilling() }},
		{"w", "result alone, input alone, both; or drag the line", (*Viewer).nextWipe},
		{"b", "next band", func(v *Viewer, _ int) error { v.band = cycle(v.band, 1, len(v.channels)); return nil }},
		{"Left Right Up Down", "pan; or drag", func(v *Viewer, nth int) error {
			step := min(v.camera.port.X, v.camera.port.Y) / 4
			v.pan([]image.Point{{-step, 0}, {step, 0}, {0, -step}, {0, step}}[nth])
			return nil
		}},
		{"+ -", "zoom in, zoom out; or scroll", func(v *Viewer, nth int) error {
			v.zoomTo(v.camera.level+2*nth-1, v.camera.port.Div(2))
			return nil
		}},
		{"0", "the whole scene", func(v *Viewer, _ int) error { v.moved = false; v.camera.fit(); return nil }},
		{"1", "pixel for pixel", func(v *Viewer, _ int) error { v.zoomTo(0, v.camera.port.Div(2)); return nil }},
		{"p", "save the picture as a PNG", (*Viewer).save},
		{"c", "print the matching bipole command", func(v *Viewer, _ int) error {
			v.notice = v.command()
			_, err := fmt.Fprintln(v.options.Commands, v.notice)
			return err
		}},
		{"h ? F1", "this help", func(v *Viewer, _ int) error { v.help = !v.help; return nil }},
		{"q", "quit", func(v *Viewer, _ int) error { v.done = true; return nil }},
	}
}

// Press acts on a key: a character as it was typed, or a name such as Left, Shift+Tab or Escape.
func (v *Viewer) Press(key string) {
	switch key {
	case "=": // + without Shift
		key = "+"
	case "Escape":
		v.help, v.filling, v.notice = false, nil, ""
	}
	for _, b := range bindings() {
		if nth := slices.Index(strings.Fields(b.keys), key); nth >= 0 {
			v.notice = ""
			if err := b.do(v, nth); err != nil {
				v.notice = err.Error()
			}
			v.relayer()
		}
	}
}

func (v *Viewer) chooseModel(nth int) error {
	m := models[nth]
	if v.kept[m] == nil {
		v.kept[m] = newSettings(m)
	}
	v.settings = v.kept[m]
	return nil
}

func (v *Viewer) nextWipe(int) error {
	switch v.wipe {
	case 0:
		v.wipe = 1
	case 1:
		v.wipe = 0.5
	default:
		v.wipe = 0
	}
	return nil
}

// save writes the scene as it is shown, without text, to a new file in the current folder.
func (v *Viewer) save(int) error {
	v.ask()
	if v.left > 0 && v.filling == nil {
		return errors.New("not saved: the picture is still being computed")
	}
	shown := image.NewRGBA(image.Rectangle{Max: v.camera.port})
	v.paintScene(shown)
	scene := shown.SubImage(v.camera.toScreen(image.Rectangle{Max: v.camera.scene}))
	for n := 1; ; n++ {
		path := fmt.Sprintf("%s-view-%d.png", outfile.Stem(v.options.Path), n)
		if _, err := os.Lstat(path); err == nil {
			continue
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err := picture.SavePNG(path, scene); err != nil {
			return err
		}
		v.notice = "wrote " + path
		fmt.Fprintln(v.options.Messages, v.notice)
		return nil
	}
}
