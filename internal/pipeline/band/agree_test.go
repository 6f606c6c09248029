package band

import (
	"image"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/tile"
)

func speckledIn(units Units, seed uint64, looks int, gain float64) compute.Image {
	return fields(seed, func(level float64, random *rand.Rand) float64 {
		return Intensity.Convert(gain*level*speckle(looks, random), units)
	})
}

// together scans planes as the bands of one file, and counts the passes over each.
func together(t *testing.T, planes ...compute.Image) (bands []*Band, passes []int) {
	t.Helper()
	indices, read := make([]int, len(planes)), make([]atomic.Int64, len(planes))
	for i := range indices {
		indices[i] = i
	}
	outcomes := ScanTogether(t.Context(), indices, func(index int) Source {
		source := sourceOf(planes[index], Auto)
		plain := source.Read
		source.Read = func(window image.Rectangle, samples []float32) error {
			read[index].Add(int64(window.Dx() * window.Dy()))
			return plain(window, samples)
		}
		return source
	}, tile.Intensity, 0)
	for i, m := range planes {
		if outcomes[i].Err != nil {
			t.Fatal(outcomes[i].Err)
		}
		bands, passes = append(bands, outcomes[i].Band), append(passes, int(read[i].Load())/len(m.Pix))
	}
	return bands, passes
}

func TestABandThatCannotTellFollowsTheOthers(t *testing.T) {
	dark := speckledIn(Amplitude, 2, 4, 1e-4)
	if alone, _ := surveyed(t, sourceOf(dark, Auto), tile.Intensity); alone.Units != Intensity {
		t.Fatal("the dark band tells its units by itself")
	}
	told, _ := surveyed(t, sourceOf(dark, Amplitude), tile.Intensity)
	bands, _ := together(t, dark, speckledIn(Amplitude, 1, 4, 1))
	if b := bands[0]; b.Units != Amplitude || b.InDoubt || b.Mean != told.Mean || len(b.Notices) != 1 {
		t.Errorf("it is read as %s with a mean of %g, want %g: %q", b.Units, b.Mean, told.Mean, b.Notices)
	}
}

func TestBandsThatAgreeTakeOnePassEach(t *testing.T) {
	bands, passes := together(t, speckledIn(Intensity, 1, 4, 1), speckledIn(Intensity, 2, 4, 0.2))
	for i, b := range bands {
		if b.Units != Intensity || b.Notices != nil || passes[i] != 1 {
			t.Errorf("band %d is read as %s in %d passes: %q", i, b.Units, passes[i], b.Notices)
		}
	}
}

func TestBandsThatPlainlyDifferKeepTheirOwnUnits(t *testing.T) {
	want := []Units{Amplitude, Intensity, DB}
	bands, _ := together(t, speckledIn(want[0], 1, 4, 1), speckledIn(want[1], 2, 4, 1), speckledIn(want[2], 3, 4, 1))
	for i, b := range bands {
		if b.Units != want[i] || b.InDoubt {
			t.Errorf("%s is read as %s: %q", want[i], b.Units, b.Notices)
		}
	}
}

func TestOneBandAgainstManyLeavesAllInDoubt(t *testing.T) {
	// The amplitude of one look varies about as much as the intensity of four.
	bands, _ := together(t, speckledIn(Amplitude, 1, 1, 1), speckledIn(Intensity, 2, 4, 1), speckledIn(Intensity, 3, 4, 1))
	for i, b := range bands {
		if b.Units != Intensity || !b.InDoubt {
			t.Errorf("band %d is read as %s: %q", i, b.Units, b.Notices)
		}
	}
}

func TestOneLookOfATownIsDoubtedOnlyAsAmplitude(t *testing.T) {
	town := func(looks int, units Units) *Band {
		b, _ := surveyed(t, sourceOf(fields(5, func(level float64, random *rand.Rand) float64 {
			if random.Float64() < 0.08 {
				level *= math.Pow(100, random.Float64())
			}
			return Intensity.Convert(level*speckle(looks, random), units)
		}), Auto), tile.Intensity)
		return b
	}
	if b := town(1, Amplitude); !b.InDoubt {
		t.Errorf("amplitude is read as %s: %q", b.Units, b.Notices)
	}
	for looks := 1; looks <= 5; looks++ {
		if b := town(looks, Intensity); b.Notices != nil {
			t.Errorf("of the intensity of %d looks it says %q", looks, b.Notices)
		}
	}
}
