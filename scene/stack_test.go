package scene_test

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

// ground is patches three pixels across, which one date of two looks cannot show.
func ground(window image.Rectangle) compute.Image {
	return stimuli.Paint(window.Dx(), window.Dy(), func(x, y float64) float64 {
		return 0.1 * math.Pow(4, float64(op.Random((int(x)+window.Min.X+300)/3, (int(y)+window.Min.Y+300)/3, 0, 1)))
	})
}

// series writes dates into a folder.
type series struct {
	*testing.T
	scene.Stack
	folder string
}

func newSeries(t *testing.T) *series { return &series{T: t, folder: t.TempDir()} }

// add writes a date whose first pixel is at (x, y) on a grid of 10 m, with a band for each name.
func (s *series) add(m compute.Image, x, y float64, names ...string) {
	s.Helper()
	name := fmt.Sprint(len(s.Inputs), ".tif")
	s.Inputs, s.Outputs = append(s.Inputs, filepath.Join(s.folder, name)), append(s.Outputs, filepath.Join(s.folder, "out", name))
	info := raster.Info{Width: m.Width, Height: m.Height, Bands: make([]raster.Band, m.Planes),
		Georeference: raster.ByGrid(raster.Grid{EPSG: 32631, Transform: [6]float64{5e5 + 10*x, 10, 0, 5e6 - 10*y, 0, -10}})}
	for i := range info.Bands {
		info.Bands[i].Unit = "intensity"
		if names != nil {
			info.Bands[i].Name = names[i]
		}
	}
	writer, err := raster.Create(filepath.Join(s.folder, name), info, raster.WriteOptions{})
	for p := 0; p < m.Planes && err == nil; p++ {
		err = writer.Write(p, image.Rect(0, 0, m.Width, m.Height), m.Plane(p).Pix)
	}
	if err == nil {
		err = writer.Commit()
	}
	if err != nil {
		s.Fatal(err)
	}
}

func (s *series) process(p despeckle.Params, options scene.Options) ([][]scene.Band, error) {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		return nil, err
	}
	defer device.Close()
	options.Overwrite = true
	return scene.ProcessStack(s.Context(), device, p, s.Stack, options)
}

func (s *series) results(p despeckle.Params, options scene.Options) (images []compute.Image, found [][]scene.Band) {
	s.Helper()
	found, err := s.process(p, options)
	if err != nil {
		s.Fatal(err)
	}
	for _, output := range s.Outputs {
		m, _ := scenetest.Read(s.T, output)
		images = append(images, m)
	}
	return images, found
}

func errorInDB(truth, m compute.Image) float64 {
	return quality.RMSError(quality.Decibels(truth), quality.Decibels(m))
}

func TestDatesOfOtherExtentsAndMasksGainFromEachOther(t *testing.T) {
	s := newSeries(t)
	s.Mean = filepath.Join(s.folder, "mean.tif")
	var truths, inputs []compute.Image
	for date := range 6 {
		window := image.Rect(0, 0, 140, 110+date).Add(image.Pt(-3*date, 2*date))
		truths, inputs = append(truths, ground(window)), append(inputs, stimuli.Speckle(ground(window), 2, uint64(date)))
		for i := range 500 {
			inputs[date].Pix[2000*date+i] = float32(math.NaN())
		}
		s.add(inputs[date], float64(window.Min.X), float64(window.Min.Y))
	}
	together, found := s.results(despeckle.Defaults(), scene.Options{})
	for date, got := range together {
		if bias := quality.MeanBias(inputs[date], got); !(math.Abs(bias) < 0.01) {
			t.Errorf("the mean of date %d moves by %g dB", date, bias)
		}
		for i, v := range got.Pix {
			if hostimage.Finite(v) != hostimage.Finite(inputs[date].Pix[i]) {
				t.Fatalf("date %d has another mask at pixel %d", date, i)
			}
		}
		var looks float64
		if _, err := fmt.Sscan(found[date][0].Estimates["looks"], &looks); err != nil || math.Abs(looks-2) > 0.2 || len(found[date][0].Notices) > 0 {
			t.Errorf("of date %d it finds %+v", date, found[date][0])
		}
	}
	alone, _ := processAlone(t, s.Inputs[2])
	if ours, single := errorInDB(truths[2], together[2]), errorInDB(truths[2], alone); !(ours < 0.8*single) {
		t.Errorf("the error is %.2f dB, and %.2f alone", ours, single)
	}
	mean, info := scenetest.Read(t, s.Mean)
	grid, _ := info.Georeference.Grid()
	if whole := image.Rect(-15, 0, 140, 125); mean.Width != whole.Dx() || mean.Height != whole.Dy() || grid.Transform[0] != 5e5-150 || errorInDB(ground(whole), mean) > 1.4 {
		t.Errorf("the mean is %dx%d at %v", mean.Width, mean.Height, grid)
	}
	if left, _ := os.ReadDir(filepath.Join(s.folder, "out")); len(left) != len(s.Outputs) {
		t.Errorf("the folder holds %v", left)
	}
	tiled, _ := s.results(despeckle.Defaults(), scene.Options{Tile: 64})
	if seams := errorInDB(together[3], tiled[3]); !(seams < 0.01) {
		t.Errorf("small tiles move the result by %g dB", seams)
	}
}

