package band

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/tile"
)

func sourceOf(m compute.Image, units Units) Source {
	source := InMemory(m, units)
	source.ZeroBorder, source.Scrutiny = true, BySpeckle
	if units == Auto {
		source.Units, source.Guessed = Intensity, true
	}
	return source
}

func surveyed(t *testing.T, source Source, quantity tile.Quantity) (*Band, compute.Image) {
	t.Helper()
	b, err := Scan(t.Context(), source, quantity, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	all, err := b.Window(b.Bounds())
	if err != nil {
		t.Fatal(err)
	}
	return b, all
}

func converted(m compute.Image, from, to Units) compute.Image {
	m.Pix = slices.Clone(m.Pix)
	for i, v := range m.Pix {
		m.Pix[i] = float32(from.Convert(float64(v), to))
	}
	return m
}

// borderByDefinition walks away from each edge and each pixel of no-data.
func borderByDefinition(m compute.Image) []bool {
	border := make([]bool, len(m.Pix))
	inside := func(p image.Point) bool { return p.In(image.Rect(0, 0, m.Width, m.Height)) }
	for i := range m.Pix {
		for _, step := range []image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			at := image.Pt(i%m.Width, i/m.Width)
			if before := at.Sub(step); inside(before) && hostimage.Finite(m.At(before.X, before.Y, 0)) {
				continue
			}
			run := 0
			for p := at; inside(p) && m.At(p.X, p.Y, 0) == 0; p = p.Add(step) {
				run++
			}
			for n := 0; n < run && run >= shortestRun; n++ {
				border[i+n*(step.Y*m.Width+step.X)] = true
			}
		}
	}
	return border
}

func TestZeroBorderFollowsItsDefinition(t *testing.T) {
	random, sides := rand.New(rand.NewPCG(1, 2)), []int{1, 7, 8, 9, 30, 128, 129, 300}
	for trial := range 150 {
		m := scenetest.Speckled(sides[random.IntN(len(sides))], sides[random.IntN(len(sides))], 1)
		for range random.IntN(12) {
			x, y := random.IntN(m.Width+40)-40, random.IntN(m.Height+40)-40
			zeros := image.Rect(x, y, x+1+random.IntN(200), y+1+random.IntN(200))
			fill := []float32{0, 0, nan}[random.IntN(3)]
			for i := range m.Pix {
				if image.Pt(i%m.Width, i/m.Width).In(zeros) {
					m.Pix[i] = fill
				}
			}
		}
		b, got := surveyed(t, sourceOf(m, Intensity), tile.Intensity)
		var border, floored, missing int64
		for i, isBorder := range borderByDefinition(m) {
			if m.Pix[i] != m.Pix[i] {
				missing++
				continue
			}
			pixel := image.Rect(0, 0, 1, 1).Add(image.Pt(i%m.Width, i/m.Width))
			some, all := b.HasData(pixel), b.isFull(pixel)
			if isBorder == hostimage.Finite(got.Pix[i]) || (isBorder && all) || (!isBorder && !some) {
				t.Fatalf("trial %d: pixel %d of %dx%d is %g, but border is %v", trial, i, m.Width, m.Height, got.Pix[i], isBorder)
			}
			if isBorder {
				border++
			} else if m.Pix[i] == 0 {
				floored++
			}
		}
		if b.Border != border || b.Floored != floored || b.Valid != int64(len(m.Pix))-border-missing {
			t.Fatalf("trial %d: %d border, %d floored and %d valid; want %d and %d", trial, b.Border, b.Floored, b.Valid, border, floored)
		}
	}
}

func TestEveryEncodingReadsAlike(t *testing.T) {
	intensity := scenetest.Speckled(150, 140, 1)
	intensity.Pix[7] = nan
	for _, quantity := range []tile.Quantity{tile.Amplitude, tile.Intensity} {
		want := converted(intensity, Intensity, UnitsOf(quantity))
		var mean float64
		for _, v := range slices.Delete(slices.Clone(want.Pix), 7, 8) {
			mean += float64(v) / float64(len(want.Pix)-1)
		}
		for _, units := range []Units{Amplitude, Intensity, DB, AmplitudeDB} {
			stored := converted(intensity, Intensity, units)
			stored.Pix[7] = float32(math.Inf(-1))
			b, got := surveyed(t, sourceOf(stored, units), quantity)
			scenetest.Near(t, got, want, 1e-6)
			if math.Abs(b.Mean/mean-1) > 1e-7 {
				t.Errorf("from %s the mean is %g, want %g", units, b.Mean, mean)
			}
		}
	}
}

func TestFloor(t *testing.T) {
	m := compute.Image{Width: 4, Height: 1, Planes: 1, Pix: []float32{5, 0, -1, 3}}
	b, got := surveyed(t, sourceOf(m, Intensity), tile.Intensity)
	m.Pix = []float32{5, 2e-6, 2e-6, 3}
	scenetest.Near(t, got, m, 1e-6)
	if b.Floored != 2 {
		t.Errorf("%d samples are floored, want 2", b.Floored)
	}
}

func TestExtremeSamplesStayFinite(t *testing.T) {
	m := compute.Image{Width: 5, Height: 1, Planes: 1, Pix: []float32{math.MaxFloat32, -math.MaxFloat32, 1e-45, 1, 500}}
	for _, units := range []Units{Amplitude, Intensity, DB} {
		b, got := surveyed(t, sourceOf(m, units), tile.Intensity)
		if slices.ContainsFunc(got.Pix, func(v float32) bool { return v < 0 || !hostimage.Finite(v) }) || math.IsInf(b.Mean, 0) {
			t.Errorf("%s reads as %v, of mean %g", units, got.Pix, b.Mean)
		}
	}
}

func TestUnitsFollowTheWholeBandAtAnyNumberOfWorkers(t *testing.T) {
	m := converted(scenetest.Speckled(1100, 500, 1), Intensity, DB)
	for i := range cellSize * m.Width { // a bright top misleads the first glance
		m.Pix[i] = 3
	}
	guessed, _ := surveyed(t, sourceOf(m, Auto), tile.Amplitude)
	told, err := Scan(t.Context(), sourceOf(m, DB), tile.Amplitude, 0)
	if err != nil || guessed.Units != DB || guessed.Mean != told.Mean {
		t.Errorf("read as %s of mean %v, want dB of mean %v; %v", guessed.Units, guessed.Mean, told.Mean, err)
	}
}

func TestMostlyNegativeLinearDataIsRefused(t *testing.T) {
	decibels, filled := converted(scenetest.Speckled(20, 20, 1), Intensity, DB), scenetest.Speckled(20, 20, 1)
	copy(filled.Pix, slices.Repeat([]float32{-9999}, 300))
	for hint, source := range map[string]Source{"--units db": sourceOf(decibels, Intensity), "--nodata": sourceOf(filled, Auto)} {
		if _, err := Scan(t.Context(), source, tile.Amplitude, 0); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("the error is %v, want the hint %s", err, hint)
		}
	}
}

func BenchmarkSurvey(b *testing.B) {
	intensity := scenetest.Speckled(2048, 1024, 1)
	for _, units := range []Units{Amplitude, Intensity, DB} {
		source := sourceOf(converted(intensity, Intensity, units), units)
		b.Run(string(units), func(b *testing.B) {
			b.SetBytes(4 * int64(len(intensity.Pix)))
			for b.Loop() {
				if _, err := Scan(b.Context(), source, tile.Amplitude, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
