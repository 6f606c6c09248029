package contours

import (
	"math"

	"github.com/bipole/bipole/internal/op"
)

// The detector's fixed proportions. Lengths are in units of Params.Scale, and contrasts in the image's range.
const (
	fineScale, coarseScale, surroundScale = 2.0 / 3, 2, 12
	coarseGain                            = 0.7
	// semiSaturation is the amount of fine detail around an edge that halves its contrast.
	semiSaturation = 0.05
)

// detect gives the gradient products at each pixel, a mask of the pixels where contrast peaks across
// the edge, and the evidence of each hypercolumn's cells. valid is nil if every pixel has data.
func (p Params) detect(image, valid *op.Image) []*op.Image {
	size := image.WithPlanes(1)
	hasData := op.K(1)
	if valid != nil {
		image, hasData = fillGaps(image, valid, coarseScale*p.Scale), valid.At()
	}
	channels := p.opponents(image)
	fine := gradientProducts(channels, fineScale*p.Scale, 1)
	detail := op.Map(size, fine.Plane(0).Add(fine.Plane(2)).Sqrt().Mul(hasData))
	around := op.Grow(op.Blur(op.Shrink(detail, 4, op.Box), surroundScale*p.Scale/4), 4, op.Tent, size)
	if valid != nil {
		detail = fillGaps(detail, valid, coarseScale*p.Scale)
	}
	products := op.Map(size.WithPlanes(3), op.Sum(
		gradientProducts(channels, p.Scale, 1).At(),
		gradientProducts(channels, coarseScale*p.Scale, coarseGain).At(),
		gradientProducts(detail, coarseScale*p.Scale, p.TextureGain).At(),
	).Div(around.At().Plus(semiSaturation).Square()))

	energy := op.Bank(products, normalKernels())
	ridges := op.Map(size, ridgesOf(energy).At().Mul(hasData))
	// A hypercolumn sees the mean energy along a ridge that crosses it.
	pooled := op.Shrink(op.Map(products.Shape, products.At().Mul(ridges.At()).Times(float64(p.spacing()))), p.spacing(), op.Box)
	seen := op.Bank(pooled, coherentKernels())
	return []*op.Image{products, ridges, op.Map(seen.Shape, p.logLikelihoodRatio(seen.At()))}
}

// logLikelihoodRatio is −φ of Eq. 7, from the square of the contrast across a cell's orientation.
func (p Params) logLikelihoodRatio(energy op.Expr) op.Expr {
	const least = 1e-6
	return energy.Times(1 / (p.Threshold * p.Threshold)).Max(op.K(least)).Log().Times(p.Gain / 2)
}

// fillGaps continues an image, which is 0 on no-data, into its gaps, so that their borders are no edges.
func fillGaps(image, valid *op.Image, sigma float64) *op.Image {
	nearby := op.Blur(image, sigma).At().Div(op.Blur(valid, sigma).At().Max(op.K(1e-12)))
	return op.Map(image.Shape, valid.At().Select(image.At(), nearby))
}

// opponents turns red, green and blue into brightness, red against green, and yellow against blue.
func (p Params) opponents(image *op.Image) *op.Image {
	if image.Planes == 1 {
		return image
	}
	g := p.ColourGain
	return op.Bank(image, []op.Kernel{mix(0.299, 0.587, 0.114), mix(g, -g, 0), mix(g/2, g/2, -g)})
}

// mix weighs the planes of one pixel.
func mix(weights ...float64) (kernel op.Kernel) {
	for plane, weight := range weights {
		kernel = append(kernel, op.Tap{Plane: plane, Weight: weight})
	}
	return kernel
}

// gradientProducts sums gx², gx·gy and gy² over the planes. The gradient across a step of height 1 is about gain.
func gradientProducts(image *op.Image, sigma, gain float64) *op.Image {
	smooth, slope := op.Blur(image, sigma), gain*sigma*math.Sqrt(2*math.Pi)/2
	gx := smooth.Near(1, 0).Sub(smooth.Near(-1, 0)).Times(slope)
	gy := smooth.Near(0, 1).Sub(smooth.Near(0, -1)).Times(slope)
	return op.Fold(op.Total, image.Shape, gx.Square(), gx.Mul(gy), gy.Square())
}

// normal is the unit vector across a cell's orientation, with y down.
func normal(cell int) (x, y float64) { return math.Sincos(angle(cell)) }

// normalKernels turn gradient products into the squared gradient across each orientation.
func normalKernels() (kernels []op.Kernel) {
	for cell := range Orientations {
		x, y := normal(cell)
		kernels = append(kernels, mix(x*x, 2*x*y, y*y))
	}
	return kernels
}

// coherentKernels give what normalKernels do, less the mean over orientations. Texture has them all, and so gives the field little to group.
func coherentKernels() (kernels []op.Kernel) {
	for cell := range Orientations {
		x, y := normal(cell)
		kernels = append(kernels, mix(x*x-0.5, 2*x*y, y*y-0.5))
	}
	return kernels
}

// ridgesOf is 1 where the strongest orientation's contrast exceeds that one pixel to either side.
func ridgesOf(energy *op.Image) *op.Image {
	// The two pixels beside a sharp step tie. This picks the same one on every backend.
	const lean = 1e-4
	strongest := op.Fold(op.Greatest, energy.Shape, energy.At())
	contrast := op.Map(strongest.Shape, strongest.At().Rectify().Sqrt())
	ahead, behind := op.Bank(contrast, sideKernels(1, 1-lean)), op.Bank(contrast, sideKernels(-1, 1/(1-lean)))
	peaks := ahead.At().Max(behind.At()).Less(contrast.At())
	return op.Fold(op.Greatest, energy.Shape, energy.At().Less(strongest.At()).Select(op.K(0), peaks))
}

// sideKernels interpolate at a distance along each orientation's normal.
func sideKernels(distance, gain float64) []op.Kernel {
	kernels := make([]op.Kernel, Orientations)
	for cell := range kernels {
		x, y := normal(cell)
		for dy := -1; dy <= 1; dy++ {
			for dx := -1; dx <= 1; dx++ {
				weight := max(1-math.Abs(distance*x-float64(dx)), 0) * max(1-math.Abs(distance*y-float64(dy)), 0)
				if weight > 1e-9 {
					kernels[cell] = append(kernels[cell], op.Tap{DX: dx, DY: dy, Weight: gain * weight})
				}
			}
		}
	}
	return kernels
}
