package reference

import (
	"context"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

func diffusion(ctx context.Context, out compute.Image, d *op.Diffusion, source, links, start compute.Image) {
	width, height := out.Width, out.Height
	now, next := make([]float64, width*height), make([]float64, width*height)
	for plane := range out.Planes {
		for i, v := range start.Plane(plane).Pix {
			now[i] = float64(v)
		}
		for step := range d.Steps {
			eachPixel(ctx, width, height, func(x, y int) {
				i := y*width + x
				if d.Relax != nil && (x+y+step)%2 != 0 {
					next[i] = now[i]
					return
				}
				inflow, outflow := flows(now, links, x, y, source.At(x, y, plane))
				next[i] = inflow / outflow
				if d.Relax != nil {
					next[i] = now[i] + d.Relax[step]*(next[i]-now[i])
				}
			})
			now, next = next, now
		}
		for i, v := range now {
			out.Plane(plane).Pix[i] = float32(v)
		}
	}
}

// flows gives the two sums whose ratio is the value at which pixel (x, y) would balance its neighbours.
func flows(f []float64, links compute.Image, x, y int, source float32) (inflow, outflow float64) {
	inflow, outflow = float64(source), float64(links.At(x, y, op.LinkDecay))
	join := func(qx, qy int, permeability float32) {
		inflow += float64(permeability) * f[qy*links.Width+qx]
		outflow += float64(permeability)
	}
	if x > 0 {
		join(x-1, y, links.At(x-1, y, op.LinkRight))
	}
	if x+1 < links.Width {
		join(x+1, y, links.At(x, y, op.LinkRight))
	}
	if y > 0 {
		join(x, y-1, links.At(x, y-1, op.LinkDown))
	}
	if y+1 < links.Height {
		join(x, y+1, links.At(x, y, op.LinkDown))
	}
	return inflow, outflow
}
