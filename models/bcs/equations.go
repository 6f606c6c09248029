package bcs

import "github.com/bipole/bipole/internal/op"

// paperMean is the mean of the paper's scene, for which stage 1's decay was set.
const paperMean = 870

// contrast is X = X⁺ − X⁻ (Eqs. 6 and 7), from the centre and surround of an image of mean 1.
func (p Params) contrast(center, surround op.Expr) op.Expr {
	decay := p.ContrastDecay / paperMean
	difference := center.Sub(surround)
	on := difference.Plus(decay * p.OnBaseline).Rectify()
	off := op.K(decay * p.OffBaseline).Sub(difference).Rectify()
	return on.Sub(off).Div(center.Add(surround).Plus(decay))
}

// competition is Y (Eq. 16), from excitation E and inhibition I.
func (p Params) competition(excitation, inhibition op.Expr) op.Expr {
	net := inhibition.MulAdd(op.K(-p.Hyperpolarization), excitation.Times(p.CompetitionSaturation))
	return net.Rectify().Div(excitation.Add(inhibition).Plus(p.CompetitionDecay))
}

// fraction puts off a division, which costs as much as several other operations.
type fraction struct{ over, under op.Expr }

// bipole is H (Eq. 21), from the two lobes. f(r) + f(l) − 2 is put over one denominator, which float32 keeps.
func (p Params) bipole(right, left op.Expr) fraction {
	drive := right.Add(left)
	weak := drive.MulAdd(op.K(p.Alpha), op.K(p.Alpha*p.Alpha))
	under := right.MulAdd(left, weak)
	if p.Threshold != 2 {
		drive = drive.Plus(2 - p.Threshold)
	}
	return fraction{drive.MulAdd(under, op.K(-p.Alpha*p.Alpha).Sub(weak)).Rectify(), under}
}

// feedback is Gb·Z (Eqs. 17, 19 and 20), from Y and H.
func (p Params) feedback(competing op.Expr, bipole fraction) op.Expr {
	drive := competing.MulAdd(bipole.under, bipole.over)
	return drive.Times(p.FeedbackGain * p.CooperationSaturation).Div(bipole.under.MulAdd(op.K(p.CooperationDecay), drive))
}

// permeability is P (Eq. 29), from the boundaries y at two neighbouring pixels.
func (p Params) permeability(here, there op.Expr) op.Expr {
	return op.K(p.Delta).Div(here.Add(there).MulAdd(op.K(p.Epsilon), op.K(1)))
}
