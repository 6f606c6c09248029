package texture_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/texture"
)

func open(t *testing.T, threads int) compute.Device {
	t.Helper()
	device, err := cpu.Open(cpu.Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	return device
}

func segment(t *testing.T, device compute.Device, image compute.Image, settings ...string) texture.Result {
	t.Helper()
	p := texture.Defaults()
	if err := param.Set(&p, settings...); err != nil {
		t.Fatal(err)
	}
	result, err := texture.Segment(t.Context(), device, image, p)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func expect(t *testing.T, result texture.Result, truth compute.Image, regions int, mislabelled float64) {
	t.Helper()
	wrong := quality.Mislabelled(result.Labels, truth)
	t.Logf("%d regions, %.1f%% mislabelled", result.Regions, 100*wrong)
	if result.Regions != regions || wrong > mislabelled {
		t.Errorf("want %d regions, and at most %g%% mislabelled", regions, 100*mislabelled)
	}
}

func TestTheCountIsFound(t *testing.T) {
	testenv.Heavy(t)
	for textures := 1; textures <= 5; textures++ {
		image, truth := stimuli.Mosaic(320, 300, textures, uint64(textures))
		expect(t, segment(t, open(t, 0), image), truth, textures, 0.04)
	}
}

func TestPublicMosaics(t *testing.T) {
	testenv.Heavy(t)
	load := func(name string) compute.Image {
		m, _ := scenetest.Read(t, testenv.Data(t, "vision/texture/"+name))
		return m
	}
	for _, name := range []string{"000.png", "002.png", "004.png"} {
		expect(t, segment(t, open(t, 0), load("outex/"+name), "regions=5"), load("outex/gt.png"), 5, 0.025)
	}
	expect(t, segment(t, open(t, 0), load("randen/randen_11f.png"), "regions=16"), load("randen/randen_11f_labels.png"), 16, 0.05)
}

func TestASurfaceThatTurnsKeepsOneLabel(t *testing.T) {
	testenv.Heavy(t)
	rng := rand.New(rand.NewPCG(1, 0))
	arcs := func(x, y float64) float64 { return math.Sqrt2 * math.Sin(math.Hypot(x-256, y-500)) }
	image, truth := stimuli.Compose(rng, 512, 512, arcs, stimuli.Waves(rng, 6, 0, 90))
	expect(t, segment(t, open(t, 0), image), truth, 2, 0.03)
}

func TestACoarserTextureTakesALongerPeriod(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	image, truth := stimuli.Compose(rng, 400, 350, stimuli.Waves(rng, 20, 0, 15), stimuli.Waves(rng, 20, 90, 15))
	result := segment(t, open(t, 0), image, "period=10", "regions=2")
	expect(t, result, truth, 2, 0.05)
	if result.Smoothed.Width != 50 {
		t.Errorf("the lattice is %d wide, want 50", result.Smoothed.Width)
	}
}

func TestSpeckledFieldsWithNoData(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	image, truth := stimuli.Mosaic(201, 190, 3, 1)
	for i, region := range truth.Pix {
		image.Pix[i] = [3]float32{0.002, 0.02, 0.1}[int(region)] * float32(rng.ExpFloat64())
		if x, y := i%201, i/201; x+y < 90 || y > 170 || i%101 == 0 {
			image.Pix[i] = float32(math.NaN())
		}
	}
	result := segment(t, open(t, 0), image, "backscatter=true", "regions=3")
	expect(t, result, truth, 3, 0.05)
	for i, v := range image.Pix {
		if hostimage.Finite(v) != hostimage.Finite(result.Labels.Pix[i]) || hostimage.Finite(v) != hostimage.Finite(result.Boundaries.Pix[i]) {
			t.Fatalf("the masks differ at pixel %d", i)
		}
	}
	if right := quality.Covered(result.Boundaries, quality.Borders(truth), 10); right < 0.95 {
		t.Errorf("only %.2f of the boundaries are real", right)
	}
}

func TestARiverKeepsItsWidthAndItsBanksGetNoLabel(t *testing.T) {
	truth := stimuli.Paint(256, 192, func(x, y float64) float64 { return max(math.Ceil(1-math.Abs(y-96-30*math.Sin(x/50))/12), 0) })
	expect(t, segment(t, open(t, 0), stimuli.Water(truth, 1), "backscatter=true"), truth, 2, 0.015)
}

func TestTheMembranesFindTheRegions(t *testing.T) {
	image, truth := stimuli.Mosaic(200, 200, 3, 3)
	result, borders := segment(t, open(t, 0), image, "regions=3"), quality.Borders(truth)
	expect(t, result, truth, 3, 0.03)
	if found, right := quality.Covered(borders, result.Boundaries, 8), quality.Covered(result.Boundaries, borders, 8); min(found, right) < 0.9 {
		t.Errorf("%.2f of the borders break, and %.2f of the breaks are borders", found, right)
	}
	if right := quality.Covered(segment(t, open(t, 0), image, "competition=0").Boundaries, borders, 8); right >= 0.9 {
		t.Errorf("without competition, %.2f of the breaks are borders too", right)
	}
	if unbroken := segment(t, open(t, 0), image, "regions=3", "alpha=1e6"); unbroken.Regions != 1 {
		t.Errorf("membranes that cannot break give %d regions", unbroken.Regions)
	}
}

func TestNeitherThreadsNorUnitsChangeTheLabels(t *testing.T) {
	image, truth := stimuli.Mosaic(131, 120, 2, 1)
	one, three := segment(t, open(t, 1), image, "regions=2"), segment(t, open(t, 3), image, "regions=2")
	expect(t, one, truth, 2, 0.08)
	if !slices.Equal(one.Labels.Pix, three.Labels.Pix) || !slices.Equal(one.Boundaries.Pix, three.Boundaries.Pix) {
		t.Error("the thread count changes the result")
	}
	for i, v := range image.Pix {
		image.Pix[i] = 1e30*v + 1e31
	}
	expect(t, segment(t, open(t, 0), image, "regions=2"), one.Labels, 2, 0.002)
}

func TestPlainAndTinyImagesHaveOneRegion(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {3, 50}, {50, 2}, {40, 40}} {
		flat := stimuli.Paint(size[0], size[1], func(_, _ float64) float64 { return 0.3 })
		result := segment(t, open(t, 0), flat, "regions=3")
		if result.Regions != 1 || slices.Min(result.Labels.Pix) != 1 || !(slices.Max(result.Boundaries.Pix) < 1e-3) {
			t.Errorf("%v: %d regions, and boundaries up to %g", size, result.Regions, slices.Max(result.Boundaries.Pix))
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	image, odd := compute.NewImage(8, 8, 1), texture.Defaults()
	odd.Spacing = 3
	for message, c := range map[string]struct {
		image compute.Image
		p     texture.Params
	}{
		"period":       {image, texture.Params{}},
		"power of two": {image, odd},
		"one plane":    {compute.NewImage(8, 8, 3), texture.Defaults()},
		"samples":      {compute.Image{}, texture.Defaults()},
		"no-data":      {stimuli.Paint(8, 8, func(_, _ float64) float64 { return math.NaN() }), texture.Defaults()},
	} {
		if _, err := texture.Segment(t.Context(), open(t, 0), c.image, c.p); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want an error with %q", err, message)
		}
	}
}

func TestProgressCanCancel(t *testing.T) {
	image, _ := stimuli.Mosaic(64, 64, 2, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0.0
	ctx = compute.WithProgress(ctx, func(fraction float64) {
		last = fraction
		if fraction > 0.3 {
			cancel()
		}
	})
	if _, err := texture.Segment(ctx, open(t, 0), image, texture.Defaults()); !errors.Is(err, context.Canceled) || last > 0.4 {
		t.Errorf("got %v at %g of the work", err, last)
	}
}
