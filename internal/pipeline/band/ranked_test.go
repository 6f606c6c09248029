package band

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankedSorts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var values [blockSide * blockSide]float64
		for i := range values {
			values[i] = float64(random.IntN(99)-50) / 7
		}
		if got := ranked(&values); !slices.Equal(got[:], slices.Sorted(slices.Values(values[:]))) {
			t.Fatalf("%v gave %v", values, got)
		}
	}
}
