package main

import (
	"os"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/glyph"
)

func TestAttend(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, m := range map[string]compute.Image{
		"odd.png":     stimuli.SearchArray(60, 40, glyph.Line0, glyph.Line135, 4, 1, 7),
		"uniform.png": stimuli.SearchArray(60, 40, glyph.Line0, glyph.Line0, 0, 0, 7),
		"slash.png":   stimuli.SearchArray(10, 10, glyph.Line0, glyph.Line135, 0, 0, 7),
	} {
		if err := picture.SavePNG(path, picture.Stretch{High: 1}.Image(m.Pix, m.Width, m.Height)); err != nil {
			t.Fatal(err)
		}
	}
	var got struct {
		X, Y, Orientation *float64
		Object            string
		Winner            bool
	}
	mustRun(t, "attend", "odd.png", "--json", "--template", "slash.png", "-o", "map.tif", "--picture", "found.png").decode(t, &got)
	if got.X == nil || *got.X != 45 || *got.Y != 15 || *got.Orientation != 135 || got.Object != "slash" || !got.Winner {
		t.Errorf("%+v", got)
	}
	for _, path := range []string{"map.tif", "found.png"} {
		if _, err := os.Stat(path); err != nil {
			t.Error(err)
		}
	}
	mustRun(t, "attend", "uniform.png", "--json").decode(t, &got)
	if got.X != nil || got.Winner {
		t.Errorf("a uniform display gave %+v", got)
	}
	if text := mustRun(t, "attend", "odd.png").stdout; !strings.Contains(text, "line-135") {
		t.Errorf("the table names no line:\n%s", text)
	}
	mustExit(t, exitFailed, "slash.png", "attend", "odd.png", "--template", "slash.png", "--picture", "slash.png", "--overwrite")
	mustExit(t, exitFailed, "absent.png", "attend", "odd.png", "--template", "absent.png")
	mustExit(t, exitUsage, "front-end", "attend", "odd.png", "--set", "front-end=colour")
}
