package looks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// sample is a block that has no no-data.
type sample struct {
	rows            []float32 // from its first pixel
	stride          int
	mean, deviation float64
	brightest       float32
	atBrightest     int // how many samples are
	// unevenness is the share of the variance that lies between the cells. No gain or offset changes it.
	unevenness float64
}

const cellLength, blockCells = cellSize * cellSize, blockSize * blockSize / (cellSize * cellSize)

// evenSamples returns the more even half of the blocks, from dark to bright. Saturated ones are left out.
func evenSamples(patches []compute.Image) []sample {
	samples := slices.Concat(hostimage.MapAll(patches, samplesOf)...)
	const mostSaturated = blockSize * blockSize / 16
	var ceiling float32
	for _, s := range samples {
		ceiling = max(ceiling, s.brightest)
	}
	samples = slices.DeleteFunc(samples, func(s sample) bool { return s.brightest == ceiling && s.atBrightest > mostSaturated })
	samples = sortedBy(samples, func(s sample) float64 { return s.unevenness })
	return sortedBy(samples[:(len(samples)+1)/2], meanOf)
}

func samplesOf(patch compute.Image) (samples []sample) {
	for y := 0; y+blockSize <= patch.Height; y += blockSize {
		for x := 0; x+blockSize <= patch.Width; x += blockSize {
			s := sample{rows: patch.Pix[y*patch.Width+x:], stride: patch.Width}
			s.measure()
			if s.deviation > 0 { // No-data makes it NaN.
				samples = append(samples, s)
			}
		}
	}
	return samples
}

func (s *sample) cellRow(cell, row int) *[cellSize]float32 {
	return (*[cellSize]float32)(s.rows[(cell/2*cellSize+row)*s.stride+cell%2*cellSize:])
}

// measure sums the differences from the first value, which lose no digits and are all 0 in a flat block.
func (s *sample) measure() {
	first := float64(s.rows[0])
	var mean, meanSquare, withinCells float64
	for cell := range blockCells {
		var sum, squares float64
		for row := range cellSize {
			for _, v := range s.cellRow(cell, row) {
				d := float64(v) - first
				sum, squares = sum+d, squares+d*d
				if v > s.brightest {
					s.brightest, s.atBrightest = v, 1
				} else if v == s.brightest {
					s.atBrightest++
				}
			}
		}
		sum, squares = sum/cellLength, squares/cellLength
		mean, meanSquare, withinCells = mean+sum/blockCells, meanSquare+squares/blockCells, withinCells+(squares-sum*sum)/blockCells
	}
	variance := meanSquare - mean*mean
	s.mean, s.deviation, s.unevenness = first+mean, math.Sqrt(variance), 1-withinCells/variance
}

// values lists the samples cell by cell.
func (s sample) values() []float64 {
	values := make([]float64, 0, blockSize*blockSize)
	for cell := range blockCells {
		for row := range cellSize {
			for _, v := range s.cellRow(cell, row) {
				values = append(values, float64(v))
			}
		}
	}
	return values
}

// withinCells is the mean variance of the cells.
func withinCells(values []float64) (variance float64) {
	for cell := range slices.Chunk(values, cellLength) {
		variance += stat.PopVariance(cell, nil) * cellLength / float64(len(values))
	}
	return variance
}

// typical is the median of a measure.
func typical(samples []sample, measure func(sample) float64) float64 {
	measures := make([]float64, len(samples))
	hostimage.InParallel(len(samples), func(i int) { measures[i] = measure(samples[i]) })
	slices.Sort(measures)
	return measures[len(measures)/2]
}

func meanOf(s sample) float64      { return s.mean }
func deviationOf(s sample) float64 { return s.deviation }

// spread picks at most count samples, evenly.
func spread[T any](samples []T, count int) []T {
	picked := make([]T, min(count, len(samples)))
	for i := range picked {
		picked[i] = samples[i*len(samples)/len(picked)]
	}
	return picked
}
