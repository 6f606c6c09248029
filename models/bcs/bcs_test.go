package bcs

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
)

func device(t testing.TB) compute.Device {
	t.Helper()
	d, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func picture(width, height int, at func(x, y int) float64) compute.Image {
	m := compute.NewImage(width, height, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(at(i%width, i/width))
	}
	return m
}

// fields is the amplitude of square fields under speckle of a whole number of looks, or none for 0.
func fields(width, height, side, looks int) compute.Image {
	random := rand.New(rand.NewPCG(7, uint64(looks)))
	return picture(width, height, func(x, y int) float64 {
		speckle := 0.0
		for range looks {
			speckle += random.ExpFloat64() / float64(looks)
		}
		if looks == 0 {
			speckle = 1
		}
		return math.Sqrt((0.02 + float64(op.Random(x/side, y/side, 0, 3))) * speckle)
	})
}

// slit cuts a slanted margin, a column and scattered pixels out of m.
func slit(m compute.Image) compute.Image {
	return picture(m.Width, m.Height, func(x, y int) float64 {
		if x < 10+y/3 || x == 90 || op.Random(x, y, 0, 5) < 0.01 {
			return math.NaN()
		}
		return float64(m.At(x, y, 0))
	})
}

func run(t *testing.T, input compute.Image, settings ...string) (compute.Image, map[string]compute.Image) {
	t.Helper()
	p := Defaults()
	if err := param.Set(&p, settings...); err != nil {
		t.Fatal(err)
	}
	out, stages, err := tiler.InMemory(t.Context(), device(t), p, input, band.Amplitude, true)
	if err != nil {
		t.Fatal(err)
	}
	return out, stages
}

// difference is the RMS and the worst error as shares of want's range from its 1st to its 99th percentile.
func difference(got, want compute.Image) (rms, worst float64) {
	noData := func(v float32) bool { return !hostimage.Finite(v) }
	got.Pix, want.Pix = slices.DeleteFunc(slices.Clone(got.Pix), noData), slices.DeleteFunc(slices.Clone(want.Pix), noData)
	sorted := slices.Sorted(slices.Values(want.Pix))
	span := float64(sorted[len(sorted)*99/100] - sorted[len(sorted)/100])
	for i, w := range want.Pix {
		e := math.Abs(float64(got.Pix[i]-w)) / span
		rms, worst = rms+e*e, max(worst, e)
	}
	return math.Sqrt(rms / float64(len(want.Pix))), worst
}

var schedules = []string{"exact=true", "exact=false"}

func TestTheDefaultIsWithinAGreyLevelOfExact(t *testing.T) {
	cases := map[string]struct {
		scene    compute.Image
		settings []string
	}{
		"one look":           {scene: fields(131, 118, 24, 1)},
		"one look, flat":     {scene: fields(131, 118, 1000, 1)},
		"many looks":         {scene: fields(150, 131, 64, 100)},
		"no speckle":         {scene: fields(150, 131, 64, 0)},
		"printed delta":      {fields(70, 61, 24, 1), []string{"delta=1"}},
		"more steps, a loop": {fields(70, 61, 24, 1), []string{"steps=1600", "loops=1"}},
		"strong feedback":    {fields(70, 61, 24, 1), []string{"feedback-gain=2"}},
		"no-data":            {scene: slit(fields(131, 118, 24, 8))},
		"wider cells":        {fields(90, 81, 24, 4), []string{"simple-width=1,2,4", "spatial-surround=5,7,20"}},
	}
	for name, c := range cases {
		want, _ := run(t, c.scene, append(c.settings, "exact=true")...)
		got, _ := run(t, c.scene, c.settings...)
		most := 4e-3
		if name == "no-data" { // The slit halves the blocks of the coarse grids, which alone costs 3.6e-3.
			most = 4.5e-3
		}
		if rms, worst := difference(got, want); rms > most || worst > 10*most || rms == 0 {
			t.Errorf("%s: RMS %.1e, worst %.1e", name, rms, worst)
		}
	}
}

func TestAUniformFieldHasNoBoundary(t *testing.T) {
	for _, schedule := range schedules {
		out, stages := run(t, picture(45, 38, func(int, int) float64 { return 3 }), schedule)
		for _, name := range []string{"boundary0", "boundary1", "boundary2"} {
			if most := slices.Max(stages[name].Pix); most > 1e-6 {
				t.Errorf("%s: %s reaches %g", schedule, name, most)
			}
		}
		if want := 7 * -1000. / (2000 + 2*870); math.Abs(float64(slices.Max(out.Pix))-want)+math.Abs(float64(slices.Min(out.Pix))-want) > 1e-3 {
			t.Errorf("%s: M is from %g to %g, want %g", schedule, slices.Min(out.Pix), slices.Max(out.Pix), want)
		}
	}
}

func TestABipoleBridgesAGapAndIsSilentPastAnEnd(t *testing.T) {
	const row, gap, end = 16, 30, 50
	competing := compute.NewImage(70, 33, orientations)
	for x := 10; x <= end; x++ {
		if x < gap-1 || x > gap+1 {
			competing.Set(x, row, 0, 0.1)
		}
	}
	for _, exact := range []bool{true, false} {
		p := Defaults()
		p.Exact = exact
		out, err := hostimage.Evaluate(t.Context(), device(t), func(in []*op.Image) []*op.Image {
			lobes := op.Bank(in[0], p.schedule(0).rounds[1].lobes)
			h := p.bipole(lobes.At(), lobes.Above(orientations))
			return []*op.Image{op.Map(in[0].Shape, h.over.Div(h.under))}
		}, competing)
		if err != nil {
			t.Fatal(err)
		}
		if h := out[0].At(gap, row, 0); h < 0.02 {
			t.Errorf("exact %v: H is %g in the gap", exact, h)
		}
		for x := end + 1; x < 70; x++ {
			if h := out[0].At(x, row, 0); h != 0 {
				t.Errorf("exact %v: H is %g, %d pixels past the end", exact, h, x-end)
			}
		}
	}
}

func TestTheDefaultCompletesAGapAsTheExactScheduleDoes(t *testing.T) {
	broken := picture(128, 48, func(x, y int) float64 {
		if y >= 23 && y < 26 && (x < 60 || x >= 68) {
			return 3
		}
		return 1
	})
	inGap := func(schedule string) (sum float32) {
		_, stages := run(t, broken, "scales=0", "level=1", "steps=1", schedule)
		for y := 21; y < 28; y++ {
			sum += stages["boundary0"].At(64, y, 0)
		}
		return sum
	}
	if share := inGap("exact=false") / inGap("exact=true"); !(share > 0.8 && share < 1.25) {
		t.Errorf("the boundary in the gap is %.2f of the exact one", share)
	}
}

func TestCompletedBoundariesGrowWithContrast(t *testing.T) {
	var added []float64
	for _, step := range []float64{0.1, 0.2, 0.4, 0.8} {
		broken := picture(64, 40, func(x, y int) float64 {
			if y >= 20 && (x < 30 || x > 33) {
				return 1 + step
			}
			return 1
		})
		_, with := run(t, broken, "scales=0", "level=1", "exact=true", "steps=1")
		_, without := run(t, broken, "scales=0", "level=1", "exact=true", "steps=1", "loops=0")
		added = append(added, float64(with["boundary0"].At(32, 20, 0)-without["boundary0"].At(32, 20, 0)))
	}
	for i := 1; i < len(added); i++ {
		if added[0] <= 0 || added[i] < 1.6*added[i-1] {
			t.Fatalf("doubling the contrast gives completions of %g", added)
		}
	}
}

func TestMoreFillingInDoesNotDegradeTheResult(t *testing.T) {
	scene := fields(80, 70, 24, 1)
	want, _ := run(t, scene, "exact=true", "scales=0")
	got, _ := run(t, scene, "exact=true", "scales=0", "steps=3200")
	if rms, _ := difference(got, want); rms > 1e-3 {
		t.Errorf("four times the steps move the picture by %.1e", rms)
	}
}

func TestAGainChangesNothing(t *testing.T) {
	scene := fields(60, 50, 24, 1)
	want, _ := run(t, scene)
	for _, gain := range []float64{1e-20, 37, 1e20} {
		got, _ := run(t, picture(60, 50, func(x, y int) float64 { return gain * float64(scene.At(x, y, 0)) }))
		if _, worst := difference(got, want); worst > 1e-4 {
			t.Errorf("a gain of %g moves a pixel by %.1e", gain, worst)
		}
	}
}

func TestNoDataDrawsNoBoundary(t *testing.T) {
	holed := picture(90, 70, func(x, y int) float64 {
		if x < 20+y/3 || (x == 60 && y == 30) {
			return math.NaN()
		}
		return 5
	})
	for _, schedule := range schedules {
		out, stages := run(t, holed, schedule)
		for i, v := range holed.Pix {
			if hostimage.Finite(v) != hostimage.Finite(out.Pix[i]) {
				t.Fatalf("%s: the mask changed at %d", schedule, i)
			}
			// An edge of 1% contrast gives about 1e-3.
			if y := max(stages["boundary0"].Pix[i], stages["boundary1"].Pix[i], stages["boundary2"].Pix[i]); y > 1e-4 {
				t.Fatalf("%s: a boundary of %g at (%d, %d)", schedule, y, i%90, i/90)
			}
		}
	}
}

func TestNoDataActsOnlyNearby(t *testing.T) {
	scene := fields(200, 64, 24, 1)
	want, _ := run(t, scene, "level=0.6")
	scene.Set(0, 0, 0, float32(math.NaN()))
	got, _ := run(t, scene, "level=0.6")
	for x := 100; x < 200; x++ {
		if e := math.Abs(float64(got.At(x, 30, 0) - want.At(x, 30, 0))); !(e < 1e-4) {
			t.Fatalf("column %d moved by %g", x, e)
		}
	}
}

func TestEveryParameterActs(t *testing.T) {
	scene := fields(40, 36, 12, 1)
	base, _ := run(t, scene)
	other := map[string]string{
		"exact": "true", "scales": "0", "level": "3", "gate": "complex", "loops": "1", "steps": "5", "alpha": "0.01",
		"surround-size": "1,2,3", "simple-width": "1,1,1", "spatial-surround": "1,2,3", "bipole-length": "4,4,4", "scale-weights": "1,1,1",
		"simple-aspect": "2",
	}
	for _, entry := range param.List(Defaults()) {
		if Defaults().settings()[entry.Name] == "" {
			continue
		}
		value, ok := other[entry.Name]
		if !ok {
			value = "1.5"
		}
		got, _ := run(t, scene, entry.Name+"="+value)
		if rms, _ := difference(got, base); !(rms > 1e-6) {
			t.Errorf("%s=%s moves the picture by %g", entry.Name, value, rms)
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Params){
		"twice": func(p *Params) { p.Scales = []int{1, 1} },
		"empty": func(p *Params) { p.Scales = nil },
		"delta": func(p *Params) { p.Delta = -1 },
	} {
		p := Defaults()
		spoil(&p)
		if _, err := Enhance(t.Context(), device(t), fields(4, 4, 2, 1), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestParametersAtTheirLimitsGiveNumbers(t *testing.T) {
	for _, settings := range [][]string{
		{"simple-width=0.25,6,6", "simple-aspect=6", "bipole-length=2,96,3", "bipole-aspect=0.05"},
		{"surround-size=0.1,32,2.5", "center-size=32", "spatial-surround=0.1,2,48", "loops=0"},
		{"contrast-decay=0.001", "delta=1e6", "epsilon=0", "fill-decay=0.001", "lambda=1000", "mu=1000", "beta=100"},
	} {
		if out, _ := run(t, fields(21, 18, 5, 1), settings...); slices.ContainsFunc(out.Pix, func(v float32) bool { return !hostimage.Finite(v) }) {
			t.Errorf("%v gives a pixel that is not finite", settings)
		}
	}
}
