package bcs

import (
	"math"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/tile"
)

func runClear(t *testing.T, decibels func(x, y float64) float64, settings ...string) compute.Image {
	t.Helper()
	truth := stimuli.Paint(192, 128, func(x, y float64) float64 { return math.Pow(10, decibels(x, y)/10) })
	out, _ := run(t, stimuli.Amplitude(stimuli.SensorSpeckle(truth, 4, 1)), append(settings, "preset=clear")...)
	return out
}

func meanOver(m compute.Image, left, top, width, height int) (mean float64) {
	for i := range width * height {
		mean += float64(m.At(left+i%width, top+i/width, 0)) / float64(width*height)
	}
	return mean
}

func TestClearDrawsShipsBrightAndWithoutHalos(t *testing.T) {
	out := runClear(t, func(x, y float64) float64 {
		switch {
		case x >= 40 && x < 52 && y >= 62 && y < 65:
			return 45
		case x >= 130:
			return 20
		}
		return 0
	})
	sea, land := meanOver(out, 0, 0, 100, 30), meanOver(out, 160, 0, 32, 128)
	if ship := meanOver(out, 40, 62, 12, 3); ship < land || math.Abs(land-sea-7) > 0.5 {
		t.Errorf("the sea is %.2f, the land %.2f and the ship %.2f", sea, land, ship)
	}
	for place, off := range map[string]float64{
		"beside the ship": meanOver(out, 34, 68, 24, 5) - sea,
		"off the coast":   meanOver(out, 122, 0, 5, 128) - sea,
		"on the coast":    meanOver(out, 133, 0, 5, 128) - land,
	} {
		if math.Abs(off) > 0.3 {
			t.Errorf("%s the picture is off by %.2f", place, off)
		}
	}
}

func TestClearShowsAStepAlikeOnDarkAndBrightGround(t *testing.T) {
	out := runClear(t, func(x, y float64) float64 { return 30*math.Floor(x/96) + 3*float64(int(y/16)%2) })
	for _, left := range []int{8, 120} {
		if step := meanOver(out, left, 50, 64, 12) - meanOver(out, left, 66, 64, 12); step < 2.2 || step > 3.3 {
			t.Errorf("from column %d, a step of 3 dB is %.2f", left, step)
		}
	}
}

func TestClearHonoursALevel(t *testing.T) {
	for _, gain := range []float64{0, 20} {
		flat := func(_, _ float64) float64 { return 40 + gain }
		own, fixed := meanOver(runClear(t, flat), 0, 0, 192, 128), meanOver(runClear(t, flat, "level=100"), 0, 0, 192, 128)
		if math.Abs(own) > 0.1 || math.Abs(fixed-0.35*gain) > 0.1 {
			t.Errorf("%g dB over the level is %.2f, and %.2f by its own mean", gain, fixed, own)
		}
	}
}

func TestThePaperSuggestsClearUnderTwoLooks(t *testing.T) {
	spec, _ := Defaults().Tiling()
	for looks, want := range map[float64]int{1: 1, 4: 0} {
		patch := stimuli.Amplitude(stimuli.SensorSpeckle(stimuli.Paint(128, 128, func(_, _ float64) float64 { return 1 }), looks, 1))
		estimates := spec.Estimator.Run(tile.Sample{Mean: 1, Patches: []compute.Image{patch}})
		if plan := spec.Plan(tile.Survey{Mean: 1, Estimates: estimates}); len(plan.Notices) != want {
			t.Errorf("at %g looks it says %q", looks, plan.Notices)
		}
	}
}
