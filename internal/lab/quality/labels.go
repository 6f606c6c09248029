package quality

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/stimuli"
)

// Mislabelled is the share of the labelled pixels that are wrong, once labels are matched
// to regions one to one, greatest overlap first. That is never less than under the best matching.
func Mislabelled(labels, truth compute.Image) float64 {
	overlaps, total := map[[2]float32]int{}, 0
	for i, label := range labels.Pix {
		if !math.IsNaN(float64(label)) {
			overlaps[[2]float32{label, truth.Pix[i]}]++
			total++
		}
	}
	usedLabels, usedRegions, right := map[float32]bool{}, map[float32]bool{}, 0
	for _, pair := range slices.SortedFunc(maps.Keys(overlaps), func(a, b [2]float32) int {
		return cmp.Or(overlaps[b]-overlaps[a], slices.Compare(a[:], b[:]))
	}) {
		if !usedLabels[pair[0]] && !usedRegions[pair[1]] {
			usedLabels[pair[0]], usedRegions[pair[1]], right = true, true, right+overlaps[pair]
		}
	}
	return 1 - float64(right)/float64(total)
}

// Differing is the share of pixels at which two masks differ.
func Differing(mask, truth compute.Image) float64 {
	wrong := 0
	for i, v := range mask.Pix {
		if v != truth.Pix[i] {
			wrong++
		}
	}
	return float64(wrong) / float64(len(mask.Pix))
}

// Borders is 1 at the pixels whose right or lower neighbour has another label.
func Borders(truth compute.Image) compute.Image {
	return stimuli.Paint(truth.Width, truth.Height, func(column, row float64) float64 {
		x, y := int(column), int(row)
		if own := truth.At(x, y, 0); own != truth.At(min(x+1, truth.Width-1), y, 0) || own != truth.At(x, min(y+1, truth.Height-1), 0) {
			return 1
		}
		return 0
	})
}

// Covered is the share of the pixels over one half in marks that lie within reach of such a pixel in by. It is 0 if there are none.
func Covered(marks, by compute.Image, reach int) float64 {
	near := func(x, y int) bool {
		for v := max(y-reach, 0); v <= min(y+reach, by.Height-1); v++ {
			for u := max(x-reach, 0); u <= min(x+reach, by.Width-1); u++ {
				if by.At(u, v, 0) > 0.5 {
					return true
				}
			}
		}
		return false
	}
	var marked, covered float64
	for i, mark := range marks.Pix {
		if mark > 0.5 {
			marked++
			if near(i%marks.Width, i/marks.Width) {
				covered++
			}
		}
	}
	return covered / max(marked, 1)
}
