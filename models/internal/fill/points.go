package fill

import (
	"github.com/bipole/bipole/internal/op"
)

// aboveGround is what a pixel has over the ground round it, if it stands out from that in every direction.
// An edge or a line has a direction in which it goes on.
func aboveGround(m *op.Image) op.Expr {
	const reach, faint, plain = 2, 1.5, 3 // pixels; times the ground
	ground := op.K(Faintest)
	for _, d := range [][2]int{{reach, 0}, {0, reach}, {reach, reach}, {reach, -reach}} {
		ground = ground.Max(m.Near(d[0], d[1]).Min(m.Near(-d[0], -d[1])))
	}
	stands := m.At().Min(ground.Times(plain)).Div(ground).Plus(-faint).Times(1/(plain-faint)).Clamp(0, 1)
	return m.At().Sub(ground).Mul(stands)
}

// pointShare is 1 on a point target, and 0 on other ground.
func pointShare(filled *op.Image) op.Expr {
	return aboveGround(filled).Div(filled.At().Abs().Plus(Faintest)).Times(1.2).Clamp(0, 1)
}
