package scene_test

import (
	"image"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

// queganFilter is cheap, and leaves ground without speckle as it is.
func queganFilter() despeckle.Params {
	p := despeckle.Defaults()
	p.Filter, p.Window = despeckle.Quegan, 3
	return p
}

func storedAs(units scene.Units, intensity compute.Image) compute.Image {
	switch units {
	case scene.Amplitude:
		return quality.Map(intensity, math.Sqrt)
	case scene.DB:
		return quality.Decibels(intensity)
	}
	return intensity
}

// addFile takes a date that is already on disk.
func (s *series) addFile(path string) {
	s.Inputs, s.Outputs = append(s.Inputs, path), append(s.Outputs, filepath.Join(s.folder, "out", filepath.Base(path)))
}

func TestTheMeanIsInTheFirstDatesUnitsOrThoseAskedFor(t *testing.T) {
	for _, c := range []struct{ first, second, to, want scene.Units }{
		{scene.Amplitude, scene.Amplitude, "", scene.Amplitude},
		{scene.DB, scene.DB, "", scene.DB},
		{scene.Amplitude, scene.DB, "", scene.Amplitude},
		{scene.Intensity, scene.Intensity, scene.Amplitude, scene.Amplitude},
		{scene.Intensity, scene.Intensity, scene.DB, scene.DB},
		{scene.DB, scene.Amplitude, scene.Intensity, scene.Intensity},
	} {
		s, truth := newSeries(t), ground(image.Rect(0, 0, 24, 18))
		s.Mean = filepath.Join(s.folder, "mean.tif")
		s.addFile(scenetest.Write(t, filepath.Join(s.folder, "a.tif"), storedAs(c.first, timesGain(truth, 0.5)), raster.Band{Unit: string(c.first)}))
		s.addFile(scenetest.Write(t, filepath.Join(s.folder, "b.tif"), storedAs(c.second, timesGain(truth, 1.5)), raster.Band{Unit: string(c.second)}))
		s.results(queganFilter(), scene.Options{To: c.to})
		mean, info := scenetest.Read(t, s.Mean)
		if off := quality.RMSError(storedAs(c.want, truth), mean); !(off < 1e-3) || !strings.EqualFold(info.Bands[0].Unit, string(c.want)) {
			t.Errorf("%+v: the mean is off by %g, and labelled %q", c, off, info.Bands[0].Unit)
		}
	}
}

func TestTheMeanOfARegionIsThatGround(t *testing.T) {
	s, truth, region := newSeries(t), ground(image.Rect(0, 0, 700, 30)), image.Rect(601, 7, 650, 22)
	s.Mean = filepath.Join(s.folder, "mean.tif")
	s.add(timesGain(truth, 0.5), 0, 0)
	s.add(timesGain(truth, 1.5), 0, 0)
	s.results(queganFilter(), scene.Options{Region: region})
	mean, info := scenetest.Read(t, s.Mean)
	scenetest.Near(t, mean, hostimage.Crop(truth, region), 1e-4)
	if grid, _ := info.Georeference.Grid(); grid.Transform[0] != 5e5+6010 || grid.Transform[3] != 5e6-70 {
		t.Errorf("the mean lies at %v", grid)
	}
}

func TestBandsOfAStackAreMatchedByNameAndKeptApart(t *testing.T) {
	s := newSeries(t)
	s.Mean = filepath.Join(s.folder, "mean.tif")
	co, cross := ground(image.Rect(0, 0, 24, 18)), timesGain(ground(image.Rect(50, 50, 74, 68)), 0.2)
	both := func(first, second compute.Image) compute.Image {
		m := compute.NewImage(first.Width, first.Height, 2)
		copy(m.Plane(0).Pix, first.Pix)
		copy(m.Plane(1).Pix, second.Pix)
		return m
	}
	s.add(both(co, cross), 0, 0, "co", "cross")
	s.add(both(cross, co), 0, 0, "Cross", "Co")
	dates, _ := s.results(queganFilter(), scene.Options{})
	mean, _ := scenetest.Read(t, s.Mean)
	scenetest.Near(t, dates[0], both(co, cross), 1e-4)
	scenetest.Near(t, dates[1], both(cross, co), 1e-4)
	scenetest.Near(t, mean, both(co, cross), 1e-4)
}

func TestADateWithoutDataDoesNotCountInTheMean(t *testing.T) {
	truth := ground(image.Rect(0, 0, 48, 48))
	first, last := stimuli.Speckle(truth, 4, 1), stimuli.Speckle(truth, 4, 2)
	meanOf := func(dates ...compute.Image) compute.Image {
		s := newSeries(t)
		for _, m := range dates {
			s.add(m, 0, 0)
		}
		_, mean := s.despeckledWithMean(scene.Options{})
		return mean
	}
	scenetest.Near(t, meanOf(first, timesGain(truth, math.NaN()), last), meanOf(first, last), 1e-5)
}
