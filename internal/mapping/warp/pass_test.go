package warp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

// Averaging and interpolating keep a ramp as it is. So a map of the image's own coordinates says where each of its pixels was taken.
func TestEachPixelIsTakenWhereTheRadarSawItsCentre(t *testing.T) {
	p := safe.Usual()
	p.Lines, p.Pixels = 420, 420
	p.Height = func(east, north float64) float64 { return 1200 + 0.1*east - 0.05*north }
	s := newSite(t, p)
	// The geometry is interpolated between nodes that lie farther apart on a coarser map, which errs by the square of that.
	for spacing, tolerance := range map[float64]float64{10: 0.03, 35: 0.03, 60: 0.05, 130: 0.1, 250: 0.75} {
		plan := s.plan(t, warp.Request{Spacing: spacing})
		windows := windowsOf(plan, 128)
		lines := mapOf(t, plan, windows, func(line, _ int) float64 { return float64(line) })
		pixels := mapOf(t, plan, windows, func(_, pixel int) float64 { return float64(pixel) })
		rim, checked, worst := 2+1.2*spacing/p.Spacing, 0, 0.0
		for i := 0; i < len(lines.Pix); i += 1 + len(lines.Pix)/2000 {
			line, pixel := s.seenAt(t, plan, i%plan.Width, i/plan.Width)
			if min(line, pixel, float64(p.Lines)-line, float64(p.Pixels)-pixel) > rim {
				worst = max(worst, math.Hypot(float64(lines.Pix[i])-line, float64(pixels.Pix[i])-pixel))
				checked++
			}
		}
		if checked < 100 || !(worst < tolerance) {
			t.Errorf("at %g m, the worst of %d pixels is taken %.3f samples off", spacing, checked, worst)
		}
	}
}

func TestDataEndsHalfWayToNoData(t *testing.T) {
	const firstPixel = 100
	s := newSite(t, safe.Usual())
	// A coarse pixel is judged by a few samples, which place the edge only to a part of it.
	for spacing, doubt := range map[float64]float64{10: 0.05, 40: 0.9} {
		plan := s.plan(t, warp.Request{Spacing: spacing})
		m := mapOf(t, plan, windowsOf(plan, 128), func(_, pixel int) float64 {
			if pixel < firstPixel {
				return math.NaN()
			}
			return 3
		})
		for row := plan.Height / 3; row < plan.Height*2/3; row += 2 {
			for column := range plan.Width / 2 {
				_, pixel := s.seenAt(t, plan, column, row)
				got, inside := m.At(column, row, 0), pixel-(firstPixel-0.5)
				if (inside > doubt && !(math.Abs(float64(got)-3) < 1e-5)) || (inside < -doubt && hostimage.Finite(got)) {
					t.Fatalf("at %g m, a pixel %.2f samples within the data is %g", spacing, inside, got)
				}
			}
		}
	}
}

func TestTheWindowsSizeAndOrderDoNotChangeTheMap(t *testing.T) {
	s, speckled := newSite(t, safe.Usual()), scenetest.Speckled(400, 300, 1)
	sample := func(line, pixel int) float64 { return float64(speckled.At(pixel, line, 0)) }
	for _, spacing := range []float64{10, 130} {
		plan := s.plan(t, warp.Request{Spacing: spacing})
		shuffled := windowsOf(plan, 48)
		rand.New(rand.NewPCG(1, 0)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		whole := mapOf(t, plan, windowsOf(plan, 512), sample)
		if !hostimage.Finite(whole.At(plan.Width/2, plan.Height/2, 0)) {
			t.Fatalf("at %g m the middle of the map has no data", spacing)
		}
		scenetest.Near(t, mapOf(t, plan, shuffled, sample), whole, 0)
	}
}
