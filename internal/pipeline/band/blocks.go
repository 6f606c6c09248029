package band

import (
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
)

const (
	// blockSide is small enough for the ground to be nearly even, so that what varies within a block is speckle.
	blockSide  = 8
	mostBlocks = 2048
)

// block is the statistics of a small square of stored samples, zeros and no-data left out.
type block struct {
	mean, spread, skew float64
	reach              float64 // the range, in standard deviations
	likeness           float64 // the correlation of neighbours in a row
	negatives, depth   float64 // the share of samples below zero, and their mean size
	whole              bool    // every sample is an integer of 16 bits
	// The variance of the logarithms, and their third cumulant over its square, negated. Both are 0 unless every sample is positive.
	logVariance, logSkew float64
	// How far the logarithms of the darkest four lie below the fifth's, and the lowest octile below the median. Bright ground moves neither.
	logTail, logBody float64
}

// blocksOf measures a cell's share of a band's blocks. Its rows start stride apart.
// The logarithms are most of the cost, and serve only to question units that were guessed.
func blocksOf(index, cells int, size image.Point, samples []float32, stride int, withLogs bool) (found []block) {
	across := size.X / blockSide
	places := across * (size.Y / blockSide)
	share := min(places, (index+1)*mostBlocks/cells-index*mostBlocks/cells)
	found = make([]block, 0, share)
	for i := range share {
		first, end := i*places/share, (i+1)*places/share
		place := first + int(float64(op.Random(index, i, 0, 0))*float64(end-first))
		if b, ok := measure(samples[place/across*blockSide*stride+place%across*blockSide:], stride, withLogs); ok {
			found = append(found, b)
		}
	}
	return found
}

func measure(samples []float32, stride int, withLogs bool) (b block, ok bool) {
	var buffer [blockSide * blockSide]float64
	values, steps, pairs := buffer[:0], 0.0, 0.0
	b.whole = true
	for y := range blockSide {
		before := math.NaN()
		for _, sample := range samples[y*stride:][:blockSide] {
			v := float64(sample)
			if v == 0 || v-v != 0 {
				before = math.NaN()
				continue
			}
			if before == before {
				steps, pairs = steps+(v-before)*(v-before), pairs+1
			}
			if v < 0 {
				b.negatives, b.depth = b.negatives+1, b.depth-v
			}
			values, before, b.whole = append(values, v), v, b.whole && v == math.Trunc(v) && v <= math.MaxUint16
		}
	}
	if 2*len(values) < len(buffer) || slices.Min(values) == slices.Max(values) {
		return b, false
	}
	mean, second, third := cumulants(values)
	b.mean, b.spread, b.skew, b.likeness = mean, math.Sqrt(second), third/second/math.Sqrt(second), 1-steps/max(pairs, 1)/second/2
	b.reach = (slices.Max(values) - slices.Min(values)) / b.spread
	b.depth, b.negatives = b.depth/max(b.negatives, 1), b.negatives/float64(len(values))
	if withLogs && len(values) == len(buffer) && b.negatives == 0 {
		for i, v := range values {
			values[i] = math.Log(v)
		}
		_, second, third = cumulants(values)
		b.logVariance, b.logSkew = second, -third/second/second
		low := ranked(&buffer)
		b.logTail, b.logBody = low[4]-(low[0]+low[1]+low[2]+low[3])/4, low[len(low)/2]-low[len(low)/8]
	}
	return b, true
}

// cumulants gives the unbiased estimates of the first three.
func cumulants(values []float64) (mean, second, third float64) {
	n := float64(len(values))
	for _, v := range values {
		mean += v / n
	}
	for _, v := range values {
		d := v - mean
		second, third = second+d*d, third+d*d*d
	}
	return mean, second / (n - 1), third * n / (n - 1) / (n - 2)
}

// typical is the median of a statistic over some blocks, and its standard error.
func typical(blocks []block, of func(block) float64) (median, margin float64) {
	values := make([]float64, len(blocks))
	for i, b := range blocks {
		values[i] = of(b)
	}
	slices.Sort(values)
	n := len(values)
	const perQuartiles = 1.25 / 1.35 // of a normal distribution
	return values[n/2], perQuartiles * (values[3*n/4] - values[n/4]) / math.Sqrt(float64(n))
}

func median(blocks []block, of func(block) float64) float64 {
	m, _ := typical(blocks, of)
	return m
}
