package scene_test

import (
	"encoding/json"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

// swath has what a part cannot find for itself: a slanted zero border, a dark half whose noise was subtracted, and coarse speckle.
func swath() compute.Image {
	const noise = 0.004
	m := stimuli.SensorSpeckle(stimuli.Paint(900, 200, func(x, y float64) float64 {
		if x > 450 {
			return noise + 0.0005
		}
		return noise + 0.05 + 0.3*float64((int(x)/40+int(y)/40)%2)
	}), 4, 1)
	for i := range m.Pix {
		m.Pix[i] -= noise
		if x, y := i%m.Width, i/m.Width; x < 30+y/2 {
			m.Pix[i] = 0
		}
	}
	return m
}

func windowOf(m compute.Image, window image.Rectangle) compute.Image {
	part := compute.NewImage(window.Dx(), window.Dy(), 1)
	hostimage.CopyWindow(part.Pix, window, m.Pix, image.Rect(0, 0, m.Width, m.Height))
	return part
}

// worstDifference is a share of the mean size of want's samples, and infinite if the masks differ.
func worstDifference(got, want compute.Image) float64 {
	var worst, sum, count float64
	for i, w := range want.Pix {
		if hostimage.Finite(w) != hostimage.Finite(got.Pix[i]) {
			return math.Inf(1)
		}
		if hostimage.Finite(w) {
			worst, sum, count = max(worst, math.Abs(float64(got.Pix[i]-w))), sum+math.Abs(float64(w)), count+1
		}
	}
	return worst / (sum / count)
}

func processed(t *testing.T, model scene.Model, input string, options scene.Options) compute.Image {
	t.Helper()
	output := filepath.Join(t.TempDir(), "out.npy")
	_, err := scene.Process(t.Context(), cpuDevice(t), model, input, output, options)
	succeed(t, err)
	m, _ := scenetest.Read(t, output)
	return m
}

// savedSurvey has been through its JSON.
func savedSurvey(t *testing.T, model scene.Model, input string) *scene.Survey {
	t.Helper()
	made, err := scene.SurveyFile(t.Context(), model, input, scene.Options{})
	succeed(t, err)
	data, err := json.Marshal(made)
	succeed(t, err)
	var saved scene.Survey
	succeed(t, json.Unmarshal(data, &saved))
	return &saved
}

func filterNamed(name string) despeckle.Params {
	p := despeckle.Defaults()
	p.Filter = name
	return p
}

func TestASurveyGivesARegionAndAChunkTheWholeScenesNumbers(t *testing.T) {
	m, folder := swath(), t.TempDir()
	input := scenetest.Write(t, filepath.Join(folder, "scene.npy"), m)
	// The chunk's zeros reach no edge of its own in a run of eight, and it starts off the tiles' grid.
	region, chunk := image.Rect(95, 120, 190, 200), image.Rect(27, 51, 260, 200)
	chunkFile := scenetest.Write(t, filepath.Join(folder, "chunk.npy"), windowOf(m, chunk))
	clearPreset := bcs.Defaults()
	clearPreset.Preset = "clear"
	for name, model := range map[string]scene.Model{"fill": despeckle.Defaults(), "lee-sigma": filterNamed("lee-sigma"), "clear": clearPreset, "paper": bcs.Defaults()} {
		whole, survey := processed(t, model, input, scene.Options{}), savedSurvey(t, model, input)
		scenetest.Near(t, processed(t, model, input, scene.Options{Survey: survey}), whole, 0)

		want := windowOf(whole, region)
		alone := worstDifference(processed(t, model, input, scene.Options{Region: region}), want)
		surveyed := worstDifference(processed(t, model, input, scene.Options{Region: region, Survey: survey}), want)
		chunked := worstDifference(processed(t, model, chunkFile, scene.Options{Region: region.Sub(chunk.Min), Survey: survey, Origin: &chunk.Min}), want)
		if surveyed > 3e-3 || chunked > 3e-3 || alone < 0.03 {
			t.Errorf("%s: a region is off by %.1e, a chunk by %.1e, and a region without the survey by %.1e", name, surveyed, chunked, alone)
		}
	}
}

func TestAChunkTakesItsZeroBorderFromTheScene(t *testing.T) {
	m, folder := scenetest.Speckled(96, 64, 1), t.TempDir()
	for y := range m.Height {
		clear(m.Pix[y*m.Width:][:20]) // border
	}
	clear(m.Pix[30*m.Width+50:][:30]) // dark ground, which the chunk's edge cuts
	input, chunk, boxcar := scenetest.Write(t, filepath.Join(folder, "scene.npy"), m), image.Rect(16, 28, 64, 33), filterNamed("boxcar")
	options := scene.Options{Survey: savedSurvey(t, boxcar, input), Origin: &chunk.Min}
	got := processed(t, boxcar, scenetest.Write(t, filepath.Join(folder, "chunk.npy"), windowOf(m, chunk)), options)
	for i, v := range got.Pix {
		if isBorder := i%got.Width < 4; hostimage.Finite(v) == isBorder {
			t.Fatalf("column %d of row %d is %g", i%got.Width, i/got.Width, v)
		}
	}
}

func TestASurveyOfSomethingElseIsRefused(t *testing.T) {
	folder := t.TempDir()
	input := scenetest.Write(t, filepath.Join(folder, "scene.npy"), scenetest.Speckled(64, 64, 1))
	other := scenetest.Write(t, filepath.Join(folder, "other.npy"), scenetest.Speckled(64, 64, 2))
	survey, knownNoise := savedSurvey(t, despeckle.Defaults(), input), despeckle.Defaults()
	knownNoise.Noise = "0.01"
	for want, c := range map[string]struct {
		model   scene.Model
		input   string
		options scene.Options
	}{
		"of other files":       {despeckle.Defaults(), other, scene.Options{}},
		"not within the 64x64": {despeckle.Defaults(), other, scene.Options{Origin: new(image.Pt(1, 0))}},
		"reads amplitude":      {bcs.Defaults(), input, scene.Options{}},
		"looks and targets":    {filterNamed("lee-sigma"), input, scene.Options{}},
		"noise=0.01":           {knownNoise, input, scene.Options{}},
		"not as amplitude":     {despeckle.Defaults(), input, scene.Options{Units: scene.Amplitude}},
		"min-valid=0.1":        {despeckle.Defaults(), input, scene.Options{MinValid: new(0.1)}},
	} {
		c.options.Survey = survey
		_, err := scene.Process(t.Context(), cpuDevice(t), c.model, c.input, filepath.Join(folder, "out.npy"), c.options)
		if err == nil || !strings.HasPrefix(err.Error(), c.input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// storedSurvey is of format 1, which every release must read.
const storedSurvey = `{"bipole_survey":1,"scenes":[{"input":"scene.tif","bands":[{"band":1,"width":9,"height":2,
"units":"db","units_from":"as given","mean_units":"intensity","mean":10,"valid_pixels":10,"zero_border_pixels":8,
"estimator":"looks of 64 patches","estimates":{"looks":4.4},"cells":"AQ==",
"zero_border":{"rows":{"starts":[0,1,1],"runs":[[0,8]]},"columns":{"starts":[0,0,0,0,0,0,0,0,0,0],"runs":[]}}}]}]}`

func TestAStoredSurveyIsReadAndADamagedOneRefused(t *testing.T) {
	var survey scene.Survey
	succeed(t, json.Unmarshal([]byte(storedSurvey), &survey))
	input := scenetest.Write(t, filepath.Join(t.TempDir(), "in.npy"), compute.Image{Width: 9, Height: 2, Planes: 1, Pix: slices.Repeat([]float32{10}, 18)})
	output := filepath.Join(t.TempDir(), "out.npy")
	found, err := scene.Process(t.Context(), cpuDevice(t), filterNamed("lee"), input, output, scene.Options{Survey: &survey, Origin: &image.Point{}})
	succeed(t, err)
	if got, _ := scenetest.Read(t, output); found[0].Units != scene.DB || found[0].Estimates["looks"] != "4.4" || hostimage.Finite(got.Pix[7]) || !hostimage.Finite(got.Pix[8]) {
		t.Errorf("it finds %+v, and gives %v", found, got.Pix)
	}
	for _, damage := range [][3]string{
		{`survey":1`, `survey":2`, "format 2"}, {`"bipole_survey":1,`, "", "no survey"}, {`"width":9`, `"width":900`, "cells"}, {`"db"`, `"auto"`, "units"},
		{`[[0,8]]`, `[[0,10]]`, "zero border"}, {`[0,1,1]`, `[0,2,1]`, "zero border"}, {`"mean":10`, `"mean":-1`, "mean"}, {`"AQ=="`, `"Bw=="`, "cells"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(storedSurvey, damage[0], damage[1], 1)), &survey)
		if !strings.Contains(fmt.Sprint(err), damage[2]) {
			t.Errorf("with %s it says %v", damage[1], err)
		}
	}
}

func TestASurveyGivesARegionOfAProductTheWholesNumbers(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Looks = 140, 900, 4.4
	p.Backscatter = func(east, _ float64) float64 { return 0.1 * math.Exp(east/2000) }
	a, c, region := acquire(t, p), scene.Calibration{Filter: filterNamed("lee-sigma")}, image.Rect(60, 20, 160, 120)
	survey, err := scene.SurveyProduct(t.Context(), c, a.path, scene.Options{})
	succeed(t, err)
	c.Polarisations = []string{"VH"} // the survey's second band
	calibrated := func(options scene.Options) compute.Image {
		path := filepath.Join(t.TempDir(), "sigma0.tif")
		result, err := scene.Calibrate(t.Context(), cpuDevice(t), c, a.path, path, options)
		succeed(t, err)
		return readBack(t, path, result).planes[0]
	}
	want := windowOf(calibrated(scene.Options{}), region)
	alone, surveyed := worstDifference(calibrated(scene.Options{Region: region}), want), worstDifference(calibrated(scene.Options{Region: region, Survey: survey}), want)
	if surveyed > 1e-4 || alone < 0.01 {
		t.Errorf("the region is off by %.1e, and without the survey by %.1e", surveyed, alone)
	}
}

func TestAnImageInMemoryGivesTheBitsOfItsFile(t *testing.T) {
	m := scenetest.Speckled(1100, 1000, 1) // more than a tile
	for i := 1; i < len(m.Pix); i += 37 {
		m.Pix[i] = 0
	}
	input := scenetest.Write(t, filepath.Join(t.TempDir(), "in.npy"), m)
	for _, name := range []string{"fill", "gamma-map", "sigma"} {
		got, err := despeckle.Filter(t.Context(), cpuDevice(t), m, filterNamed(name))
		succeed(t, err)
		scenetest.Near(t, got, processed(t, filterNamed(name), input, scene.Options{Units: scene.Intensity}), 0)
	}
}
