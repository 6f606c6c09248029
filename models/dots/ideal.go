package dots

import (
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
)

// maxExact is the most dots of a frame whose subsets are summed over.
const maxExact = 10

// posterior is Eqs. 17 and 19. Every correspondence leaves as many dots to the uniform term, so that term cancels.
func (d *display) posterior(ctx context.Context, velocities []r2.Vec) []float64 {
	coherent := min(max(int(math.Round(d.Coherence*float64(len(d.first)))), 1), len(d.second))
	logs := make([]float64, len(velocities))
	for k, v := range scaled(velocities, 1/d.spacing) {
		logFit := func(i, a int) float64 { return -d.miss(i, a, v) / (2 * d.noise * d.noise) }
		switch {
		case ctx.Err() != nil:
			return nil
		case d.Paired:
			logs[k] = sumOverCoherentSets(len(d.first), coherent, logFit)
		case len(d.second) <= maxExact:
			logs[k] = sumOverMatchings(len(d.first), len(d.second), coherent, logFit)
		case len(d.first) <= maxExact:
			logs[k] = sumOverMatchings(len(d.second), len(d.first), coherent, func(a, i int) float64 { return logFit(i, a) })
		default:
			logs[k] = d.estimateSum(v, coherent, logFit)
		}
	}
	top := floats.Max(logs)
	for k := range logs {
		logs[k] = math.Exp(logs[k] - top)
	}
	floats.Scale(1/floats.Sum(logs), logs)
	return logs
}

// sumOverCoherentSets is the log of the sum in Eq. 17. sums[k] covers the ways to have k coherent dots among those so far.
func sumOverCoherentSets(dots, coherent int, logFit func(i, a int) float64) float64 {
	sums := emptySums(coherent + 1)
	for i := range dots {
		fit := logFit(i, i)
		for k := min(i+1, coherent); k > 0; k-- {
			sums[k] = logAdd(sums[k], sums[k-1]+fit)
		}
	}
	return sums[coherent]
}

// sumOverMatchings is the log of the sum in Eq. 19. sums[set] covers the ways to match just that set of the few dots.
func sumOverMatchings(many, few, coherent int, logFit func(i, a int) float64) float64 {
	sums, fits := emptySums(1<<few), make([]float64, few)
	for i := range many {
		for a := range fits {
			fits[a] = logFit(i, a)
		}
		for set := len(sums) - 1; set > 0; set-- {
			for a, fit := range fits {
				if set>>a&1 == 1 && bits.OnesCount(uint(set)) <= coherent {
					sums[set] = logAdd(sums[set], sums[set^1<<a]+fit)
				}
			}
		}
	}
	total := math.Inf(-1)
	for set, sum := range sums {
		if bits.OnesCount(uint(set)) == coherent {
			total = logAdd(total, sum)
		}
	}
	return total
}

// estimateSum stands in for sumOverMatchings among many dots.
func (d *display) estimateSum(velocity r2.Vec, coherent int, logFit func(i, a int) float64) float64 {
	const sigmas = 6
	m := matching{firsts: len(d.first), seconds: len(d.second)}
	for i := range d.first {
		for _, a := range d.partners(nil, i, velocity, sigmas*d.noise) {
			m.links = append(m.links, link{from: i, to: a, odds: math.Exp(logFit(i, a))})
		}
	}
	return m.logSumOfSize(coherent, sigmas*sigmas/2)
}

// emptySums is the logs of 1, 0, 0, ...
func emptySums(n int) []float64 {
	sums := make([]float64, n)
	floats.AddConst(math.Inf(-1), sums[1:])
	return sums
}

func logAdd(a, b float64) float64 {
	a, b = max(a, b), min(a, b)
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
