package dots

import "math"

// link is a correspondence Vᵢₐ that may be on.
type link struct {
	from, to, layer int
	odds            float64 // against both dots being without a partner
	probability     float64
}

// maxOdds leaves digits over when a link's odds are taken back out of a sum.
const maxOdds = 1e11

// matching is a distribution over sets of links that share no dot, each in proportion to the product of its odds.
type matching struct {
	links           []link
	firsts, seconds int
}

// propagate sets the links' probabilities by belief propagation, with all odds multiplied by boost.
// It returns the expected number of links that are on, and the Bethe estimate of the log of the sum over all sets.
// Both are exact if the links form no loop.
func (m matching) propagate(boost float64) (matched, logSum float64) {
	const rounds, settled = 40, 1e-4
	odds, offer, free := make([]float64, len(m.links)), make([]float64, len(m.links)), make([]float64, len(m.links))
	for k, l := range m.links {
		odds[k], free[k] = min(boost*l.odds, maxOdds), 1
	}
	options, offers := make([]float64, m.firsts), make([]float64, m.seconds)
	for round, change := 0, 1.0; ; round++ {
		clear(options)
		clear(offers)
		for k, l := range m.links {
			options[l.from] += odds[k] * free[k]
		}
		for k, l := range m.links {
			offer[k] = odds[k] / (1 + max(options[l.from]-odds[k]*free[k], 0))
			offers[l.to] += offer[k]
		}
		if round == rounds || change < settled {
			break
		}
		change = 0
		for k, l := range m.links {
			next := 1 / (1 + max(offers[l.to]-offer[k], 0))
			change, free[k] = max(change, math.Abs(next-free[k])*odds[k]/(1+options[l.from])), next
		}
	}
	for k, l := range m.links {
		m.links[k].probability = odds[k] * free[k] / (1 + options[l.from])
		matched += m.links[k].probability
		logSum -= math.Log1p(offer[k] * free[k])
	}
	for _, sums := range [][]float64{options, offers} {
		for _, sum := range sums {
			logSum += math.Log1p(sum)
		}
	}
	return matched, logSum
}

// logSumOfSize estimates the log of the sum over the sets of exactly size links, at the saddle point
// of the boost. A link that the graph lacks is charged as if its odds were 1/maxBoost.
func (m matching) logSumOfSize(size int, logMaxBoost float64) float64 {
	const halvings = 14
	low, high, least := -math.Log(maxOdds), logMaxBoost, math.Inf(1)
	for range halvings {
		middle := (low + high) / 2
		matched, logSum := m.propagate(math.Exp(middle))
		least = min(least, logSum-float64(size)*middle)
		if matched > float64(size) {
			high = middle
		} else {
			low = middle
		}
	}
	// The boosted sum also holds the sets of nearby sizes, spread about like a Gaussian.
	fewer, _ := m.propagate(math.Exp(low - 0.5))
	more, _ := m.propagate(math.Exp(low + 0.5))
	return least - math.Log(max(2*math.Pi*(more-fewer), 1))/2
}
