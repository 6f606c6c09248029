//go:build view

package main

import (
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bipole/bipole/cmd/bipole-view/internal/viewer"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
)

func sceneFile(t *testing.T) string {
	_, speckled := stimuli.Scene(256, 224, 1, 1)
	return scenetest.Write(t, filepath.Join(t.TempDir(), "scene.tif"), speckled)
}

// newTwin is a viewer without a window, to say what the window must show.
func newTwin(t *testing.T, path string) *viewer.Viewer {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	twin, err := viewer.Open(t.Context(), device, viewer.Options{Path: path, Model: "enhance", Commands: io.Discard, Messages: io.Discard, Wake: func() {}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(twin.Close)
	return twin
}

func finalFrame(v *viewer.Viewer) *image.RGBA {
	frame := v.Frame()
	for ; v.Busy(); frame = v.Frame() {
		time.Sleep(20 * time.Millisecond)
	}
	return &image.RGBA{Pix: slices.Clone(frame.Pix), Stride: frame.Stride, Rect: frame.Rect}
}

// launch starts the program, and returns its window's number.
func (d *desktop) launch(p *program) string {
	if err := p.Start(); err != nil {
		d.t.Fatal(err)
	}
	d.t.Cleanup(func() {
		_ = p.Wait()
		if d.t.Failed() {
			d.t.Log(&p.stderr)
		}
	})
	id := d.xdotool("search --sync --onlyvisible --name bipole-view")
	d.xdotool("windowmove " + id + " 0 0 windowfocus --sync " + id)
	return id
}

func TestTheWindowFollowsKeysMouseAndSize(t *testing.T) {
	d, path := newDesktop(t), sceneFile(t)
	p, twin := newProgram(t, path, "--size", "480x400", "--backend", "cpu", "--validate"), newTwin(t, path)
	id := d.launch(p)
	twin.Resize(image.Pt(480, 400), 1)
	shown := finalFrame(twin)
	d.await("at the start", shown)

	keys := func(names string) func() {
		return func() {
			for name := range strings.FieldsSeq(names) {
				twin.Press(name)
			}
		}
	}
	for _, step := range []struct {
		xdotool string
		same    func()
	}{
		{"key s s s g", keys("s s s g")},
		{"key S S S Tab Tab shift+Tab comma", keys("S S S Tab Tab Shift+Tab ,")},
		{"key plus Left Down", keys("+ Left Down")},
		{"key F1", keys("F1")},
		{"key Escape d period period", keys("Escape d . .")},
		{"key t 0 w", keys("t 0 w")},
		{"windowsize " + id + " 701 555", func() { twin.Resize(image.Pt(701, 555), 1) }},
		{"windowsize " + id + " 1 1 windowsize " + id + " 333 301", func() { twin.Resize(image.Pt(333, 301), 1) }},
		{"windowunmap --sync " + id + " windowmap --sync " + id + " windowfocus --sync " + id + " key e", keys("e")},
		{"mousemove 150 100", func() { twin.Point(image.Pt(150, 100)) }},
		{"click 4", func() { twin.Scroll(1) }},
		{"mousedown 1 mousemove 90 140 mouseup 1", func() { twin.Button(true); twin.Point(image.Pt(90, 140)); twin.Button(false) }},
		{"mousemove 799 599", twin.Leave},
	} {
		step.same()
		before := shown
		if shown = finalFrame(twin); slices.Equal(before.Pix, shown.Pix) {
			t.Fatalf("%s changes nothing", step.xdotool)
		}
		d.xdotool(step.xdotool)
		d.await(step.xdotool, shown)
	}

	// Filling-in must start, and then reach its end without another event.
	d.xdotool("key f")
	for deadline := time.Now().Add(time.Minute); d.differences(shown) == 0; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("filling-in did not start")
		}
	}
	d.await("filling-in", shown)

	d.xdotool("key c p q")
	if err := p.Wait(); err != nil || strings.Contains(p.stderr.String(), "validation") {
		t.Errorf("it ended with %v", err)
	}
	if want := " -o scene-enhance.tif --set epsilon=1000\n"; !strings.HasSuffix(p.stdout.String(), want) {
		t.Errorf("it printed %q", &p.stdout)
	}
	if _, err := os.Stat(filepath.Join(p.Dir, "scene-view-1.png")); err != nil {
		t.Error(err)
	}
}

func TestAnInterruptEndsIt(t *testing.T) {
	d, p := newDesktop(t), newProgram(t, sceneFile(t))
	d.launch(p)
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := p.Wait(); p.ProcessState.ExitCode() != 130 {
		t.Errorf("it ended with %v", err)
	}
}

func TestRefusals(t *testing.T) {
	newDesktop(t)
	path := sceneFile(t)
	for _, c := range []struct {
		args, environment []string
		status            int
		says              string
	}{
		{[]string{path}, []string{"DISPLAY="}, 1, "there is no display"},
		{[]string{path}, []string{"VK_ICD_FILENAMES=absent.json", "VK_DRIVER_FILES=absent.json"}, 1, "no driver"},
		{[]string{"absent.tif"}, nil, 1, "absent.tif: "},
		{nil, nil, 2, "--help"},
		{[]string{path, "--size", "640x480x2"}, nil, 2, "--size"},
		{[]string{path, "--model", "stereo"}, nil, 2, "unknown model"},
		{[]string{path, "--set", "delta=-1"}, nil, 2, "parameter delta"},
		{[]string{path, "--nodata", "zero"}, nil, 2, "--nodata"},
	} {
		p := newProgram(t, c.args...)
		p.Env = append(p.Env, c.environment...)
		if err := p.Run(); p.ProcessState.ExitCode() != c.status || !strings.Contains(p.stderr.String(), c.says) || strings.Contains(p.stderr.String(), "go-gl") {
			t.Errorf("%v %v ends with %v, and says %q", c.environment, c.args, err, &p.stderr)
		}
	}
}
