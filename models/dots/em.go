package dots

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
)

// motion is the part of a model that EM's M-step fits.
type motion interface {
	// at is the velocity of a layer at dot i of the first frame.
	at(layer, i int) r2.Vec
	// refit returns the most probable motion given the links, the log of its prior, and the number of
	// coordinates' worth of the data that it has used up.
	refit(d *display, links []link, noise float64) (next motion, logPrior, freedom float64)
}

// fit is one explanation of the display.
type fit struct {
	motion
	shares []float64 // of the first frame's dots, in each layer
	noise  float64
	links  []link
	score  float64 // the log of likelihood times prior, up to a constant
}

func (f fit) coherence() float64 { return floats.Sum(f.shares) }

func better(a, b fit) fit {
	if b.motion == nil || a.score >= b.score {
		return a
	}
	return b
}

// expect is the E-step: the distribution Q of the correspondences, and the log likelihood.
// Each dot is coherent by itself, and dots without a partner are uniform (Eq. 18).
func (d *display) expect(f fit) (links []link, logLikelihood float64) {
	const sigmas = 4.5
	firsts, seconds := float64(len(d.first)), float64(len(d.second))
	lost, arrivals := max(1-f.coherence(), 1e-4), max(seconds-f.coherence()*firsts, 1e-4*seconds)
	if d.Paired {
		arrivals = 1
	}
	var partners []int
	for layer, share := range f.shares {
		prior := share / lost * d.area / arrivals
		for i := range d.first {
			velocity := f.at(layer, i)
			partners = d.partners(partners[:0], i, velocity, sigmas*f.noise)
			for _, a := range partners {
				links = append(links, link{from: i, to: a, layer: layer, odds: prior * math.Exp(logGaussian(d.miss(i, a, velocity), f.noise))})
			}
		}
	}
	_, logSum := matching{links, len(d.first), len(d.second)}.propagate(1)
	return links, logSum + firsts*math.Log(lost) + seconds*math.Log(arrivals) - arrivals
}

// improve runs EM. The noise starts at f's and falls by at most a set factor a step,
// so that the motion is roughly right before the correspondences harden.
func (d *display) improve(ctx context.Context, f fit) fit {
	const steps, cooling, settled = 60, 0.8, 1e-3
	f.shares = d.constrain(f.shares)
	f.links, _ = d.expect(f)
	for range steps {
		next := f
		var logPrior, freedom, logLikelihood float64
		next.motion, logPrior, freedom = f.refit(d, f.links, f.noise)
		next.shares = d.constrain(d.sharesOf(f.links, len(f.shares)))
		next.noise = max(cmp.Or(d.noise, d.noiseOf(next, freedom)), cooling*f.noise)
		next.links, logLikelihood = d.expect(next)
		next.score = logLikelihood + logPrior
		done := math.Abs(next.score-f.score) < settled*float64(len(d.first)) && math.Abs(next.noise/f.noise-1) < 10*settled
		f = next
		if done || ctx.Err() != nil {
			break
		}
	}
	if d.noise > 0 && f.noise != d.noise {
		f.noise = d.noise
		f.links, _ = d.expect(f)
	}
	return f
}

// sharesOf adds half a dot to each layer, and to the incoherent ones, so that none dies out.
func (d *display) sharesOf(links []link, layers int) []float64 {
	shares := slices.Repeat([]float64{0.5}, layers)
	for _, l := range links {
		shares[l.layer] += l.probability
	}
	floats.Scale(1/(float64(len(d.first))+0.5*float64(layers+1)), shares)
	return shares
}

// constrain makes the shares sum to the coherence if that is given, and never to more than there are partners for.
func (d *display) constrain(shares []float64) []float64 {
	total := floats.Sum(shares)
	wanted := min(cmp.Or(d.Coherence, total), float64(len(d.second))/float64(len(d.first)))
	return floats.ScaleTo(make([]float64, len(shares)), wanted/total, shares)
}

// noiseOf estimates σ. Two coordinates' worth of the present value keep a few chance pairs from making it 0.
func (d *display) noiseOf(f fit, freedom float64) float64 {
	const inertia = 2
	var squares, coordinates float64
	for _, l := range f.links {
		squares += l.probability * d.miss(l.from, l.to, f.at(l.layer, l.from))
		coordinates += 2 * l.probability
	}
	return max(math.Sqrt((squares+inertia*f.noise*f.noise)/(max(coordinates-freedom, 0)+inertia)), leastNoise)
}

// report gives each dot its most probable partner that is still free, unless having none is more probable.
func (d *display) report(f fit) Result {
	result := Result{Dots: make([]Motion, len(d.first)), Noise: f.noise * d.spacing}
	if layers, ok := f.motion.(translations); ok {
		result.Translations = scaled(layers, d.spacing)
	}
	for i := range result.Dots {
		result.Dots[i] = Motion{To: Unmatched, Probability: 1}
	}
	pairs := map[[2]int]float64{}
	for _, l := range f.links {
		result.Dots[l.from].Probability = max(result.Dots[l.from].Probability-l.probability, 0)
		result.Coherence += l.probability / float64(len(d.first))
		pairs[[2]int{l.from, l.to}] += l.probability
	}
	taken := make([]bool, len(d.second))
	slices.SortStableFunc(f.links, func(a, b link) int { return cmp.Compare(b.probability, a.probability) })
	for _, l := range f.links {
		dot, probability := &result.Dots[l.from], min(pairs[[2]int{l.from, l.to}], 1)
		if dot.To == Unmatched && !taken[l.to] && probability > dot.Probability {
			dot.To, dot.Probability, dot.Layer, taken[l.to] = l.to, probability, l.layer, true
		}
	}
	for i, dot := range result.Dots {
		result.Dots[i].Velocity = r2.Scale(d.spacing, f.at(dot.Layer, i))
	}
	return result
}
