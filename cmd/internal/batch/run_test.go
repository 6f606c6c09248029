package batch

import (
	"fmt"
	"math"
	"testing"

	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
)

// tally has no lock of its own, so the race detector holds Batch to one call at a time.
type tally struct {
	surveyed, finished int
	open               string // the file whose bands were told, and whose end was not
	mixed              bool
	fraction           float64
}

func (w *tally) Surveyed(input string, _ pipeline.Band) {
	w.surveyed, w.mixed, w.open = w.surveyed+1, w.mixed || w.open != "", input
}

func (w *tally) Progress(fraction float64) { w.fraction = fraction }
func (w *tally) Finished(r Result) {
	w.finished, w.mixed, w.open = w.finished+1, w.mixed || w.open != "" && w.open != r.Input, ""
}

func TestOverlappingFilesShareOneDevice(t *testing.T) {
	t.Chdir(t.TempDir())
	device, err := cpu.Open(cpu.Options{Threads: 3})
	if err != nil {
		t.Fatal(err)
	}
	spec, _ := scenetest.Blur{}.Tiling()
	engine, err := bandwise.NewEngine(device, spec, pipeline.Options{Tile: 32})
	if err != nil {
		t.Fatal(err)
	}
	watcher := &tally{}
	b := &Batch{Engine: engine, Watcher: watcher, Jobs: []Job{{Input: "absent.tif", Output: "none.tif"}}}
	for i := range 5 {
		input := scenetest.Write(t, fmt.Sprintf("in%d.tif", i), scenetest.Speckled(70+9*i, 80, 1))
		b.Jobs = append(b.Jobs, Job{Input: input, Output: fmt.Sprintf("out%d.tif", i)})
	}
	for i, result := range b.Run(t.Context()) {
		if (i == 0) != (result.Status == Failed) || (i > 0) != (result.Status == Done) {
			t.Errorf("%s is %s: %s", result.Input, result.Status, result.Error)
		}
	}
	if watcher.mixed || watcher.surveyed != 5 || watcher.finished != 6 || math.Abs(watcher.fraction-1) > 1e-9 {
		t.Errorf("the watcher heard %+v", *watcher)
	}
}
