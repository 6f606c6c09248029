package looks

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bipole/bipole/compute"
)

const side = 256

// speckle has the given looks. Each look's complex field is summed over span pixels along x.
func speckle(looks, span int) compute.Image {
	rng, m := rand.New(rand.NewPCG(uint64(looks), uint64(span))), compute.NewImage(side, side, 1)
	white := make([]float64, len(m.Pix)+span)
	for range 2 * looks {
		for i := range white {
			white[i] = rng.NormFloat64()
		}
		for i := range m.Pix {
			sum := 0.0
			for _, v := range white[i : i+span] {
				sum += v
			}
			m.Pix[i] += float32(sum * sum / float64(2*looks*span))
		}
	}
	return m
}

// overFields multiplies by fields of unlike brightness, with a rough town in the top third.
func overFields(m compute.Image) compute.Image {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range m.Pix {
		x, y := i%side, i/side
		m.Pix[i] *= float32(1 + (x/53*7+y/45*3)%10)
		if y < side/3 {
			m.Pix[i] *= float32(math.Exp(1.5 * rng.NormFloat64()))
		}
	}
	return m
}

func neighbourCorrelation(m compute.Image) float64 {
	var mean, square, product average
	for i, v := range m.Pix[1:] {
		a, b := math.Log(float64(v)), math.Log(float64(m.Pix[i]))
		mean.add(a)
		square.add(a * a)
		product.add(a * b)
	}
	level := mean.mean() * mean.mean()
	return (product.mean() - level) / (square.mean() - level)
}

func TestEstimateSeesPastEdgesAndTexture(t *testing.T) {
	for _, looks := range []int{1, 4, 16} {
		for _, span := range []int{1, 2, 4} {
			pure := speckle(looks, span)
			correlation := neighbourCorrelation(pure)
			got, ok := Estimate([]compute.Image{overFields(pure)})
			if !ok || math.Abs(got.Looks/float64(looks)-1) > 0.1 || math.Abs(got.Correlation[0]-correlation) > 0.05 || got.Correlation[1] > 0.05 {
				t.Errorf("got %.2f, %v; want %d looks, and a correlation of %.2f along x only", got, ok, looks, correlation)
			}
		}
	}
}

func TestEstimateIgnoresScaleNoDataAndFlatFill(t *testing.T) {
	m := speckle(4, 1)
	for i := range m.Pix {
		m.Pix[i] *= 1e-20
		switch x := i % side; {
		case x < 100:
			m.Pix[i] = 3e-20
		case x < 140:
			m.Pix[i] = []float32{float32(math.NaN()), 0, -1, float32(math.Inf(1))}[i%4]
		case i%17 == 0:
			m.Pix[i] = float32(math.NaN())
		}
	}
	if got, ok := Estimate([]compute.Image{m}); !ok || math.Abs(got.Looks-4) > 0.4 {
		t.Errorf("got %.2f, %v; want 4 looks", got, ok)
	}
}

func TestEstimateAvoidsWaterThatIsClippedToAFloor(t *testing.T) {
	for _, floor := range []float32{0, 1e-6} {
		m := speckle(4, 1)
		for i, v := range m.Pix {
			if i%side > 64 {
				m.Pix[i] = max((v-0.8)/100, floor)
			}
		}
		if got, ok := Estimate([]compute.Image{m}); !ok || math.Abs(got.Looks-4) > 0.4 {
			t.Errorf("with a floor of %g got %.2f, %v; want 4 looks", floor, got, ok)
		}
	}
}

func TestEstimateAvoidsAMarginOfAFewCounts(t *testing.T) {
	m := speckle(1, 1)
	for i, v := range m.Pix {
		switch x, y := i%side, i/side; {
		case x >= 6*blockSize || y >= 6*blockSize:
			m.Pix[i] = float32(math.NaN())
		case x >= blockSize:
			m.Pix[i] = float32(math.Round(float64(v)))
		default:
			m.Pix[i] *= 1e4
		}
	}
	if got, ok := Estimate([]compute.Image{m}); !ok || math.Abs(got.Looks-1) > 0.2 {
		t.Errorf("got %.2f, %v; want 1 look", got, ok)
	}
}

func TestEstimateSaysWhenItCannotTell(t *testing.T) {
	tiny := compute.Image{Width: 3, Height: 3, Planes: 1, Pix: speckle(1, 1).Pix[:9]}
	flat := compute.NewImage(40, 40, 1)
	for i := range flat.Pix {
		flat.Pix[i] = 0.2
	}
	for _, patches := range [][]compute.Image{nil, {tiny}, {flat}, {compute.NewImage(40, 40, 1)}} {
		if got, ok := Estimate(patches); ok || got != (Speckle{Looks: 1}) {
			t.Errorf("got %v, %v; want one look and false", got, ok)
		}
	}
}

func TestLooksInvertsKnownVariances(t *testing.T) {
	for looks, variance := range map[float64]float64{1: math.Pi * math.Pi / 6, 2: math.Pi*math.Pi/6 - 1, Fewest: 100, Most: 0} {
		if got := OfLogVariance(variance); math.Abs(got/looks-1) > 1e-5 {
			t.Errorf("a variance of %g gives %g looks, want %g", variance, got, looks)
		}
	}
}

func TestLastingTextureIsNotCountedAsSpeckle(t *testing.T) {
	const looks = 8
	rng := rand.New(rand.NewPCG(2, 2))
	noise := make([]float64, side*side)
	for i := range noise {
		noise[i] = rng.NormFloat64()
	}
	for name, texture := range map[string]func(x, y int) float64{
		"from pixel to pixel, rougher to the right": func(x, y int) float64 { return (0.2 + 0.4*float64(x)/side) * noise[y*side+x] },
		"over four pixels":                          func(x, y int) float64 { return 0.22 * noise[y/4*side+x/4] },
	} {
		m := speckle(looks, 1)
		for i := range m.Pix {
			m.Pix[i] *= float32(math.Exp(texture(i%side, i/side)))
		}
		if got, _ := Estimate([]compute.Image{m}); got.Looks < 0.8*looks || got.Looks > 1.2*looks {
			t.Errorf("under texture %s, %d looks seem to be %.2f", name, looks, got.Looks)
		}
	}
}

func TestEstimateAllowsForClippedTails(t *testing.T) {
	for _, limits := range [][2]float32{{0.4, 100}, {0, 1.5}, {0.2, 2}} {
		m := speckle(1, 1)
		for i, v := range m.Pix {
			m.Pix[i] = min(max(v, limits[0]), limits[1])
		}
		if got, ok := Estimate([]compute.Image{m}); !ok || math.Abs(got.Looks-1) > 0.15 {
			t.Errorf("within %v got %.2f, %v; want 1 look", limits, got, ok)
		}
	}
}
