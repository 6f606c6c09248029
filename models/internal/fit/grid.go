package main

import (
	"math"

	"gonum.org/v1/gonum/blas/blas32"
)

// grid holds a square of pixels, each with its cells side by side, inside a border one pixel wide.
type grid struct {
	side, cells int
	data        []float32
}

func newGrid(side, cells int) grid {
	return grid{side, cells, make([]float32, (side+2)*(side+2)*cells)}
}

// from is the samples from pixel (x, y) on.
func (g grid) from(x, y int) []float32 { return g.data[((y+1)*(g.side+2)+x+1)*g.cells:] }

// row has a row of cells for each pixel from (x, y) rightwards.
func (g grid) row(x, y int) view { return rowsOf(g.from(x, y), g.cells) }

// line is the samples of row y, with the border.
func (g grid) line(y int) []float32 { return g.from(-1, y)[:(g.side+2)*g.cells] }

// addScaled is dst += weight·src.
func addScaled(dst, src []float32, weight float32) {
	blas32.Implementation().Saxpy(len(dst), weight, src, 1, dst, 1)
}

// mirror fills the border as op.Mirror does.
func (g grid) mirror() {
	for y := range g.side {
		copy(g.from(-1, y)[:g.cells], g.from(0, y))
		copy(g.from(g.side, y)[:g.cells], g.from(g.side-1, y))
	}
	copy(g.line(-1), g.line(0))
	copy(g.line(g.side), g.line(g.side-1))
}

// fold is the transpose of mirror: it adds the border to the pixels that it repeats.
func (g grid) fold() {
	addScaled(g.line(0), g.line(-1), 1)
	addScaled(g.line(g.side-1), g.line(g.side), 1)
	for y := range g.side {
		addScaled(g.from(0, y)[:g.cells], g.from(-1, y), 1)
		addScaled(g.from(g.side-1, y)[:g.cells], g.from(g.side, y), 1)
	}
}

// transfer adds src to dst, resampled as package boundary does between
// neighbouring grids. Backwards it is the transpose, and adds dst to src.
func transfer(dst, src grid, backwards bool) {
	if dst.side == src.side {
		if backwards {
			dst, src = src, dst
		}
		for y := range dst.side {
			addScaled(dst.from(0, y)[:dst.side*dst.cells], src.from(0, y), 1)
		}
		return
	}
	// Coarse pixel i touches the fine ones from 2i + first on, along each axis.
	fine, coarse, first, weights := src, dst, 0, []float32{0.5, 0.5}
	if dst.side > src.side {
		fine, coarse, first, weights = dst, src, -1, []float32{0.25, 0.75, 0.75, 0.25}
	}
	line, cells, toFine := make([]float32, fine.side*fine.cells), fine.cells, (dst.side > src.side) != backwards
	// pair visits what coarse pixel i touches. The coarse border is a pixel like the others.
	pair := func(i int, visit func(at int, weight float32)) {
		for t, weight := range weights {
			if at := 2*i + first + t; at >= 0 && at < fine.side {
				visit(at, weight)
			}
		}
	}
	add := func(fine, coarse []float32, weight float32) {
		if toFine {
			addScaled(fine, coarse, weight)
		} else {
			addScaled(coarse, fine, weight)
		}
	}
	for y := first; y < coarse.side-first; y++ {
		down := func() {
			pair(y, func(at int, weight float32) { add(fine.from(0, at)[:len(line)], line, weight) })
		}
		clear(line)
		if !toFine {
			down()
		}
		for x := first; x < coarse.side-first; x++ {
			pixel := coarse.from(x, y)[:cells]
			pair(x, func(at int, weight float32) { add(line[at*cells:][:cells], pixel, weight) })
		}
		if toFine {
			down()
		}
	}
}

// convolve sets dst to start plus the square kernel of weights applied to src, and at least floor. start is a bias, or nil for dst itself.
func (m *multiplier) convolve(dst, src grid, start, weights []float32, radius int, floor float32) {
	depth := (2*radius + 1) * src.cells // the samples under one row of the kernel are contiguous
	for y := range dst.side {
		sum, least := rowsOf(start, 0), noFloor
		for dy := -radius; dy <= radius; dy++ {
			if start == nil || dy > -radius {
				sum = dst.row(0, y)
			}
			if dy == radius {
				least = floor
			}
			kernelRow := rowsOf(weights[(dy+radius)*depth*dst.cells:], dst.cells)
			m.multiplyAdd(dst.row(0, y), sum, src.row(-radius, y+dy), kernelRow, dst.side, depth, dst.cells, least)
		}
	}
}

// weightSlopes is the derivative by convolve's weights, given that by its dst.
func (m *multiplier) weightSlopes(slopes, src grid, radius int) []float32 {
	depth := (2*radius + 1) * src.cells
	sums := make([]float32, (2*radius+1)*depth*slopes.cells)
	for y := range slopes.side {
		for dy := -radius; dy <= radius; dy++ {
			kernelRow := rowsOf(sums[(dy+radius)*depth*slopes.cells:], slopes.cells)
			m.multiplyAdd(kernelRow, kernelRow, src.row(-radius, y+dy).transposed(), slopes.row(0, y), depth, slopes.side, slopes.cells, noFloor)
		}
	}
	return sums
}

// convolveBack adds to srcSlopes the derivative by convolve's src, given that by its dst.
func (m *multiplier) convolveBack(slopes, srcSlopes grid, weights []float32, radius int) {
	depth, rows := (2*radius+1)*srcSlopes.cells, len(weights)/slopes.cells
	flipped := make([]float32, len(weights))
	for row := range rows {
		for cell, weight := range weights[row*slopes.cells:][:slopes.cells] {
			flipped[cell*rows+row] = weight
		}
	}
	for y := range slopes.side {
		for dy := -radius; dy <= radius; dy++ {
			for dx := -radius; dx <= radius; dx++ { // one at a time, as the rows of a product must not overlap
				sum, tap := srcSlopes.row(dx, y+dy), rowsOf(flipped[(dy+radius)*depth+(dx+radius)*srcSlopes.cells:], rows)
				m.multiplyAdd(sum, sum, slopes.row(0, y), tap, slopes.side, slopes.cells, srcSlopes.cells, noFloor)
			}
		}
	}
}

// total sums each cell over the pixels.
func (g grid) total() []float32 {
	columns, sums := make([]float32, g.side*g.cells), make([]float32, g.cells)
	for y := range g.side {
		addScaled(columns, g.from(0, y), 1)
	}
	for x := range g.side {
		addScaled(sums, columns[x*g.cells:], 1)
	}
	return sums
}

// keepWherePositive clears dst wherever the rectified value is 0. It has no branch, which would be mispredicted.
func keepWherePositive(dst, rectified []float32) {
	for i, v := range rectified[:len(dst)] {
		dst[i] = math.Float32frombits(math.Float32bits(dst[i]) & uint32(-int32(math.Float32bits(v))>>31))
	}
}
