package despeckle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bipole/bipole/compute"
)

func TestQuantileIsJustAboveTheSampleOfItsRank(t *testing.T) {
	random, patch := rand.New(rand.NewPCG(1, 2)), compute.NewImage(100, 100, 1)
	for i := range patch.Pix {
		patch.Pix[i] = float32(random.ExpFloat64())
	}
	want := float64(slices.Sorted(slices.Values(patch.Pix))[9800])
	noData := compute.Image{Width: 1, Height: 1, Planes: 1, Pix: []float32{float32(math.NaN())}}
	if got := quantile([]compute.Image{patch, noData}, 0.98); got <= want || got > want*(1+1e-6) {
		t.Errorf("got %v, want just over %v", got, want)
	}
}