func processAlone(t *testing.T, input string) (compute.Image, raster.Info) {
	t.Helper()
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	output := filepath.Join(t.TempDir(), "alone.tif")
	if _, err := scene.Process(t.Context(), device, despeckle.Defaults(), input, output, scene.Options{}); err != nil {
		t.Fatal(err)
	}
	return scenetest.Read(t, output)
}

func TestAChangeStaysOnItsDate(t *testing.T) {
	ship, flood := image.Rect(20, 20, 23, 22), image.Rect(50, 40, 80, 70)
	for _, dates := range []int{2, 5} {
		s, truth := newSeries(t), stimuli.Paint(96, 96, func(_, _ float64) float64 { return 1 })
		for date := range dates {
			m := stimuli.Speckle(truth, 4, uint64(date))
			for i := 0; i < len(m.Pix) && date == 1; i++ {
				if at := image.Pt(i%m.Width, i/m.Width); at.In(ship) {
					m.Pix[i] = 1000
				} else if at.In(flood) {
					m.Pix[i] /= 10
				}
			}
			s.add(m, 0, 0)
		}
		got, _ := s.results(despeckle.Defaults(), scene.Options{})
		for window, change := range map[image.Rectangle]float64{ship: 30, flood: -10} {
			for date, want := range []float64{0, change} {
				if level := stat.Mean(quality.Window(quality.Decibels(got[date]), window), nil); math.Abs(level-want) > 0.7 {
					t.Errorf("of %d dates, number %d is %.2f dB at %v, want %g", dates, date, level, window, want)
				}
			}
		}
	}
}

func TestQueganFollowsItsFormulaAndMatchesBandsByPolarisation(t *testing.T) {
	const side = 20
	s, p := newSeries(t), despeckle.Defaults()
	p.Filter, p.Window = despeckle.Quegan, 3
	var vv []compute.Image
	for date, names := range [][]string{{"Sigma0_VV_1Jan", "Sigma0_VH_1Jan"}, {"vh", "vv"}, {"VV"}} {
		m := stimuli.Speckle(compute.Image{Width: side, Height: side, Planes: len(names), Pix: slices.Repeat([]float32{float32(1 + date)}, side*side*len(names))}, 1, uint64(date))
		vv = append(vv, m.Plane(date%2))
		s.add(m, 0, 0, names...)
	}
	box := func(m compute.Image) float64 { return stat.Mean(quality.Window(m, image.Rect(6, 8, 9, 11)), nil) }
	ratio := 0.0
	for _, m := range vv {
		ratio += float64(m.At(7, 9, 0)) / box(m) / 3
	}
	got, _ := s.results(p, scene.Options{})
	for date, m := range got {
		if v, want := float64(m.At(7, 9, date%2)), box(vv[date])*ratio; math.Abs(v/want-1) > 1e-5 {
			t.Errorf("date %d is %g, want %g", date, v, want)
		}
	}
}

func TestAShiftedDateIsPointedOut(t *testing.T) {
	for _, shift := range []image.Point{{2, 0}, {-12, 8}} {
		s, p, window := newSeries(t), despeckle.Defaults(), image.Rect(0, 0, 256, 256)
		s.add(stimuli.Speckle(ground(window), 4, 1), 0, 0)
		s.add(stimuli.Speckle(ground(window.Sub(shift)), 4, 2), 0, 0)
		p.Filter = despeckle.Quegan
		_, found := s.results(p, scene.Options{})
		if want := fmt.Sprintf("%d columns and %d rows", shift.X, shift.Y); !strings.Contains(fmt.Sprint(found[1][0].Notices), want) {
			t.Errorf("for a shift of %v it says %q", shift, found[1][0].Notices)
		}
	}
}

func TestDatesOffTheGridAreRefused(t *testing.T) {
	for x, want := range map[float64]string{0.5: "0.50 of a pixel apart", 5000: "lies far from"} {
		s, m := newSeries(t), ground(image.Rect(0, 0, 8, 8))
		s.add(m, 0, 0)
		s.add(m, x, 0)
		if _, err := s.process(despeckle.Defaults(), scene.Options{}); err == nil || !strings.HasPrefix(err.Error(), s.Inputs[1]) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
