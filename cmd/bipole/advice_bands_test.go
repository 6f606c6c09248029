package main

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/raster"
)

// polarLook is one complex look, in each of the forms that it is stored in.
type polarLook struct{ power, amplitude, phase, i, q, decibels compute.Image }

func newPolarLook() (p polarLook) {
	random := rand.New(rand.NewPCG(1, 2))
	p.power = look(1, 1)
	p.amplitude, p.decibels = quality.Map(p.power, math.Sqrt), quality.Map(p.power, func(v float64) float64 { return 10 * math.Log10(v) })
	p.phase = quality.Map(p.power, func(float64) float64 { return (2*random.Float64() - 1) * math.Pi })
	p.i, p.q = quality.Map(p.phase, math.Cos), quality.Map(p.phase, math.Sin)
	for n, a := range p.amplitude.Pix {
		p.i.Pix[n], p.q.Pix[n] = a*p.i.Pix[n], a*p.q.Pix[n]
	}
	return p
}

func toIntensity(input string, flags ...string) []string {
	return append([]string{"convert", input, "--to", "intensity", "-o", "out.tif", "--overwrite"}, flags...)
}

func runGDALTool(t *testing.T, tool string, args ...string) {
	t.Helper()
	if log, err := exec.CommandContext(t.Context(), testenv.Tool(t, tool, "gdal-bin"), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
}

func TestAdviceOnABandLeadsToItsIntensity(t *testing.T) {
	t.Chdir(t.TempDir())
	p := newPolarLook()
	turn := quality.Map(p.phase, func(v float64) float64 { return v + math.Pi })
	random := rand.New(rand.NewPCG(3, 4))
	signed := quality.Map(p.power, func(v float64) float64 { return 100 * v * v * (random.NormFloat64() + 0.5) })
	darkAmplitude := quality.Map(p.amplitude, func(v float64) float64 { return v / 100 })
	type planes = []compute.Image
	for _, c := range []struct {
		name            string
		names           []string
		planes          planes
		flags           string
		status          int
		advice, harmful string
		followed        string
	}{
		{"I and Q", nil, planes{p.i, p.q}, "", exitFailed, "give --iq", "phase", "--iq"},
		{"I and Q by name", []string{"i_VV", "q_VV"}, planes{p.i, p.q}, "", exitFailed, "give --iq", "phase", "--iq"},
		{"I and Q with units", nil, planes{p.i, p.q}, "--iq --units db", exitFailed, "leave out --units", "phase", "--iq"},
		{"a phase", nil, planes{p.amplitude, p.phase}, "", exitFailed, "as a phase is", "--iq", "--bands 1"},
		{"a phase from 0", nil, planes{p.amplitude, turn}, "", exitFailed, "as a phase is", "--iq", "--bands 1"},
		{"a phase as Q", []string{"amplitude", "phase"}, planes{p.amplitude, p.phase}, "--iq", exitFailed, "leave out --iq", "give --iq", ""},
		{"a covariance", nil, planes{p.power, signed}, "", exitFailed, "diagonal", "phase", "--bands 1"},
		{"a covariance by name", []string{"C11", "C12_real"}, planes{p.power, signed}, "", exitFailed, "diagonal", "--iq", "--bands C11"},
		{"dB named otherwise", []string{"Intensity_VV"}, planes{p.decibels}, "", exitFailed, "give --units db", "scale", "--units db"},
		{"no such band", []string{"VV"}, planes{p.power}, "--bands HH", exitFailed, "a number from 1 to 1", "--units", "--bands 1"},
		{"unknown units", nil, planes{p.power}, "--units watts", exitUsage, "intensity", "--iq", "--units intensity"},
		{"found amplitude", nil, planes{p.amplitude, darkAmplitude}, "", exitDone, "come with it are in amplitude", "--iq", ""},
		{"doubted amplitude", nil, planes{p.amplitude, threeLooks(2), threeLooks(5)}, "", exitDone, "say which with --units", "--iq", "--units amplitude"},
	} {
		t.Run(c.name, func(t *testing.T) {
			writeLooks(t, c.name+".tif", nowhere, c.names, c.planes...)
			if said := mustExit(t, c.status, c.advice, toIntensity(c.name+".tif", strings.Fields(c.flags)...)...).stderr; strings.Contains(said, c.harmful) {
				t.Errorf("it speaks of %s:\n%s", c.harmful, said)
			}
			mustRun(t, toIntensity(c.name+".tif", strings.Fields(c.followed)...)...)
			scenetest.Near(t, planeOf(t, "out.tif", 0), p.power, 1e-4)
		})
	}
}

func threeLooks(seed int) compute.Image {
	sum := look(seed, 1)
	for more := 1; more < 3; more++ {
		for n, v := range look(seed+more, 1).Pix {
			sum.Pix[n] += v
		}
	}
	return sum
}

func TestAdviceOnAFillLeadsToTheData(t *testing.T) {
	t.Chdir(t.TempDir())
	power := look(1, 1)
	filled, want := look(1, 1), look(1, 1)
	for n := range power.Pix {
		if n%power.Width < 61 {
			filled.Pix[n], want.Pix[n] = -999, float32(math.NaN())
		}
	}
	scenetest.Write(t, "a.npy", filled)
	mustExit(t, exitFailed, "name a fill value with --nodata", toIntensity("a.npy")...)
	mustRun(t, toIntensity("a.npy", "--nodata", "-999")...)
	scenetest.Near(t, planeOf(t, "out.tif", 0), want, 0)
}

func TestAdviceOnScaledDecibelsLeadsToTheirIntensity(t *testing.T) {
	t.Chdir(t.TempDir())
	smooth := quality.Map(look(1, 1), func(v float64) float64 { return 0.05 * math.Pow(v, 0.05) })
	for i, power := range []compute.Image{look(1, 0.1), threeLooks(1), smooth} {
		for _, parts := range []float64{10, 100} {
			name := fmt.Sprint(i, "_", parts, ".tif")
			scenetest.Write(t, name, quality.Map(power, func(v float64) float64 { return math.Round(parts*10*math.Log10(v)) - 10*parts }))
			mustExit(t, exitFailed, "-a_scale", toIntensity(name, "--units", "db")...)
			said := mustExit(t, exitFailed, "-a_scale", toIntensity(name)...).stderr
			runGDALTool(t, "gdal_translate", "-a_scale", regexp.MustCompile(`-a_scale ([\d.]+),`).FindStringSubmatch(said)[1], name, "scaled.tif")
			mustRun(t, toIntensity("scaled.tif")...)
			scenetest.Near(t, planeOf(t, "out.tif", 0), quality.Map(power, func(v float64) float64 { return v / 10 }), 0.012)
		}
	}
}

func TestBandsAreKnownByWhatSNAPAndICEYESayOfThem(t *testing.T) {
	t.Chdir(t.TempDir())
	p := newPolarLook()
	scenetest.Write(t, "log.tif", quality.Map(p.power, math.Log10), raster.Band{Unit: "log(intensity)"})
	scenetest.Write(t, "log_amplitude.tif", quality.Map(p.amplitude, math.Log10), raster.Band{Unit: "log(amplitude)"})
	writeLooks(t, "slc.tif", nowhere, nil, p.amplitude, p.phase)
	const item = `<PAMRasterBand band="%d"><Metadata><MDI key="NAME">%s</MDI></Metadata></PAMRasterBand>`
	mustDo(t, os.WriteFile("slc.tif.aux.xml", fmt.Appendf(nil, "<PAMDataset>"+item+item+"</PAMDataset>", 1, "amplitude", 2, "phase"), 0o666))
	for _, name := range []string{"log.tif", "log_amplitude.tif", "slc.tif"} {
		mustExit(t, exitDone, "the file's metadata", toIntensity(name)...)
		scenetest.Near(t, planeOf(t, "out.tif", 0), p.power, 1e-4)
	}
	scenetest.Near(t, planeOf(t, "out.tif", 1), p.phase, 0)
}

func TestAdviceOnASurveyLeadsToOneThatServes(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "a.tif", look(1, 1))
	run := []string{"despeckle", "a.tif", "--backend", "cpu", "--overwrite"}
	for _, other := range [][]string{{"enhance", "a.tif", "--overwrite"}, slices.Concat(run, []string{"--filter", "boxcar"})} {
		mustRun(t, slices.Concat(other, []string{"--save-survey", "s.json"})...)
		mustExit(t, exitFailed, "save one with this command and filter", slices.Concat(run, []string{"--survey", "s.json", "-o", "out.tif"})...)
	}
	mustRun(t, slices.Concat(run, []string{"--save-survey", "s.json"})...)
	mustRun(t, slices.Concat(run, []string{"--survey", "s.json", "-o", "out.tif"})...)
	scenetest.Near(t, planeOf(t, "out.tif", 0), despeckled(t, "a.tif"), 0)
}

