package band

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/tile"
)

// fields draws ground of many levels, and gives each pixel's level to sample.
func fields(seed uint64, sample func(level float64, random *rand.Rand) float64) compute.Image {
	const side, field = 192, 24
	random, m := rand.New(rand.NewPCG(seed, 7)), compute.NewImage(side, side, 1)
	levels := make([]float64, side*side/field/field)
	for i := range levels {
		levels[i] = 0.02 * math.Pow(25, random.Float64())
	}
	for i := range m.Pix {
		m.Pix[i] = float32(sample(levels[i/side/field*(side/field)+i%side/field], random))
	}
	return m
}

func speckle(looks int, random *rand.Rand) (sum float64) {
	for range looks {
		sum += random.ExpFloat64() / float64(looks)
	}
	return sum
}

func TestSpeckleTellsTheUnits(t *testing.T) {
	for _, looks := range []int{1, 2, 4, 10} {
		for units, gains := range map[Units][]float64{Intensity: {0.05, 1, 30, 1e5}, Amplitude: {1, 1e5}, DB: {1, 30, 1e5}} {
			for seed, gain := range gains {
				m := fields(uint64(seed), func(level float64, random *rand.Rand) float64 {
					return Intensity.Convert(gain*level*speckle(looks, random), units)
				})
				b, _ := surveyed(t, sourceOf(m, Auto), tile.Intensity)
				told, _ := surveyed(t, sourceOf(m, units), tile.Intensity)
				usual := units == Intensity || units == DB && gain == 1
				if b.Units != units || b.Mean != told.Mean || b.InDoubt || (b.Notices == nil) != usual || told.Notices != nil {
					t.Errorf("%s of %d looks at a gain of %g is read as %s: %q", units, looks, gain, b.Units, b.Notices)
				}
			}
		}
	}
}

func TestDoubtfulUnitsAreKeptAndToldOf(t *testing.T) {
	counts := fields(1, func(level float64, random *rand.Rand) float64 {
		return math.Round(500 * math.Sqrt(level*math.Exp(random.NormFloat64()/2)))
	})
	b, _ := surveyed(t, sourceOf(counts, Auto), tile.Intensity)
	if b.Units != Intensity || !b.InDoubt || !strings.Contains(b.Notices[0], "--units") {
		t.Errorf("counts stored as floats are read as %s: %q", b.Units, b.Notices)
	}
	integers := sourceOf(fields(1, func(level float64, random *rand.Rand) float64 { return math.Ceil(1e4 * level * speckle(1, random)) }), Amplitude)
	integers.Guessed = true
	if b, _ = surveyed(t, integers, tile.Intensity); b.Units != Amplitude || !b.InDoubt {
		t.Errorf("intensity stored as integers is read as %s: %q", b.Units, b.Notices)
	}
}

func TestSubtractedNoiseIsStillIntensity(t *testing.T) {
	for _, looks := range []int{1, 4} {
		for _, gain := range []float64{0, 0.02, 0.2, 1} {
			const noise = 0.005
			m := fields(2, func(level float64, random *rand.Rand) float64 {
				return (gain*level+noise)*speckle(looks, random) - noise
			})
			for _, units := range []Units{Auto, Intensity} {
				if b, _ := surveyed(t, sourceOf(m, units), tile.Intensity); b.Units != Intensity || b.Notices != nil {
					t.Errorf("%d looks at a gain of %g are read as %s: %q", looks, gain, b.Units, b.Notices)
				}
			}
		}
	}
}

func TestSignedSamplesAreRefused(t *testing.T) {
	refused := func(m compute.Image, units Units, remedy string) {
		t.Helper()
		_, err := Scan(t.Context(), sourceOf(m, units), tile.Intensity, 0)
		if _, ok := errors.AsType[NotBackscatter](err); !ok || !strings.Contains(err.Error(), remedy) {
			t.Errorf("as %s: the error is %v, want the remedy %s", units, err, remedy)
		}
	}
	for seed, gain := range []float64{0.01, 1, 10, 400, 400, 400} {
		m := fields(uint64(seed), func(level float64, random *rand.Rand) float64 { return gain * math.Sqrt(level) * random.NormFloat64() })
		for _, units := range []Units{Auto, Amplitude, Intensity} {
			refused(m, units, "--iq")
		}
	}
	for _, coherence := range []float64{-0.4, 0, 0.2, 0.4} {
		refused(fields(3, func(level float64, random *rand.Rand) (sum float64) {
			for range 8 { // the two parts of four looks
				a := random.NormFloat64()
				sum += level * a * (coherence*a + math.Sqrt(1-coherence*coherence)*random.NormFloat64()) / 8
			}
			return sum
		}), Auto, "--bands")
	}
}
