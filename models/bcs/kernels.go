package bcs

import (
	"math"

	"github.com/bipole/bipole/internal/op"
)

// orientations is the paper's K. Orientation k lies at πk/K from the x axis, towards y.
const orientations = 12

func angle(k int) float64 { return math.Pi * float64(k) / orientations }

// orientationSteps is the distance between two orientations, the short way round.
func orientationSteps(a, b int) int {
	steps := (a - b + orientations) % orientations
	return min(steps, orientations-steps)
}

// rotation gives an offset's coordinates along and across orientation k.
func rotation(k int) func(dx, dy int) (u, v float64) {
	sin, cos := math.Sincos(angle(k))
	return func(dx, dy int) (u, v float64) {
		return float64(dx)*cos + float64(dy)*sin, float64(dy)*cos - float64(dx)*sin
	}
}

// eachOffset visits the square of the given radius.
func eachOffset(radius int, visit func(dx, dy int)) {
	for dy := -radius; dy <= radius; dy++ {
		for dx := -radius; dx <= radius; dx++ {
			visit(dx, dy)
		}
	}
}

// simpleKernels are the differences of two offset Gaussians (Eqs. 10 to 14), for cells of width σv.
func (p Params) simpleKernels(width float64) []op.Kernel {
	length := p.SimpleAspect * width
	radius := int(math.Ceil(3 * length))
	kernels := make([]op.Kernel, orientations)
	for k := range kernels {
		var half op.Kernel
		total, rotate := 0.0, rotation(k)
		eachOffset(radius, func(dx, dy int) {
			u, v := rotate(dx, dy)
			u, v = u/length, v/width-0.5
			weight := math.Exp(-(u*u + v*v) / 2)
			half, total = append(half, op.Tap{DX: dx, DY: dy, Weight: weight}), total+weight
		})
		for i, tap := range half {
			// The other half is this one's point reflection. Smaller weights vanish in float32.
			if difference := tap.Weight - half[len(half)-1-i].Weight; math.Abs(difference) > 1e-8 {
				kernels[k] = append(kernels[k], op.Tap{DX: tap.DX, DY: tap.DY, Weight: difference / total})
			}
		}
	}
	return kernels
}

// bipoleLobes are the right lobes (Eq. 24) of bipoles of length Cl. Each sums to 1, or is empty.
func (p Params) bipoleLobes(length float64) []op.Kernel {
	const faintest = 1e-3
	lobes := make([]op.Kernel, orientations)
	for k := range lobes {
		total, rotate := 0.0, rotation(k)
		eachOffset(int(math.Ceil(length)), func(dx, dy int) {
			u, v := rotate(dx, dy)
			if u < 1e-9 {
				return
			}
			m, n := 2*u/length, 2*v/(p.BipoleAspect*length)
			curvature := n / (m * m)
			place := math.Exp(-p.Beta*(m*m+n*n) - p.Mu*curvature*curvature)
			for o := 0; o < orientations && place >= faintest; o++ {
				alignment := math.Abs(math.Cos(angle(o-k) - math.Atan(2*v/u)))
				if weight := place * math.Pow(alignment, p.Lambda); weight >= faintest {
					lobes[k] = append(lobes[k], op.Tap{DX: dx, DY: dy, Plane: o, Weight: weight})
					total += weight
				}
			}
		})
		amplify(lobes[k], 1/total)
	}
	return lobes
}

func amplify(kernel op.Kernel, gain float64) {
	for i := range kernel {
		kernel[i].Weight *= gain
	}
}

// withLeftLobes appends the point reflection of each lobe.
func withLeftLobes(right []op.Kernel) []op.Kernel {
	both := append([]op.Kernel{}, right...)
	for _, lobe := range right {
		var left op.Kernel
		for _, tap := range lobe {
			left = append(left, op.Tap{DX: -tap.DX, DY: -tap.DY, Plane: tap.Plane, Weight: tap.Weight})
		}
		both = append(both, left)
	}
	return both
}
