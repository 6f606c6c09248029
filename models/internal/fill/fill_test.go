package fill

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/looks"
)

var noData = float32(math.NaN())

type scene func(x, y int) float32

func flat(int, int) float32 { return 1 }

// disc is a bright disc that a dark road crosses.
func disc(x, y int) float32 {
	switch {
	case math.Abs(float64(y)-0.4*float64(x)-25) < 2:
		return 0.1
	case math.Hypot(float64(x-48), float64(y-48)) < 28:
		return 4
	}
	return 1
}

func (s scene) draw(width, height int) compute.Image {
	m := compute.NewImage(width, height, 1)
	for i := range m.Pix {
		m.Pix[i] = s(i%width, i/width)
	}
	return m
}

func speckled(s scene, width, height int, count float64) compute.Image {
	speckle := distuv.Gamma{Alpha: count, Beta: count, Src: rand.NewPCG(1, 2)}
	return scene(func(x, y int) float32 { return s(x, y) * float32(speckle.Rand()) }).draw(width, height)
}

// filter leaves 0 where m has no data.
func filter(t *testing.T, p Params, m compute.Image, speckle looks.Speckle) compute.Image {
	t.Helper()
	device, err := cpu.Open(cpu.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	values, valid, missing := hostimage.SplitMask(m)
	out, err := hostimage.Evaluate(t.Context(), device, func(in []*op.Image) []*op.Image {
		f := &Filter{Finding: looks.Finding{Speckle: speckle}, params: p}
		if missing == 0 {
			return []*op.Image{f.Build(in[0], nil)}
		}
		return []*op.Image{f.Build(in[0], in[1])}
	}, values, valid)
	if err != nil {
		t.Fatal(err)
	}
	return out[0]
}

func eachQuality(t *testing.T, test func(t *testing.T, p Params)) {
	for name := range boundary.Designs {
		p := Defaults()
		p.Quality = name
		t.Run(name, func(t *testing.T) { test(t, p) })
	}
}

var oneLook = looks.Speckle{Looks: 1}

// decibelError is the RMS of the ratio to the truth, over its data.
func decibelError(m compute.Image, truth scene) float64 {
	sum, count := 0.0, 0.0
	for i, v := range m.Pix {
		if want := truth(i%m.Width, i/m.Width); hostimage.Finite(want) {
			sum, count = sum+math.Pow(10*math.Log10(float64(v/want)), 2), count+1
		}
	}
	return math.Sqrt(sum / count)
}

func TestRemovesSpeckleAndKeepsEdges(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		shares := map[float64]float64{0.5: 0.2, 1: 0.2, 4.4: 0.28, 30: 0.4, 1000: 1.1} // the last is far past the fitted range
		for count, share := range shares {
			noisy := speckled(disc, 96, 96, count)
			before, after := decibelError(noisy, disc), decibelError(filter(t, p, noisy, looks.Speckle{Looks: count}), disc)
			if !(after < share*before) {
				t.Errorf("%g looks: the error goes from %.2f dB to %.2f", count, before, after)
			}
		}
	})
}

func TestKeepsTheSumOfAnyInput(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		rng := rand.New(rand.NewPCG(3, 4))
		for _, size := range [][2]int{{1, 1}, {1, 40}, {40, 1}, {3, 3}, {37, 29}, {37, 29}} {
			m := scene(func(int, int) float32 {
				return []float32{0, noData, float32(math.Exp(8 * rng.NormFloat64())), float32(rng.ExpFloat64())}[rng.IntN(4)]
			}).draw(size[0], size[1])
			values, _, _ := hostimage.SplitMask(m)
			before, after := 0.0, 0.0
			speckle := looks.Speckle{Looks: 0.5 * math.Pow(2000, rng.Float64()), Correlation: [2]float64{rng.Float64(), rng.Float64()}}
			for i, v := range filter(t, p, m, speckle).Pix {
				if !(v >= 0 && hostimage.Finite(v)) || (v != 0 && !hostimage.Finite(m.Pix[i])) {
					t.Fatalf("%v: pixel %d goes from %g to %g", size, i, m.Pix[i], v)
				}
				before, after = before+float64(values.Pix[i]), after+float64(v)
			}
			if math.Abs(after-before) > 1e-5*before {
				t.Errorf("%v: the sum goes from %g to %g", size, before, after)
			}
		}
	})
}

// rim is how far from a contrast of 40 dB or more the speckle may stay.
const rim = 6

func TestKeepsPointTargets(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		for _, power := range []float32{100, 1e3, 1e6} {
			m := speckled(flat, 64, 64, 1)
			targets := [][2]int{{0, 0}, {16, 16}, {47, 18}, {18, 45}, {45, 47}}
			for _, at := range targets {
				m.Set(at[0], at[1], 0, power)
			}
			out := filter(t, p, m, oneLook)
			for _, at := range targets {
				if kept := out.At(at[0], at[1], 0) / power; kept < 0.85 {
					t.Errorf("a target of %g at %v keeps %.2f of its power", power, at, kept)
				}
			}
			off := decibelError(out, func(x, y int) float32 {
				if slices.ContainsFunc(targets, func(at [2]int) bool { return math.Hypot(float64(x-at[0]), float64(y-at[1])) <= rim }) {
					return noData
				}
				return 1
			})
			if !(off < 0.6) {
				t.Errorf("round targets of %g the error is %.2f dB", power, off)
			}
		}
	})
}

