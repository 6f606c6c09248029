package dots

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/bipole/bipole/internal/stimuli"
)

// eachMatching visits every way to give exactly size of the first dots a partner of their own.
func eachMatching(firsts, seconds, size int, to []int, visit func(to []int)) {
	if len(to) == firsts {
		if size == 0 {
			visit(to)
		}
		return
	}
	eachMatching(firsts, seconds, size, append(to, Unmatched), visit)
	for a := 0; a < seconds && size > 0; a++ {
		if !slices.Contains(to, a) {
			eachMatching(firsts, seconds, size-1, append(to, a), visit)
		}
	}
}

func TestPosteriorEqualsEnumeration(t *testing.T) {
	const noise, coherent = 25, 3
	velocities := []r2.Vec{{X: 8}, {X: -8}, {Y: 5}}
	first, second, _ := stimuli.Kinematogram{Dots: 12, Coherence: 0.5, Noise: noise, Velocity: stimuli.Translation(velocities[0])}.Frames(1)
	for _, c := range []struct {
		firsts, seconds int
		paired          bool
	}{{6, 6, false}, {6, 6, true}, {4, 12, false}, {12, 5, false}} {
		want := make([]float64, len(velocities))
		eachMatching(c.firsts, c.seconds, coherent, nil, func(to []int) {
			for k, v := range velocities {
				likelihood := 1.0
				for i, a := range to {
					switch {
					case a == Unmatched:
						likelihood /= stimuli.DotField * stimuli.DotField
					case c.paired && a != i:
						likelihood = 0
					default:
						likelihood *= math.Exp(-r2.Norm2(r2.Sub(second[a], r2.Add(first[i], v))) / (2 * noise * noise))
					}
				}
				want[k] += likelihood
			}
		})
		floats.Scale(1/floats.Sum(want), want)
		p := Params{Model: IdealObserver, Noise: noise, Coherence: coherent / float64(c.firsts), Paired: c.paired}
		if got, err := Posterior(t.Context(), first[:c.firsts], second[:c.seconds], velocities, p); err != nil || !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%+v: %v, %v, want %v", c, got, err, want)
		}
	}
}

func TestBetheSumIsNearTheExactOne(t *testing.T) {
	worst := 0.0
	for seed := range uint64(20) {
		first, second, _ := stimuli.Kinematogram{Dots: 10, Coherence: 0.3, Noise: 6, Velocity: stimuli.Translation(r2.Vec{X: 6})}.Frames(seed)
		d, err := newDisplay(first, second, Params{Model: IdealObserver, Noise: 6})
		if err != nil {
			t.Fatal(err)
		}
		var exact, estimate float64
		for _, sign := range []float64{1, -1} {
			v := r2.Vec{X: sign * 6 / d.spacing}
			logFit := func(i, a int) float64 { return -d.miss(i, a, v) / (2 * d.noise * d.noise) }
			exact, estimate = exact+sign*sumOverMatchings(10, 10, 3, logFit), estimate+sign*d.estimateSum(v, 3, logFit)
		}
		worst = max(worst, math.Abs(1/(1+math.Exp(exact))-1/(1+math.Exp(estimate))))
	}
	t.Logf("the posterior is off by at most %.3f", worst)
	if worst > 0.08 {
		t.Fail()
	}
}

func TestPropagationIsExactWithoutLoops(t *testing.T) {
	m := matching{[]link{{from: 0, to: 0, odds: 2}, {from: 0, to: 1, odds: 3}, {from: 1, to: 1, odds: 5}}, 2, 2}
	_, logSum := m.propagate(1)
	const sum = 1 + 2 + 3 + 5 + 2*5
	got := []float64{math.Exp(logSum), m.links[0].probability, m.links[1].probability, m.links[2].probability}
	if want := []float64{sum, 12.0 / sum, 3.0 / sum, 15.0 / sum}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestMinimalMappingEqualsEnumeration(t *testing.T) {
	for seed := range uint64(27) {
		first, second, _ := stimuli.Kinematogram{Dots: 6}.Frames(seed)
		first, second = first[seed%3:], second[seed/3%3:]
		length := func(to []int) (total float64) {
			for i, a := range to {
				if a != Unmatched {
					total += r2.Norm(r2.Sub(second[a], first[i]))
				}
			}
			return total
		}
		least := math.Inf(1)
		eachMatching(len(first), len(second), min(len(first), len(second)), nil, func(to []int) { least = min(least, length(to)) })
		var got []int
		for _, dot := range mustMatch(t, first, second, Params{Model: MinimalMapping}).Dots {
			got = append(got, dot.To)
		}
		if math.Abs(length(got)-least) > 1e-9 {
			t.Errorf("seed %d: %v has length %g, want %g", seed, got, length(got), least)
		}
	}
}
