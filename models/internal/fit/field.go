package main

import (
	"math"
	"math/rand/v2"

	"github.com/bipole/bipole/internal/op"
)

// random adds the distributions that scenes are drawn from.
type random struct{ *rand.Rand }

func (r random) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r random) logBetween(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }

func (r random) chance(p float64) bool { return r.Float64() < p }

// field is a square of samples.
type field struct {
	side int
	pix  []float32
}

func newField(side int) field { return field{side, make([]float32, side*side)} }

// at wraps round. Neither coordinate may be below −side.
func (f field) at(x, y int) float32 { return f.pix[(y+f.side)%f.side*f.side+(x+f.side)%f.side] }

// filter correlates with two centred kernels, wrapping round.
func (f field) filter(alongX, alongY []float64) field {
	for _, taps := range [][]float64{alongX, alongY} {
		turned, line := newField(f.side), make([]float32, f.side+len(taps))
		for y := range f.side {
			for x := range line {
				line[x] = f.at(x-len(taps)/2, y)
			}
			for x := range f.side {
				sum := 0.0
				for t, tap := range taps {
					sum += tap * float64(line[x+t])
				}
				turned.pix[x*f.side+y] = float32(sum)
			}
		}
		f = turned
	}
	return f
}

func (r random) white(side int) field {
	f := newField(side)
	for i := range f.pix {
		f.pix[i] = float32(r.NormFloat64())
	}
	return f
}

const textureCount = 24

// textureSigma is the finer of a texture's two scales.
func textureSigma(i int) float64 { return 0.5 * math.Pow(24, float64(i)/(textureCount-1)) }

// textures makes Gaussian fields of unit variance, each the sum of two scales, ever smoother.
func (r random) textures() []field {
	const side = 192
	made := make([]field, textureCount)
	for i := range made {
		sigma := textureSigma(i)
		f := newField(side)
		for _, sigma := range []float64{sigma, min(3*sigma, 16)} {
			part := r.white(side).filter(op.Gaussian(sigma*r.logBetween(0.5, 2)), op.Gaussian(sigma))
			weight := sqrt(0.5 * side * side / sumOfSquares(part.pix))
			for j, v := range part.pix {
				f.pix[j] += weight * v
			}
		}
		made[i] = f
	}
	return made
}

// bilinear interpolates, wrapping round.
func (f field) bilinear(x, y float64) float64 {
	left, top := math.Floor(x), math.Floor(y)
	column, row := int(left)%f.side, int(top)%f.side
	across := func(row int) float64 {
		return float64(f.at(column, row))*(1-x+left) + float64(f.at(column+1, row))*(x-left)
	}
	return across(row)*(1-y+top) + across(row+1)*(y-top)
}