func TestSmoothsUpToNoDataAndNearZeros(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		beside := func(filler float32) scene {
			return func(x, y int) float32 {
				if x < 30+y/8 {
					return filler
				}
				return 1
			}
		}
		if off := decibelError(filter(t, p, beside(noData).draw(64, 96), oneLook), beside(noData)); !(off < 1e-4) {
			t.Errorf("a flat scene moves by %g dB", off)
		}
		for from, filler := range map[int]float32{0: noData, rim: 0} {
			out := filter(t, p, speckled(beside(filler), 64, 96, 1), oneLook)
			off := decibelError(out, func(x, y int) float32 {
				if depth := x - 30 - y/8; depth < from || depth > from+2 {
					return noData
				}
				return 1
			})
			if !(off < 1.5) {
				t.Errorf("beside %g the error is %.2f dB", filler, off)
			}
		}
	})
}

func TestDoesNotDependOnScale(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		want := filter(t, p, speckled(disc, 64, 64, 1), oneLook)
		for _, scale := range []float32{1e-6, 1e6} {
			got := filter(t, p, speckled(func(x, y int) float32 { return scale * disc(x, y) }, 64, 64, 1), oneLook)
			if off := decibelError(got, func(x, y int) float32 { return scale * want.At(x, y, 0) }); off > 1e-3 {
				t.Errorf("at a scale of %g the result moves by %g dB", scale, off)
			}
		}
	})
}

func TestTheHaloHidesATilesEdge(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		const kept = 16
		halo := reach
		side := kept + 2*halo
		for _, s := range []scene{flat, disc} {
			whole := speckled(s, side+64, side+64, 1)
			whole.Set(0, 0, 0, noData) // so that the tile also differs in having no mask
			want := filter(t, p, whole, oneLook)
			got := filter(t, p, scene(func(x, y int) float32 { return whole.At(x+32, y+32, 0) }).draw(side, side), oneLook)
			for i := range kept * kept {
				x, y := halo+i%kept, halo+i/kept
				if ratio := got.At(x, y, 0) / want.At(x+32, y+32, 0); math.Abs(float64(ratio)-1) > 1e-3 {
					t.Fatalf("pixel (%d, %d) of a tile is %g times that of the whole", x, y, ratio)
				}
			}
		}
	})
}

func TestCorrelationAndStrengthSmoothMore(t *testing.T) {
	eachQuality(t, func(t *testing.T, p Params) {
		fine := speckled(flat, 48, 48, 1)
		coarse := scene(func(x, y int) float32 { return fine.At(x/2, y/2, 0) }).draw(96, 96)
		plain := decibelError(filter(t, p, coarse, oneLook), flat)
		told := decibelError(filter(t, p, coarse, looks.Speckle{Looks: 1, Correlation: [2]float64{0.5, 0.5}}), flat)
		p.Strength = 1.5
		stronger := decibelError(filter(t, p, coarse, oneLook), flat)
		if told > plain*0.8 || stronger > plain*0.8 {
			t.Errorf("the error is %.2f dB; told of the correlation %.2f; stronger %.2f", plain, told, stronger)
		}
	})
}

func TestKeepsAThinRoadAtAnyAngle(t *testing.T) {
	const side = 160
	eachQuality(t, func(t *testing.T, p Params) {
		var kept, count float64
		for turn := range 6 {
			sin, cos := math.Sincos(0.1 + 0.53*float64(turn))
			road := scene(func(x, y int) float32 {
				if math.Abs(float64(x-side/2)*sin-float64(y-side/2)*cos) < 1 {
					return 0.25
				}
				return 1
			}).draw(side, side)
			out := filter(t, p, stimuli.SensorSpeckle(road, 1, uint64(turn)), looks.Speckle{Looks: 1, Correlation: [2]float64{0.27, 0.27}})
			for i, v := range road.Pix {
				if v < 1 {
					kept, count = kept+math.Log(float64(out.Pix[i]))/math.Log(0.25), count+1
				}
			}
		}
		if kept/count < 0.4 {
			t.Errorf("a road keeps %.2f of its contrast", kept/count)
		}
	})
}

func TestEveryStepKeepsAnyInputFinite(t *testing.T) {
	device, err := cpu.Open(cpu.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	rng := rand.New(rand.NewPCG(5, 6))
	survey := tile.Survey{Mean: 1, Estimates: tile.Estimates{"looks": 1, "block_x": 4, "block_y": 2, "wave1_x": 0.05, "wave1_y": -0.1}}
	for _, size := range [][2]int{{1, 1}, {1, 40}, {3, 3}, {37, 29}, {70, 66}} {
		wild := func(noData float32) compute.Image {
			return scene(func(int, int) float32 {
				return []float32{0, noData, -3, 1e15, 1e-30, float32(math.Exp(8 * rng.NormFloat64()))}[rng.IntN(6)]
			}).draw(size[0], size[1])
		}
		values, valid, _ := hostimage.SplitMask(wild(noData))
		outputs, err := hostimage.Evaluate(t.Context(), device, func(in []*op.Image) []*op.Image {
			joint := Defaults().Jointly(survey, []tile.Survey{survey})
			return []*op.Image{Defaults().For(survey).Build(in[0], in[1]), joint.Guided(in[0], in[1], in[2]).Output}
		}, values, valid, wild(tile.NoCompanion))
		if err != nil {
			t.Fatal(err)
		}
		for _, out := range outputs {
			if at := slices.IndexFunc(out.Pix, func(v float32) bool { return !(v >= 0 && hostimage.Finite(v)) }); at >= 0 {
				t.Errorf("%v: pixel %d goes from %g to %g", size, at, values.Pix[at], out.Pix[at])
			}
		}
	}
}
