package membrane

import (
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vision/gabor"
)

// Coupling ties the membranes of neighbouring Gabor channels. Its lengths are in channels.
type Coupling struct {
	Scale       float64 // γσ
	Orientation float64 // γθ
}

// Pull is the sum of the links from a channel of the middle scale to its neighbours.
func (c Coupling) Pull() float64 { return 2 * (c.Scale*c.Scale + c.Orientation*c.Orientation) }

// Diffuse moves the 24 surfaces f towards the equilibrium of Eq. 11, in space,
// scale and orientation at once. The chequerboard of its sweeps has four dimensions too.
func (c Coupling) Diffuse(data, surface, links *op.Image, sweeps Sweeps) *op.Image {
	return op.Couple(data, links, surface, op.ChannelLinks{Scale: c.Scale * c.Scale, Orientation: c.Orientation * c.Orientation}, sweeps.Count, sweeps.Factor)
}

// Energy is the two terms of Eq. 8 that couple the channels, at each pixel.
func (c Coupling) Energy(surface *op.Image) *op.Image {
	scale := op.Layer().Plus(0.5).Times(1.0/gabor.Scales).Floor().MulAdd(op.K(-gabor.Scales), op.Layer())
	hasCoarser := scale.Less(op.K(gabor.Scales - 1))
	turned := op.Access{Image: surface, Plane: gabor.Scales, Follow: true, Wrap: true}.Read()
	inScale := surface.Above(1).Sub(surface.At()).Times(c.Scale).Square().Mul(hasCoarser)
	inOrientation := turned.Sub(surface.At()).Times(c.Orientation).Square()
	return op.Fold(op.Total, surface.Shape, inScale.Add(inOrientation))
}
