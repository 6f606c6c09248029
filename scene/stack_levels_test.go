package scene_test

import (
	"image"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

func timesGain(m compute.Image, gain float64) compute.Image {
	return quality.Map(m, func(v float64) float64 { return gain * v })
}

func evenGround(width, height int, level float64) compute.Image {
	return stimuli.Paint(width, height, func(_, _ float64) float64 { return level })
}

func levelInDB(m compute.Image, window image.Rectangle) float64 {
	return 10 * math.Log10(stat.Mean(quality.Window(m, window), nil))
}

// despeckledWithMean runs the default filter, and gives the dates and their mean.
func (s *series) despeckledWithMean(options scene.Options) (dates []compute.Image, mean compute.Image) {
	s.Helper()
	s.Mean = filepath.Join(s.folder, "mean.tif")
	dates, _ = s.results(despeckle.Defaults(), options)
	mean, _ = scenetest.Read(s.T, s.Mean)
	return dates, mean
}

func TestADatesGainScalesItsResultAndNoOther(t *testing.T) {
	// The second date's bright field raises its mean but not its typical level, so that means alone cannot match the dates.
	window, field := image.Rect(0, 0, 96, 96), image.Rect(0, 0, 32, 32)
	run := func(gains ...float64) ([]compute.Image, compute.Image) {
		s := newSeries(t)
		for date, gain := range gains {
			m := stimuli.Speckle(timesGain(ground(window), gain), 4, uint64(date))
			for i := range m.Pix {
				if date == 1 && image.Pt(i%m.Width, i/m.Width).In(field) {
					m.Pix[i] *= 50
				}
			}
			s.add(m, 0, 0)
		}
		return s.despeckledWithMean(scene.Options{})
	}
	gains := []float64{1, 8, 0.3}
	plain, _ := run(1, 1, 1)
	scaled, mean := run(gains...)
	for date, gain := range gains {
		if off := errorInDB(timesGain(plain[date], gain), scaled[date]); !(off < 0.02) {
			t.Errorf("date %d, with a gain of %g, moves by %.3f dB", date, gain, off)
		}
	}

	unchanged, truth := image.Rect(40, 0, 96, 96), timesGain(ground(window), stat.Mean(gains, nil))
	for _, part := range []image.Rectangle{unchanged, field.Inset(4)} {
		if off := levelInDB(mean, part) - levelInDB(truth, part); !(math.Abs(off) < 0.3) {
			t.Errorf("in %v the mean is %.2f dB from the ground at the dates' average gain", part, off)
		}
	}
}

func TestGainsAreCarriedAlongDatesThatOverlapInPart(t *testing.T) {
	// Each date overlaps the one before by half, but the last. With no ground to tell its gain by, it is taken to have that of the one before.
	const side = 96
	lefts, gains, grounds := []float64{0, side / 2, side, 2 * side}, []float64{1, 4, 0.5, 0.5}, []float64{0.1, 0.1, 0.1, 0.5}
	s := newSeries(t)
	for date, left := range lefts {
		s.add(stimuli.Speckle(evenGround(side, side, gains[date]*grounds[date]), 8, uint64(date)), left, 0)
	}
	_, mean := s.despeckledWithMean(scene.Options{})
	for left := 0; left < 3*side; left += side / 2 {
		want := grounds[0] * stat.Mean(gains, nil)
		if left >= 2*side {
			want = grounds[3] * stat.Mean(gains, nil)
		}
		if off := levelInDB(mean, image.Rect(left, 0, left+side/2, side)) - 10*math.Log10(want); !(math.Abs(off) < 0.25) {
			t.Errorf("from column %d the mean is %.2f dB from the ground at the dates' average gain", left, off)
		}
	}
}

func TestWhatOneDateAloneShowsIsLeftOutOfTheMean(t *testing.T) {
	s, town, flood := newSeries(t), image.Rect(8, 8, 36, 36), image.Rect(60, 60, 88, 88)
	for date := range 4 {
		truth := stimuli.Paint(96, 96, func(x, y float64) float64 {
			switch at := image.Pt(int(x), int(y)); {
			case date == 1 && at.In(town):
				return 1000
			case date == 2 && at.In(flood):
				return 0.001
			}
			return 1
		})
		s.add(stimuli.Speckle(truth, 4, uint64(date)), 0, 0)
	}
	_, mean := s.despeckledWithMean(scene.Options{})
	for _, change := range []image.Rectangle{town, flood} {
		if level := levelInDB(mean, change.Inset(3)); !(math.Abs(level) < 0.3) {
			t.Errorf("in %v the mean is %.2f dB from the usual ground", change, level)
		}
	}
}

func TestNegativeSamplesOfAStackAreAveragedBeforeAnyFloor(t *testing.T) {
	const signal, noise = 0.01, 0.02
	s, p, all := newSeries(t), despeckle.Defaults(), image.Rect(0, 0, 64, 64)
	s.Mean, p.Noise = filepath.Join(s.folder, "mean.tif"), "0.02"
	for date := range 3 {
		speckled := stimuli.Speckle(evenGround(all.Dx(), all.Dy(), signal+noise), 2, uint64(date))
		s.add(quality.Map(speckled, func(v float64) float64 { return v - noise }), 0, 0)
	}
	s.results(p, scene.Options{})
	mean, _ := scenetest.Read(t, s.Mean)
	if off := levelInDB(mean, all) - 10*math.Log10(signal); !(math.Abs(off) < 0.4) {
		t.Errorf("the mean is %.2f dB from the signal", off)
	}
}
