package hostimage

import (
	"math"
	"testing"
)

func TestLogIsNaturalOverAllOfFloat32(t *testing.T) {
	for v := float32(2e-38); v < 3e38; v *= 1.013 {
		if got, want := float64(Log(v)), math.Log(float64(v)); math.Abs(got-want) > 1e-5*max(1, math.Abs(want)) {
			t.Fatalf("the logarithm of %g is %g, want %g", v, got, want)
		}
	}
}
