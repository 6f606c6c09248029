package band

import (
	"bytes"
	"encoding/gob"
	"errors"
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
)

// countedIn gives the source as the counts of windows of a size, each sent on its way, and with no pixels.
func countedIn(t *testing.T, source Source, size image.Point) Source {
	t.Helper()
	all, grid := Counts{}, windows.Grid{Area: source.Bounds(), Size: size}
	for i := range grid.Count() {
		var wire bytes.Buffer
		var received Counts
		sent, err := Count(t.Context(), source, grid.At(i), tile.Intensity)
		if err = errors.Join(err, gob.NewEncoder(&wire).Encode(sent), gob.NewDecoder(&wire).Decode(&received)); err != nil {
			t.Fatal(err)
		}
		maps.Copy(all, received)
	}
	source.Counts = all
	source.Read = func(image.Rectangle, []float32) error {
		return errors.New("the scan read pixels, so a survey needs another round")
	}
	return source
}

func TestCountsOfAnyWindowsGiveTheWholeBandsSurvey(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 12 {
		stored := []Units{Intensity, Amplitude, DB}[trial%3]
		m := converted(scenetest.Speckled(130+random.IntN(400), 130+random.IntN(400), uint64(trial)), Intensity, stored)
		for range 6 {
			x, y := random.IntN(m.Width)-40, random.IntN(m.Height)-40
			hole, fill := image.Rect(x, y, x+1+random.IntN(200), y+1+random.IntN(200)), []float32{0, 0, nan}[random.IntN(3)]
			for i := range m.Pix {
				if image.Pt(i%m.Width, i/m.Width).In(hole) {
					m.Pix[i] = fill
				}
			}
		}
		source := sourceOf(m, Auto)
		want, _ := surveyed(t, source, tile.Intensity)
		for _, size := range []image.Point{{CountAlign, CountAlign}, {3 * CountAlign, 2 * CountAlign}} {
			got, err := Scan(t.Context(), countedIn(t, source, size), tile.Intensity, 1<<30)
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(got.Mean/want.Mean-1) < 1e-7 { // The samples are summed in another order.
				got.Mean = want.Mean
			}
			if !reflect.DeepEqual(got.Survey, want.Survey) {
				t.Fatalf("trial %d in windows of %v: %s of mean %g with %d of border, want %s, %g and %d",
					trial, size, got.Units, got.Mean, got.Border, want.Units, want.Mean, want.Border)
			}
		}
	}
}

func TestCountsMustCoverWholeCells(t *testing.T) {
	source := sourceOf(scenetest.Speckled(300, 200, 1), Auto)
	if _, err := Count(t.Context(), source, image.Rect(0, 0, 200, 200), tile.Intensity); err == nil {
		t.Error("a window that cuts a cell was counted")
	}
	counted := countedIn(t, source, image.Pt(CountAlign, CountAlign))
	delete(counted.Counts, 2)
	if _, err := Scan(t.Context(), counted, tile.Intensity, 1<<30); err == nil {
		t.Error("a band was surveyed without one of its cells")
	}
}
