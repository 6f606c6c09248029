package regions_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/texture/internal/regions"
)

const width, height = 72, 48

// stripes is a lattice of upright stripes.
type stripes struct {
	ends     []int   // the column after each
	textures []int   // of each, from 1
	ridges   []int   // the columns in which the boundary field is high
	contrast float64 // between textures, in deviations of the noise
}

func (s stripes) textureAt(column int) int {
	stripe := 0
	for column >= s.ends[stripe] {
		stripe++
	}
	return s.textures[stripe]
}

// evidence gives each texture a feature of its own, which stands out of Gaussian noise. All features have an offset, which tells nothing.
func (s stripes) evidence() regions.Evidence {
	random := rand.New(rand.NewPCG(1, 0))
	features := func(planes int) compute.Image {
		m := compute.NewImage(width, height, planes)
		for i := range m.Pix {
			m.Pix[i] = float32(20 + random.NormFloat64())
			if i/(width*height) == s.textureAt(i%width) {
				m.Pix[i] += float32(s.contrast)
			}
		}
		return m
	}
	boundary := compute.NewImage(width, height, 1)
	for i := range boundary.Pix {
		for _, ridge := range s.ridges {
			boundary.Pix[i] += float32(0.8 * math.Exp(-math.Abs(float64(i%width-ridge)+0.5)))
		}
	}
	return regions.Evidence{Features: features(regions.BrightnessPlane + 1), Pixels: features(4), Boundary: boundary, Unit: 1}
}

func find(t *testing.T, e regions.Evidence, count int) regions.Map {
	t.Helper()
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	const distinct = 1
	m, err := regions.Find(t.Context(), device, e, count, distinct)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// expectLabels enlarges a map, and holds each pixel to a label. A label of 0 is no-data.
func expectLabels(t *testing.T, m regions.Map, spacing, count int, want func(column int) int) {
	t.Helper()
	valid := stimuli.Paint(width*spacing, height*spacing, func(x, _ float64) float64 { return float64(min(want(int(x)/spacing), 1)) })
	labels, found := m.Enlarge(spacing, valid)
	if found != count {
		t.Fatalf("there are %d labels, want %d", found, count)
	}
	for i, got := range labels.Pix {
		label := want(i % labels.Width / spacing)
		if got != float32(label) && (label != 0 || !math.IsNaN(float64(got))) {
			t.Fatalf("column %d of row %d has the label %g, want %d", i%labels.Width, i/labels.Width, got, label)
		}
	}
}

func TestTexturesAreLabelledByTheirAreasWhereverTheyLie(t *testing.T) {
	// Texture 1 lies in two places, and has the greatest area only with both. The ridge at 26 parts nothing.
	s := stripes{ends: []int{15, 38, 56, 72}, textures: []int{1, 2, 3, 1}, ridges: []int{15, 26, 38, 56}, contrast: 12}
	for _, count := range []int{0, 3} {
		expectLabels(t, find(t, s.evidence(), count), 3, 3, s.textureAt)
	}
}

func TestRidgesWithinOneTextureLeaveOneLabel(t *testing.T) {
	s := stripes{ends: []int{width}, textures: []int{1}, ridges: []int{20, 45}}
	expectLabels(t, find(t, s.evidence(), 0), 1, 1, s.textureAt)
}

func TestABorderMovesFromItsRidgeToWhereTheTexturesMeet(t *testing.T) {
	s := stripes{ends: []int{30, width}, textures: []int{2, 1}, ridges: []int{32}, contrast: 12}
	for i, got := range find(t, s.evidence(), 2).Borders().Pix {
		if column := i % width; (got == 1) != (column == 29 || column == 30) {
			t.Fatalf("column %d of row %d is %g, and the textures meet between 29 and 30", column, i/width, got)
		}
	}
}

func TestNoDataHasNoLabelAndNoArea(t *testing.T) {
	const firstColumn = 30 // which leaves the wider stripe the less data
	s := stripes{ends: []int{46, width}, textures: []int{2, 1}, ridges: []int{46}, contrast: 12}
	e := s.evidence()
	for i := range e.Boundary.Pix {
		if i%width < firstColumn {
			e.Boundary.Pix[i] = float32(math.NaN())
		}
	}
	expectLabels(t, find(t, e, 0), 2, 2, func(column int) int {
		if column < firstColumn {
			return 0
		}
		return s.textureAt(column)
	})
}

func TestAStepInLevelPartsRegionsOnlyInBackscatter(t *testing.T) {
	// The step is small beside the noise, but large beside the unit.
	e := stripes{ends: []int{width}, textures: []int{1}, ridges: []int{30}}.evidence()
	e.Unit = 0.25
	brightness := e.Features.Plane(regions.BrightnessPlane).Pix
	for i := range brightness {
		if i%width < 30 {
			brightness[i]++
		}
	}
	valid := stimuli.Paint(width, height, func(_, _ float64) float64 { return 1 })
	for backscatter, want := range map[bool]int{false: 1, true: 2} {
		e.Backscatter = backscatter
		if _, count := find(t, e, 0).Enlarge(1, valid); count != want {
			t.Errorf("backscatter is %v: there are %d labels, want %d", backscatter, count, want)
		}
	}
}