func TestAdviceOnTheDatesGridsLeadsToAStack(t *testing.T) {
	t.Chdir(t.TempDir())
	grid := func(east, size float64) raster.Georeference {
		return raster.ByGrid(raster.Grid{EPSG: 32633, Transform: [6]float64{5e5 + east, size, 0, 4e6, 0, -size}})
	}
	for day, place := range []raster.Georeference{grid(0, 10), grid(3, 10), grid(20, 10), grid(1e5, 10)} {
		writeLooks(t, fmt.Sprint(day, ".tif"), place, nil, look(day, 1))
	}
	mustExit(t, exitFailed, "leave out --region", quegan("0.tif 2.tif", "-o", "shifted/", "--region", "8,8,32,32")...)
	mustRun(t, quegan("0.tif 2.tif", "-o", "shifted/")...)
	mustExit(t, exitFailed, "run each place by itself", quegan("0.tif 2.tif 3.tif", "-o", "far/")...)

	mustExit(t, exitFailed, "gdalwarp -tap and one -t_srs and -tr", quegan("0.tif 1.tif", "-o", "x/")...)
	for _, name := range []string{"0.tif", "1.tif"} {
		runGDALTool(t, "gdalwarp", "-tap", "-t_srs", "EPSG:32633", "-tr", "10", "10", name, "w"+name)
	}
	mustRun(t, quegan("w0.tif w1.tif", "-o", "warped/")...)
	writeLooks(t, "aligned.tif", grid(0, 10), nil, look(1, 1))
	mustRun(t, quegan("0.tif aligned.tif", "-o", "want/")...)
	inner := image.Rect(8, 8, 88, 88)
	scenetest.Near(t, hostimage.Crop(planeOf(t, "warped/w0.tif", 0), inner), hostimage.Crop(planeOf(t, "want/0.tif", 0), inner), 1e-5)

	for _, meridian := range []string{"10", "11"} {
		runGDALTool(t, "gdal_translate", "-a_srs", "+proj=laea +lat_0=45 +datum=WGS84 +lon_0="+meridian, "0.tif", "laea"+meridian+".tif")
	}
	mustExit(t, exitFailed, "coordinate systems differ", quegan("laea10.tif laea11.tif", "-o", "x/")...)
	runGDALTool(t, "gdal_translate", "-a_srs", "+proj=laea +lat_0=45 +datum=WGS84 +lon_0=10", "2.tif", "also10.tif")
	mustRun(t, quegan("laea10.tif also10.tif", "-o", "laea/")...)
}
