package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func positive(count int) []float32 {
	random, samples := rand.New(rand.NewPCG(3, 4)), make([]float32, count)
	for i := range samples {
		samples[i] = float32(math.Exp(3 * random.NormFloat64()))
	}
	return samples
}

func TestEveryTierScalesToTheSameBits(t *testing.T) {
	for power := ToRoot; power <= ToSquare; power++ {
		want := Scaling{Out: make([]float32, 3*Lanes), In: positive(3 * Lanes), Power: power, Half: 0.7}
		scale(&want)
		for _, tier := range Tiers() {
			got := Scaling{Out: make([]float32, 3*Lanes), In: want.In, Power: power, Half: 0.7}
			tier.Scale(&got)
			if !slices.Equal(got.Out, want.Out) || got.Sums != want.Sums || got.Least != want.Least {
				t.Errorf("%s differs for power %d", tier.Name, power)
			}
		}
	}
}

func TestNoUnusualSamplePasses(t *testing.T) {
	for _, odd := range []float64{1, 0, -1, 3e38, math.NaN(), math.Inf(1), math.Inf(-1)} {
		for _, at := range []int{0, 37, 1023} {
			samples, left := positive(1024), 0
			samples[at] = float32(odd)
			_, summed := SumUsual(samples, ToSquare)
			finite := AllFinite(samples)
			ScaleUsual(samples, ToSquare, 1, 1e15, func(piece []float32) { left += len(piece) })
			if summed != (odd == 1) || (left == 0) != (odd == 1) || left == len(samples) || finite != (odd-odd == 0) {
				t.Errorf("with %g at %d: summed %v, %d samples left, finite %v", odd, at, summed, left, finite)
			}
		}
	}
}

func TestWeighSumsRows(t *testing.T) {
	const n = Block + 3*Lanes
	samples := positive(3 * n)
	for _, tier := range Tiers() {
		got := make([]float32, n)
		tier.Weigh(got, slices.Collect(slices.Chunk(samples, n)), []float32{2, 0.5, 1}, n)
		for x, v := range got {
			if want := 2*samples[x] + 0.5*samples[n+x] + samples[2*n+x]; math.Abs(float64(v/want-1)) > 1e-6 {
				t.Fatalf("%s: sample %d is %g, want %g", tier.Name, x, v, want)
			}
		}
	}
}

func TestEveryTierDifferencesTheSameBytes(t *testing.T) {
	random, words := rand.New(rand.NewPCG(5, 6)), make([]uint32, 1+8*Lanes)
	for i := range words {
		words[i] = random.Uint32()
	}
	want := Differencing{Out: make([]byte, 4*8*Lanes), In: words}
	difference(&want)
	for _, tier := range Tiers() {
		got := Differencing{Out: make([]byte, len(want.Out)), In: words}
		if tier.Difference(&got); !slices.Equal(got.Out, want.Out) {
			t.Errorf("%s differs", tier.Name)
		}
	}
}
