package attend_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/glyph"
	"github.com/bipole/bipole/models/attend"
)

func try(t *testing.T, m compute.Image, templates []attend.Template, settings ...string) (attend.Result, error) {
	t.Helper()
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	p := attend.Defaults()
	p.Templates = templates
	if err := param.Set(&p, settings...); err != nil {
		t.Fatal(err)
	}
	return attend.Find(t.Context(), device, m, p)
}

func find(t *testing.T, m compute.Image, settings ...string) attend.Result {
	t.Helper()
	result, err := try(t, m, nil, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func isAt(result attend.Result, rank int, x, y, within float64) bool {
	return rank < len(result.Places) && math.Hypot(result.Places[rank].X-x, result.Places[rank].Y-y) <= within
}

func TestTheOddLinePopsOutAnywhere(t *testing.T) {
	random, lines := rand.New(rand.NewPCG(1, 1)), glyph.All()[:4]
	for trial := range 48 {
		odd, crowd := trial%4, (trial+1+trial/4%3)%4
		columns, rows := 4+random.IntN(16), 4+random.IntN(16)
		column, row := random.IntN(columns), random.IntN(rows)
		m := stimuli.SearchArray(10*columns, 10*rows, lines[crowd], lines[odd], column, row, 7)
		if trial >= 24 { // dark on light
			for i, v := range m.Pix {
				m.Pix[i] = 900 - 300*v
			}
		}
		got := find(t, m)
		if len(got.Places) != 1 || !isAt(got, 0, float64(10*column+5), float64(10*row+5), 1e-3) || got.Iteration != 2 ||
			got.Places[0].Orientation != float64(45*odd) || got.Places[0].Object != lines[odd].Name {
			t.Fatalf("%s among %s in column %d, row %d: iteration %d, %+v", lines[odd].Name, lines[crowd].Name, column, row, got.Iteration, got.Places)
		}
	}
}

// rowOf draws glyphs side by side.
func rowOf(glyphs ...[]glyph.Glyph) compute.Image {
	all := slices.Concat(glyphs...)
	m := compute.NewImage(10*len(all), 10, 1)
	for i, glyph := range all {
		glyph.Draw(m, 10*i+5, 5, 7)
	}
	return m
}

func times(count int, g glyph.Glyph) []glyph.Glyph {
	return slices.Repeat([]glyph.Glyph{g}, count)
}

func TestRarerRanksHigherAndWinsLater(t *testing.T) {
	got := find(t, rowOf(times(20, glyph.Line90), times(4, glyph.Line0), times(1, glyph.Line45)))
	// The horizontals' inhibition is 0.2t, so their Pdm cells last until t = 3, and their V4 cells until 4.
	if len(got.Places) != 5 || got.Places[0].Object != "line-45" || got.Places[4].Object != "line-0" || got.Iteration != 5 {
		t.Errorf("iteration %d, %+v", got.Iteration, got.Places)
	}
	if tie := find(t, rowOf(times(20, glyph.Line90), times(1, glyph.Line135), times(1, glyph.Line45))); len(tie.Places) != 2 || tie.Iteration != 0 {
		t.Errorf("two equals: iteration %d, %+v", tie.Iteration, tie.Places)
	}
}

func TestALocalFieldFindsWhatIsRareNearby(t *testing.T) {
	m := rowOf(times(10, glyph.Line90), times(1, glyph.Line0), times(19, glyph.Line90), times(30, glyph.Line0))
	if got := find(t, m); len(got.Places) != 0 {
		t.Errorf("over the whole image both are common, yet %+v", got.Places)
	}
	if got := find(t, m, "field=60"); !isAt(got, 0, 105, 5, 1e-3) {
		t.Errorf("%+v", got.Places)
	}
}

func TestABentPinRanksFirst(t *testing.T) {
	random, trials := rand.New(rand.NewPCG(2, 2)), 40
	if testing.Short() {
		trials = 4
	}
	wins, places := 0, 0
	for range trials {
		c := stimuli.Connector{Pins: 8 + random.IntN(24), Height: 120 + random.IntN(200), Seed: random.Uint32()}
		c.Width, c.Bent = (c.Pins+1)*(20+random.IntN(30)), random.IntN(c.Pins)
		c.Lean = (8 + 17*random.Float64()) * float64(1-2*random.IntN(2))
		got := find(t, c.Photograph())
		places += len(got.Places)
		if got.Iteration > 0 {
			wins++
		}
		if x, y := c.Middle(); !isAt(got, 0, x, y, 0.225*float64(c.Height)) || math.Abs(got.Places[0].Orientation-90+c.Lean) > 8 {
			t.Errorf("%+v: want (%.0f, %.0f), got %+v", c, x, y, got.Places)
		}
	}
	t.Logf("it wins in %d of %d, and %d places are listed", wins, trials, places)
	if 4*wins < 3*trials || places > 2*trials {
		t.Fail()
	}
}

func TestCoarseCellsAndNoData(t *testing.T) {
	c := stimuli.Connector{Width: 601, Height: 243, Pins: 10, Bent: 7, Lean: -15}
	m := c.Photograph()
	for i := range m.Pix {
		if i%m.Width+i/m.Width < 200 { // its slanting border would be the rarest edge
			m.Pix[i] = float32(math.NaN())
		}
	}
	got := find(t, m, "cell-size=2")
	if x, y := c.Middle(); !isAt(got, 0, x, y, 8) || got.V1.Width != 301 {
		t.Errorf("want (%.0f, %.0f), got %+v", x, y, got.Places)
	}
	for i, v := range got.Salience.Pix {
		if math.IsNaN(float64(v)) != math.IsNaN(float64(m.Pix[i])) {
			t.Fatalf("sample %d: salience %g for input %g", i, v, m.Pix[i])
		}
	}
}

func TestNothingStandsOutOfPlainImages(t *testing.T) {
	for name, value := range map[string]func(x, y int) float64{
		"flat":    func(int, int) float64 { return 3 },
		"no-data": func(int, int) float64 { return math.NaN() },
		"noise":   func(x, y int) float64 { return float64(op.Random(x, y, 0, 1)) },
		"stripes": func(x, y int) float64 { return math.Sin(0.5*float64(x) + 0.3*float64(y)) },
	} {
		for _, size := range []int{1, 7, 300} {
			m := compute.NewImage(size, size, 1)
			for i := range m.Pix {
				m.Pix[i] = float32(value(i%size, i/size))
			}
			if got := find(t, m); len(got.Places) > 0 {
				t.Errorf("%s, %d pixels wide: %+v", name, size, got.Places)
			}
		}
	}
}

func TestTemplatesReplaceTheMemory(t *testing.T) {
	draw := func(m compute.Image, x, y int, glyphs ...glyph.Glyph) compute.Image {
		for _, g := range glyphs {
			g.Draw(m, x, y, 13)
		}
		return m
	}
	templates := []attend.Template{
		{Name: "cross", Image: draw(compute.NewImage(30, 20, 1), 9, 8, glyph.Line45, glyph.Line135)},
		{Name: "frame", Image: draw(compute.NewImage(13, 13, 1), 6, 6, glyph.Box)},
	}
	m := compute.NewImage(130, 50, 1)
	draw(m, 25, 25, glyph.Line45, glyph.Line135)
	draw(m, 65, 25, glyph.Box)
	draw(m, 105, 25, glyph.Diamond)
	got, err := try(t, m, templates, "top-down=true")
	if err != nil {
		t.Fatal(err)
	}
	names := map[int]string{}
	for _, place := range got.Places {
		names[int(math.Round(place.X))] = place.Object
	}
	if len(names) != 3 || names[25] != "cross" || names[65] != "frame" || names[105] != "" {
		t.Errorf("%+v", got.Places)
	}
}

func TestTheSidesOfARememberedShapeAreOnePlace(t *testing.T) {
	// paint fills a triangle or a square about each centre.
	paint := func(width, height int, noise float32, triangle, square [2]int) compute.Image {
		m := compute.NewImage(width, height, 1)
		for i := range m.Pix {
			x, y := i%width, i/width
			dx, dy := x-triangle[0], y-triangle[1]
			if (dy < 15 && 2*max(dx, -dx) < dy+25) || max(x-square[0], square[0]-x, y-square[1], square[1]-y) < 18 {
				m.Pix[i] = 1
			}
			m.Pix[i] += noise * op.Random(x, y, 0, 1)
		}
		return m
	}
	centre, away := [2]int{30, 30}, [2]int{-99, -99}
	templates := []attend.Template{{Name: "triangle", Image: paint(60, 60, 0, centre, away)}, {Name: "square", Image: paint(60, 60, 0, away, centre)}}
	got, err := try(t, paint(200, 100, 0.2, [2]int{50, 55}, [2]int{140, 40}), templates, "top-down=true")
	if err != nil {
		t.Fatal(err)
	}
	if len(got.Places) != 2 || got.Places[0].Object != "square" || !isAt(got, 0, 140, 40, 1) || got.Places[1].Object != "triangle" {
		t.Errorf("%+v", got.Places)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := rowOf(times(3, glyph.Box))
	for _, c := range []struct {
		want      string
		m         compute.Image
		templates []attend.Template
		settings  []string
	}{
		{"3 planes", compute.NewImage(9, 9, 3), nil, nil},
		{"0 samples", compute.Image{}, nil, nil},
		{"power of two", good, nil, []string{"cell-size=3"}},
		{"a cell for each pixel", good, nil, []string{"cell-size=2", "front-end=lines"}},
		{`"blank": the front end for lines sees nothing`, good, []attend.Template{{Name: "blank", Image: compute.NewImage(7, 7, 1)}}, nil},
		{"needs a name", good, []attend.Template{{Image: good}}, nil},
	} {
		if _, err := try(t, c.m, c.templates, c.settings...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
}
