package scene_test

import (
	"image"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

// filterBands despeckles a file that has a band for each image.
func filterBands(t *testing.T, joint bool, options scene.Options, bands ...compute.Image) (compute.Image, []scene.Band, error) {
	t.Helper()
	all := compute.Image{Width: bands[0].Width, Height: bands[0].Height, Planes: len(bands)}
	for _, m := range bands {
		all.Pix = append(all.Pix, m.Pix...)
	}
	s := newSeries(t)
	s.add(all, 0, 0)
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	p, output := despeckle.Defaults(), filepath.Join(s.folder, "clean.tif")
	p.Joint = joint
	found, err := scene.Process(t.Context(), device, p, s.Inputs[0], output, options)
	if err != nil {
		return compute.Image{}, nil, err
	}
	filtered, _ := scenetest.Read(t, output)
	return filtered, found, nil
}

func mustFilterBands(t *testing.T, joint bool, options scene.Options, bands ...compute.Image) compute.Image {
	t.Helper()
	filtered, _, err := filterBands(t, joint, options, bands...)
	if err != nil {
		t.Fatal(err)
	}
	return filtered
}

func dimmed(m compute.Image) compute.Image {
	return hostimage.Map(m, func(v float32) float32 { return v / 5 })
}

func TestJointBandsHaveACleanRatioAndKeepTheirOwnMeansAndMasks(t *testing.T) {
	truth := stimuli.Landscape(200, 180, 1)
	vv, vh := stimuli.SensorSpeckle(truth, 4, 1), stimuli.SensorSpeckle(dimmed(truth), 4, 2)
	for i := range 25 * vh.Width {
		vh.Pix[i] = float32(math.NaN())
	}
	joint, apart := mustFilterBands(t, true, scene.Options{}, vv, vh), mustFilterBands(t, false, scene.Options{}, vv, vh)
	if ours, theirs := errorInDB(dimmed(joint.Plane(0)), joint.Plane(1)), errorInDB(dimmed(apart.Plane(0)), apart.Plane(1)); !(ours < 0.8*theirs) {
		t.Errorf("the ratio errs by %.2f dB, and by %.2f with the bands apart", ours, theirs)
	}
	if ours, theirs := errorInDB(truth, joint.Plane(0)), errorInDB(truth, apart.Plane(0)); !(ours < theirs) {
		t.Errorf("a band errs by %.2f dB, and by %.2f by itself", ours, theirs)
	}
	for plane, in := range []compute.Image{vv, vh} {
		if bias := quality.MeanBias(in, joint.Plane(plane)); !(math.Abs(bias) < 0.05) {
			t.Errorf("the mean of band %d moves by %.3f dB", plane, bias)
		}
		for i, v := range joint.Plane(plane).Pix {
			if hostimage.Finite(v) != hostimage.Finite(in.Pix[i]) {
				t.Fatalf("band %d has another mask at pixel %d", plane, i)
			}
		}
	}
	if seams := errorInDB(joint, mustFilterBands(t, true, scene.Options{Tile: 48}, vv, vh)); !(seams < 0.003) {
		t.Errorf("small tiles move the result by %g dB", seams)
	}
}

func TestWhatOneOfTheJointBandsShowsStaysInIt(t *testing.T) {
	ship, field := image.Rect(30, 30, 32, 32), image.Rect(70, 60, 90, 80)
	truth := stimuli.Paint(128, 128, func(_, _ float64) float64 { return 1 })
	vv, vh := stimuli.Speckle(truth, 4, 1), stimuli.Speckle(truth, 4, 2)
	for i := range vv.Pix {
		if at := image.Pt(i%vv.Width, i/vv.Width); at.In(ship) {
			vv.Pix[i] = 100
		} else if at.In(field) {
			vh.Pix[i] /= 4
		}
	}
	got := quality.Decibels(mustFilterBands(t, true, scene.Options{}, vv, vh))
	for window, levels := range map[image.Rectangle][2]float64{ship: {20, 0}, field.Inset(2): {0, -6}} {
		for plane, want := range levels {
			if level := stat.Mean(quality.Window(got.Plane(plane), window), nil); math.Abs(level-want) > 1.5 {
				t.Errorf("band %d is %.1f dB at %v, want %g", plane, level, window, want)
			}
		}
	}
}

// HV and VH are one measurement.
func TestJointBandsThatShareTheirSpeckleAreSmoothedAsMuchAsOne(t *testing.T) {
	truth := stimuli.Paint(128, 128, func(_, _ float64) float64 { return 1 })
	hv := stimuli.SensorSpeckle(truth, 1, 1)
	joint, alone := mustFilterBands(t, true, scene.Options{}, hv, hv), mustFilterBands(t, false, scene.Options{}, hv)
	if ours, theirs := errorInDB(truth, joint.Plane(0)), errorInDB(truth, alone); !(ours < 1.5*theirs) {
		t.Errorf("the error is %.2f dB, and %.2f alone", ours, theirs)
	}
}

func TestJointSaysWhenItHasTooFewBandsOrTooMany(t *testing.T) {
	m := scenetest.Speckled(40, 40, 1)
	empty := hostimage.Map(m, func(float32) float32 { return float32(math.NaN()) })
	got, found, err := filterBands(t, true, scene.Options{}, m, empty)
	if err != nil || !strings.Contains(strings.Join(found[0].Notices, ""), "no other band") {
		t.Fatalf("beside an empty band: %+v, %v", found, err)
	}
	scenetest.Near(t, got.Plane(0), mustFilterBands(t, false, scene.Options{}, m), 0)
	if _, _, err := filterBands(t, true, scene.Options{}, m, m, m, m, m, m, m, m, m); err == nil || !strings.Contains(err.Error(), "at most 8") {
		t.Errorf("nine bands give %v", err)
	}
}

func TestAProductsPolarisationsAreFilteredTogetherAlsoInAMosaic(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Looks = 200, 220, 4
	p.Backscatter = func(east, north float64) float64 {
		if math.Sin(east/60)*math.Sin(north/45) > 0 {
			return 0.9
		}
		return 0.3
	}
	a, paths := acquire(t, p), slicesOf(t, p, 110, 90)
	low, high := p.Place(-600, -600), p.Place(600, 600)
	m := scene.Map{Bounds: [4]float64{low.Lon, low.Lat, high.Lon, high.Lat}}
	for name, mapped := range map[string]func(scene.Calibration) output{
		"one product": func(c scene.Calibration) output { return a.geocode(t, c, m, scene.Options{}) },
		"a mosaic":    func(c scene.Calibration) output { return a.mosaic(t, paths, c, m) },
	} {
		ratioError := func(joint bool) float64 {
			filter := despeckle.Defaults()
			filter.Joint = joint
			got := mapped(scene.Calibration{Filter: filter})
			return errorInDB(dimmed(got.planes[0]), got.planes[1])
		}
		if joint, apart := ratioError(true), ratioError(false); !(joint < 0.5*apart) {
			t.Errorf("%s: the ratio errs by %.2f dB, and by %.2f with the bands apart", name, joint, apart)
		}
	}
}
