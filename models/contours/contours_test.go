package contours

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/stimuli"
)

func openCPU(t *testing.T) compute.Device {
	t.Helper()
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	return device
}

func mustFind(t *testing.T, image compute.Image, p Params) Result {
	t.Helper()
	result, err := Find(t.Context(), openCPU(t), image, p)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

const side, radius = 64, 20

func polar(i int) (distance, degrees float64) {
	x, y := float64(i%side-side/2), float64(side/2-i/side)
	return math.Hypot(x, y), math.Atan2(y, x) * 180 / math.Pi
}

// disc has a plane for each of the contrasts.
func disc(contrasts ...float32) compute.Image {
	m := compute.NewImage(side, side, len(contrasts))
	for i := range m.Pix {
		distance, _ := polar(i % (side * side))
		m.Pix[i] = contrasts[i/(side*side)] * float32(min(max(radius+0.5-distance, 0), 1))
	}
	return m
}

func TestADiscGivesOneThinRing(t *testing.T) {
	gibbs, printed := Defaults(), Defaults()
	gibbs.Method, gibbs.Sweeps, printed.Exclusion = Gibbs, 8, 2
	for name, result := range map[string]Result{
		"noisy":    mustFind(t, stimuli.Noisy(disc(1), 1, 0.15, 1), Defaults()),
		"tiny":     mustFind(t, disc(-1e-20), Defaults()),
		"hue only": mustFind(t, disc(0.587, -0.299, 0), Defaults()),
		"gibbs":    mustFind(t, disc(1), gibbs),
		"printed":  mustFind(t, disc(1), printed),
	} {
		marked, turn := 0, 0.0
		for i, strength := range result.Strength.Pix {
			if distance, degrees := polar(i); strength > 0.5 {
				marked, turn = marked+1, turn+math.Abs(math.Remainder(float64(result.Orientation.Pix[i])-degrees-90, 180))
				if math.Abs(distance-radius) > 1.5 || strength > 1 {
					t.Fatalf("%s: strength %g at radius %.1f", name, strength, distance)
				}
			}
		}
		allowed := 12.0
		if name == "gibbs" {
			allowed = 22.5 // a sample holds one cell for long, where a mean shares between two
		}
		if marked < 5.5*radius || marked > 8*radius || turn/float64(marked) > allowed {
			t.Errorf("%s: %d pixels, %.1f° off the tangent", name, marked, turn/float64(marked))
		}
	}
}

func TestTheBorderOfNoDataIsNoContour(t *testing.T) {
	image := disc(-1)
	for i := range image.Pix {
		if i%side < 6 {
			image.Pix[i] = float32(math.NaN())
		}
	}
	for i, strength := range mustFind(t, image, Defaults()).Strength.Pix {
		if distance, _ := polar(i); (strength != strength) != (i%side < 6) || (strength > 0 && math.Abs(distance-radius) > 1.5) {
			t.Fatalf("strength %g at (%d, %d)", strength, i%side, i/side)
		}
	}
}

func TestFlatImagesHaveNoContour(t *testing.T) {
	for _, image := range []compute.Image{compute.NewImage(1, 1, 1), compute.NewImage(9, 1, 3), disc(0)} {
		if slices.Max(mustFind(t, image, Defaults()).Strength.Pix) != 0 {
			t.Errorf("a contour in %dx%d zeros", image.Width, image.Height)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	long := Defaults()
	long.Method, long.Sweeps = Gibbs, 205
	_, bands := Find(t.Context(), openCPU(t), disc(1, 1), Defaults())
	_, sweeps := Find(t.Context(), openCPU(t), disc(1), long)
	_, planes := Group(t.Context(), openCPU(t), disc(1), Defaults())
	for want, err := range map[string]error{"one band or three": bands, "at most 204": sweeps, "not 8": planes} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestAnEdgeGivesNoEvidenceToCellsThatAreTurnedFromIt(t *testing.T) {
	step := stimuli.Paint(32, 32, func(_, y float64) float64 { return math.Floor(y / 18) })
	seen, err := hostimage.Evaluate(t.Context(), openCPU(t), func(in []*op.Image) []*op.Image { return Defaults().detect(in[0], nil) }, step)
	if err != nil {
		t.Fatal(err)
	}
	const diagonal = Orientations / 4
	if along, turned := slices.Max(seen[2].Plane(0).Pix), slices.Max(seen[2].Plane(diagonal).Pix); !(along > 0 && turned < -8) {
		t.Errorf("the log odds are %.1f along the edge, and %.1f at 45° to it", along, turned)
	}
}
