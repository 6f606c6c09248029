package main

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/fill"
)

func seeded(seed uint64) random { return random{rand.New(rand.NewPCG(seed, 0))} }

func smallStock(t *testing.T) (*examples, compute.Device) {
	t.Helper()
	device, err := cpu.Open(cpu.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	return newExamples(seeded(7), device, 8, 4), device
}

func draw(t *testing.T, stock *examples) *example {
	t.Helper()
	e, err := stock.next(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTheFitComputesWhatTheProductDoes(t *testing.T) {
	stock, device := smallStock(t)
	for name, fitted := range boundary.Fitted {
		e := draw(t, stock)
		// Past MostLooks the product holds the capacity back.
		for !slices.Contains(e.valid.Pix, 0) || e.speckle.Looks > boundary.MostLooks {
			e = draw(t, stock)
		}
		// The product sees only the patch.
		sensed, err := hostimage.Evaluate(t.Context(), device, func(in []*op.Image) []*op.Image {
			senses := boundary.Sense(in[0], in[1])
			return append(senses.Logs, senses.Lines)
		}, e.noisy, e.valid)
		if err != nil {
			t.Fatal(err)
		}
		e.logs, e.lines = sensed[:boundary.Levels], sensed[boundary.Levels]
		l := newLearner(fitted())
		l.learn(e)
		want, err := hostimage.Evaluate(t.Context(), device, func(in []*op.Image) []*op.Image {
			return []*op.Image{fill.With(fitted(), in[0], in[1], e.speckle)}
		}, e.noisy, e.valid)
		if err != nil {
			t.Fatal(err)
		}
		for i, w := range want[0].Pix {
			if got := l.filling.surface[i]; abs(got-w) > 2e-3*w {
				t.Fatalf("%s: pixel %d is %g in the fit and %g in the product", name, i, got, w)
			}
		}
	}
}

func TestTheGradientPredictsTheLoss(t *testing.T) {
	stock, _ := smallStock(t)
	e := draw(t, stock)
	network := randomNetwork(boundary.Standard, seeded(2).Rand)
	l, gradient := newLearner(network), boundary.New(network.Design)
	l.learn(e)
	add(gradient, l.gradient, 1)
	eachTerm(network, func(m, term int, weights []float32) {
		if term > 1 {
			return
		}
		const step = 0.005
		slopes, start := gradient.All[m].Terms[term], slices.Clone(weights)
		want := sqrt(sumOfSquares(slopes))
		lossAt := func(distance float32) float64 {
			for i := range weights {
				weights[i] = start[i] + distance*slopes[i]/want
			}
			defer copy(weights, start)
			return l.learn(e)
		}
		if got := (lossAt(step) - lossAt(-step)) / (2 * step); !(math.Abs(got/float64(want)-1) < 0.05) {
			t.Errorf("matrix %d, term %d: the loss rises by %g along a gradient of length %g", m, term, got, want)
		}
	})
}

func TestAFitLearnsAndRepeats(t *testing.T) {
	testenv.Heavy(t)
	p := plan{seed: 3, steps: 300, batch: 1, scenes: 12, speckles: 4, rate: 0.007}
	var fitted [2]*boundary.Network
	for i := range fitted {
		var err error
		if fitted[i], err = p.fit(t.Context(), boundary.Standard, io.Discard); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(fitted[0].Encode(), fitted[1].Encode()) {
		t.Error("one seed gave two results")
	}
	stock, _ := smallStock(t)
	untaught, taught := newLearner(randomNetwork(boundary.Standard, seeded(2).Rand)), newLearner(fitted[0])
	const examples = 40
	share := 1.0
	for range examples {
		e := draw(t, stock)
		share *= math.Pow(float64(taught.learn(e)/untaught.learn(e)), 1.0/examples)
	}
	if !(share < 0.72) {
		t.Errorf("on new examples the fit has %.2f of the loss of random weights", share)
	}
}
