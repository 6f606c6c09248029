package looks

import (
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
)

// jointGain names the estimate of how many times a band's looks the mean of a file's bands has.
const jointGain = "joint_gain"

// JointEstimates measures how much speckle some bands share, as HV and VH do, from patches of the same places in each.
// It is empty where they have too little ground in common.
func JointEstimates(bands [][]compute.Image) tile.Estimates {
	byPatch := make([][]float64, len(bands[0]))
	hostimage.InParallel(len(byPatch), func(p int) {
		for y := 0; y+blockSize <= bands[0][p].Height; y += blockSize {
			for x := 0; x+blockSize <= bands[0][p].Width; x += blockSize {
				if gain := gainInBlock(bands, p, x, y); gain > 0 { // No-data makes it NaN.
					byPatch[p] = append(byPatch[p], gain)
				}
			}
		}
	})
	gains := slices.Sorted(slices.Values(slices.Concat(byPatch...)))
	if len(gains) == 0 {
		return tile.Estimates{}
	}
	return tile.Estimates{jointGain: min(gains[len(gains)/2], float64(len(bands)))}
}

// gainInBlock compares differences between neighbours, of which the ground has little part.
func gainInBlock(bands [][]compute.Image, patch, left, top int) float64 {
	const side = blockSize - 1
	var sums, own [side * side]float64
	for _, band := range bands {
		m, squares := band[patch], 0.0
		for i := range own {
			x, y := left+i%side, top+i/side
			own[i] = float64(m.At(x+1, y+1, 0)) - float64(m.At(x, y, 0))
			squares += own[i] * own[i]
		}
		for i, difference := range own {
			sums[i] += difference / math.Sqrt(squares)
		}
	}
	squares := 0.0
	for _, sum := range sums {
		squares += sum * sum
	}
	return float64(len(bands)*len(bands)) / squares
}

// JointGain reads that estimate. Without one, a number of bands are taken to share nothing.
func JointGain(estimates tile.Estimates, bands int) float64 {
	gain, known := estimates[jointGain]
	if !known {
		return float64(bands)
	}
	return min(max(gain, 1), float64(bands))
}
