package sentinel1

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/stimuli/safe"
)

// The echo's travel time is 0 at mid-swath, and moves a point 30 km from there by about 0.04 lines.
func TestTheEchosTravelTimeCountsAtTheSwathsEdges(t *testing.T) {
	made := safe.Usual()
	made.Lines, made.Pixels, made.Polarisations = 12, 6000, []string{"VV"}
	g, err := open(t, write(t, made), Options{}).Geometry()
	must(t, err)
	radar := made.Radar()
	const line = 6
	for _, pixel := range []float64{0, 5999} {
		place := radar.Find(line, pixel, 0)
		if got := g.RangeDoppler(place.At(0)).Line; !(math.Abs(got-line) < 0.005) {
			t.Errorf("pixel %g of line %d is seen in line %.4f", pixel, line, got)
		}
		if miss := r3.Norm(r3.Sub(g.Place(line, pixel, 0).At(0), place.At(0))); !(miss < 0.05) {
			t.Errorf("pixel %g is placed %.3f m off", pixel, miss)
		}
	}
}

// Conversions of range jump from record to record, so a range's extreme pixel may lie between a span's first and last lines.
func TestPixelSpanHoldsEveryLineBetween(t *testing.T) {
	made := safe.Usual()
	made.Lines, made.Pixels, made.Polarisations = 420, 40, []string{"VV"}
	g, err := open(t, write(t, made), Options{}).Geometry()
	must(t, err)
	near := g.RangeDoppler(made.Middle.At(0)).Range
	far := near + 50
	const top, bottom = 60, 340
	least, most := math.Inf(1), math.Inf(-1)
	for line := float64(top); line <= bottom; line++ {
		least, most = min(least, g.Pixel(line, near)), max(most, g.Pixel(line, far))
	}
	if left, right := g.PixelSpan(top, bottom, near, far); !(math.Abs(left-least) < 0.02 && math.Abs(right-most) < 0.02) {
		t.Errorf("the span is %g to %g, and the lines reach from %g to %g", left, right, least, most)
	}
}
