package reference

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// coupled works in place, since all the neighbours of a sample have the other colour.
func coupled(ctx context.Context, out compute.Image, c *op.Coupled, source, links, start compute.Image) {
	area := out.Width * out.Height
	f := make([]float64, len(start.Pix))
	for i, v := range start.Pix {
		f[i] = float64(v)
	}
	for step := range 2 * c.Sweeps {
		for plane := range out.Planes {
			own, neighbours := f[plane*area:], c.Neighbours(plane)
			eachPixel(ctx, out.Width, out.Height, func(x, y int) {
				if (x+y+plane+step)%2 != 0 {
					return
				}
				i := y*out.Width + x
				inflow, outflow := flows(own, links, x, y, source.At(x, y, plane))
				for _, n := range neighbours {
					inflow += n.Link * f[n.Plane*area+i]
					outflow += n.Link
				}
				own[i] += c.Factor * (inflow/outflow - own[i])
			})
		}
	}
	for i, v := range f {
		out.Pix[i] = float32(v)
	}
}
