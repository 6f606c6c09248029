package tiff

import (
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/raster/internal/sample"
)

// accumulate undoes the differences between values that are step apart.
func accumulate[T uint8 | uint16 | uint32 | uint64](row []T, step int) {
	if step == 1 {
		var sum T
		for i, difference := range row {
			sum += difference
			row[i] = sum
		}
		return
	}
	for i := step; i < len(row); i++ {
		row[i] += row[i-step]
	}
}

func accumulateWords(row []byte, size, step int) {
	switch size {
	case 1:
		accumulate(row, step)
	case 2:
		accumulate(sample.View[uint16](row), step)
	case 4:
		accumulate(sample.View[uint32](row), step)
	case 8:
		accumulate(sample.View[uint64](row), step)
	}
}

// joinPlanes rebuilds floats from the floating-point predictor's order: all top bytes first, and so on down.
func joinPlanes(row, planes []byte, size int) {
	count := len(row) / size
	if size == 4 {
		words := sample.View[uint32](row)[:count]
		a, b, c, d := planes[:count], planes[count:][:count], planes[2*count:][:count], planes[3*count:][:count]
		for i := range words {
			words[i] = uint32(a[i])<<24 | uint32(b[i])<<16 | uint32(c[i])<<8 | uint32(d[i])
		}
		return
	}
	for plane := range size {
		for i, b := range planes[plane*count:][:count] {
			row[i*size+plane] = b
		}
	}
	if !sample.HostIsBigEndian {
		sample.Swap(row, size)
	}
}

// floatRow is a block's row of one band, after a sample that stays 0.
type floatRow struct {
	samples [1 + BlockSize]float32
	call    simd.Differencing
}

// predict applies the floating-point predictor, whose differences run on from one plane of bytes into the next.
func (r *floatRow) predict(dst []byte) {
	words := sample.View[uint32](sample.Bytes(r.samples[:]))
	r.call = simd.Differencing{Out: dst[:4*BlockSize], In: words}
	r.call.Difference()
	for plane := 1; plane < 4; plane++ {
		dst[plane*BlockSize] -= byte(words[BlockSize] >> (32 - 8*plane))
	}
}

// unpack widens samples of fewer bits, which are stored with the top bit first.
func unpack[T uint8 | uint16](dst []T, src []byte, bits int) {
	var held uint32
	count, next := 0, 0
	for i := range dst {
		for ; count < bits; count += 8 {
			held = held<<8 | uint32(src[next])
			next++
		}
		count -= bits
		dst[i] = T(held >> count & (1<<bits - 1))
	}
}
