package membrane

import "github.com/bipole/bipole/internal/op"

// System is Lee's model (Eq. 8): the coupled membranes of the Gabor channels, and
// any number of plain ones, under one boundary field.
type System struct {
	Coupling Coupling
	Field    Field
	Metric   Metric
	// Competition is the share of the tension around a node that is taken from its own. Without it,
	// a strong border breaks at every node of the slope that the wavelets and their window give it.
	Competition float64
	Spectrum    *op.Image // g, with a plane for each Gabor channel
	Tone        *op.Image // the data of the plain membranes
}

// State is the surfaces f of a [System], and its boundary field l.
type State struct{ Spectrum, Tone, Boundary *op.Image }

// Images lists the state in the order of its fields.
func (s State) Images() []*op.Image { return []*op.Image{s.Spectrum, s.Tone, s.Boundary} }

// Start is the equilibrium without boundaries, where the energy is convex.
func (s System) Start() State {
	return s.Settle(State{s.Spectrum, s.Tone, op.Map(s.Tone.WithPlanes(1), op.K(0))})
}

// Settle brings the surfaces to their equilibrium under the state's boundaries.
func (s System) Settle(state State) State {
	return s.spread(state, Settling(4*s.Field.Lambda*s.Field.Lambda+s.Coupling.Pull()))
}

// Descend takes one round of Eqs. 12 and 11. Its over-relaxation is mild, since the
// chequered remains of a stronger one would be read as boundaries in the next round.
func (s System) Descend(state State) State {
	const boundarySweeps, around = 3, 2
	tension := s.Field.Tension(s.Metric.Apply(state.Spectrum, state.Tone)...)
	if s.Competition > 0 {
		// Tension that is far from breaking stays, or a faint border would end short of a strong one.
		faint := tension.At().Min(s.Field.Alpha.Times(0.25))
		tension = op.Map(tension.Shape, tension.At().Sub(op.Blur(tension, around).At().Times(s.Competition)).Max(faint))
	}
	state.Boundary = s.Field.Relax(state.Boundary, tension, boundarySweeps)
	return s.spread(state, Sweeps{Count: 2 + int(s.Field.Lambda/4), Factor: 1.6})
}

func (s System) spread(state State, sweeps Sweeps) State {
	links := s.Field.Links(state.Boundary)
	state.Spectrum = s.Coupling.Diffuse(s.Spectrum, state.Spectrum, links, sweeps)
	state.Tone = Diffuse(s.Tone, state.Tone, links, sweeps)
	return state
}

// Energy is Eq. 8 at each node, for a system without a Metric or Competition.
func (s System) Energy(state State) *op.Image {
	return op.Map(state.Boundary.Shape, op.Sum(
		Misfit(s.Spectrum, state.Spectrum).At(),
		Misfit(s.Tone, state.Tone).At(),
		s.Coupling.Energy(state.Spectrum).At(),
		s.Field.Energy(state.Boundary, s.Field.Tension(state.Spectrum, state.Tone)).At()))
}
