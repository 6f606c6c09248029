package earth

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/lab/testenv"
)

func TestProjectionsMatchGDAL(t *testing.T) {
	tool := testenv.Tool(t, "gdaltransform", "gdal-bin")
	north, south := []Place{{-45, 70}, {170, 85}, {10, 60}, {-120, 89.9}}, []Place{{0, -71}, {-170, -85}, {100, -60}}
	for code, places := range map[int][]Place{
		32633: {{15, 0}, {12.5, 41.9}, {24, 60}, {40, 83}, {9, -5}},
		32701: {{-177, -40}, {178.5, -17}, {-175, -79}},
		3857:  {{0, 0}, {-120, 49}, {170, -60}, {20, 84}},
		3035:  {{10, 52}, {-9, 38}, {30, 70}, {-22, 64}, {34, 35}},
		3413:  north, 3995: north, 32661: north, 3031: south, 3976: south, 32761: south,
	} {
		var input strings.Builder
		for _, p := range places {
			fmt.Fprintln(&input, p.Lon, p.Lat)
		}
		command := exec.Command(tool, "-s_srs", "EPSG:4326", "-t_srs", fmt.Sprint("EPSG:", code), "-output_xy")
		command.Stdin = strings.NewReader(input.String())
		output, err := command.Output()
		projection, errCode := ByCode(code)
		if err != nil || errCode != nil {
			t.Fatal(err, errCode)
		}
		answers := strings.NewReader(string(output))
		for _, p := range places {
			var wantX, wantY float64
			if _, err := fmt.Fscan(answers, &wantX, &wantY); err != nil {
				t.Fatal(err)
			}
			x, y := projection.Project(p)
			back := r3.Norm(r3.Sub(projection.Place(wantX, wantY).At(0), p.At(0)))
			if miss := math.Hypot(x-wantX, y-wantY); !(miss < 1e-3 && back < 1e-3) {
				t.Errorf("EPSG:%d misses %v by %g m, and by %g m on the way back", code, p, miss, back)
			}
		}
	}
}

func TestUnderUndoesAt(t *testing.T) {
	if got := (Place{90, 0}).At(100); math.Abs(got.Y-Radius-100) > 1e-6 {
		t.Errorf("the equator at 90° east is %v", got)
	}
	if got := (Place{0, 90}).At(0).Z; math.Abs(got-6356752.3142) > 1e-3 {
		t.Errorf("the pole is %g m from the centre", got)
	}
	for _, p := range []Place{{0, 0}, {-120, 45}, {179, -89.5}} {
		if got, height := Under(p.At(8000)); math.Hypot(got.Lon-p.Lon, got.Lat-p.Lat) > 1e-9 || math.Abs(height-8000) > 1e-3 {
			t.Errorf("%v came back as %v at %g m", p, got, height)
		}
	}
}

func TestCodeFor(t *testing.T) {
	for p, want := range map[Place]int{{12.5, 42}: 32633, {181, -17}: 32701, {179.9, 5}: 32660, {0, 85}: 3413, {0, -81}: 3031, {-180, 1}: 32601} {
		if got := CodeFor(p); got != want {
			t.Errorf("%v: EPSG:%d, want %d", p, got, want)
		}
	}
}

func TestBoxesCrossTheAntimeridian(t *testing.T) {
	bounds, err := NewBox(179, -18, -179, -16)
	scene := Around([]Place{{-179.5, -17}, {178, -19}})
	if got, ok := bounds.Within(scene); err != nil || !ok || got.String() != "179.00,-18.00,-179.50,-17.00" {
		t.Errorf("got %v, %v, %v", got, ok, err)
	}
	if _, ok := (Box{0, -18, 10, -16}).Within(scene); ok {
		t.Error("a box on the other side of the Earth overlaps")
	}
	for _, b := range [][4]float64{{0, 10, 1, 9}, {1, 0, 1, 1}, {340e3, 4630e3, 370e3, 4660e3}, {math.NaN(), 0, 1, 1}} {
		if _, err := NewBox(b[0], b[1], b[2], b[3]); err == nil {
			t.Errorf("%v is taken for a box", b)
		}
	}
}
