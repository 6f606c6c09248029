package segment

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vision/lattice"
)

const (
	period = 2
	phases = period * period
	// maxEvidence keeps every sum of evidence exact.
	maxEvidence = 200
)

// offsets lists the neighbourhood N, the four nearest first.
var offsets = [8][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}

// spins holds 2s − 1 for each phase, or its mean. It is 0 on no-data, which so pulls on no neighbour.
type spins [phases]*op.Image

// field is the Markov random field of one image.
type field struct {
	Params
	layout          lattice.Layout
	evidence, valid *op.Image // a plane for each phase
	noise           lattice.Noise
}

// logOdds is E(s = 0) − E(s = 1) at the sites of a phase, given their neighbours. E counts each pair twice.
func (f *field) logOdds(s spins, phase int) op.Expr {
	neighbours := make([]op.Expr, f.Neighbours)
	for i := range neighbours {
		other, dx, dy := f.layout.Neighbour(phase, offsets[i][0], offsets[i][1])
		neighbours[i] = s[other].Near(dx, dy)
	}
	return op.Sum(neighbours...).MulAdd(op.K(lattice.Quantise(2*f.Smoothness)), f.evidence.Plane(phase))
}

// sweep updates every site once: to a sample of its conditional distribution, or to that distribution's mean.
func (f *field) sweep(s spins) spins {
	for phase := range s {
		state := f.logOdds(s, phase)
		if f.Method == Gibbs {
			state = f.noise.Fires(state)
		} else {
			state = state.Sigmoid()
		}
		s[phase] = f.spin(state, phase)
	}
	return s
}

func (f *field) spin(state op.Expr, phase int) *op.Image {
	return op.Map(f.layout.Shape(1), state.MulAdd(op.K(2), op.K(-1)).Mul(f.valid.Plane(phase)))
}

// start labels each block by the evidence around it. From single pixels' labels, islands of noise would freeze in.
func (f *field) start() (s spins) {
	tent := []float64{1, 2, 1}
	pooled := op.Correlate(op.Fold(op.Total, f.evidence.Shape, f.evidence.At()), tent, tent)
	for phase := range s {
		s[phase] = f.spin(op.K(0).Less(pooled.At()), phase)
	}
	return s
}

// kept is the number of last sweeps that are averaged.
func (p Params) kept() int {
	if p.Method == Gibbs {
		return p.Sweeps - p.Sweeps/4
	}
	return 1
}

// totalSpin sums the spins over the kept sweeps, in a plane for each phase.
func (f *field) totalSpin() *op.Image {
	var total *op.Image
	s := f.start()
	for remaining := f.Sweeps; remaining > 0; remaining-- {
		s = f.sweep(s)
		if remaining > f.kept() {
			continue
		}
		sums := make([]op.Expr, phases)
		for phase := range sums {
			sums[phase] = s[phase].At()
			if total != nil {
				sums[phase] = sums[phase].Add(total.Plane(phase))
			}
		}
		total = op.Stack(f.layout.Shape(1), sums...)
	}
	return total
}

// marginals is P(s = 1) at every pixel, and NaN where the evidence is.
func marginals(ctx context.Context, device compute.Device, evidence compute.Image, p Params) (compute.Image, error) {
	layout := lattice.Layout{Width: evidence.Width, Height: evidence.Height, Period: period}
	quantised := layout.Split(evidence, 0, func(v float32) float32 {
		return float32(lattice.Quantise(min(max(float64(v)+p.Bias, -maxEvidence), maxEvidence)))
	})
	valid := layout.Split(evidence, 0, func(float32) float32 { return 1 })
	outputs, err := hostimage.Evaluate(ctx, device, func(in []*op.Image) []*op.Image {
		f := field{p, layout, in[0], in[1], lattice.Noise{Table: in[2], Seed: p.Seed}}
		return []*op.Image{f.totalSpin()}
	}, quantised, valid, lattice.NoiseTable())
	if err != nil {
		return compute.Image{}, err
	}
	probability, kept := layout.Merge(outputs[0]), float32(p.kept())
	for i, v := range evidence.Pix {
		probability.Pix[i] = min(max((probability.Pix[i]+kept)/(2*kept), 0), 1)
		if v != v {
			probability.Pix[i] = v
		}
	}
	return probability, nil
}
