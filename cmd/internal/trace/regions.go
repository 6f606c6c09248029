package trace

import (
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/models/figure"
)

// Kind is what an image shows.
type Kind string

// The kinds of image.
const (
	Auto       Kind = "auto"
	Labels     Kind = "labels"     // each value is a region
	Silhouette Kind = "silhouette" // light and dark are the two regions
	Drawing    Kind = "drawing"    // thin lines part the regions
)

// Contours finds the contours of one plane, in which NaN is no-data. It also returns the kind that Auto chose.
func Contours(m compute.Image, kind Kind) ([]figure.Contour, Kind) {
	if kind == Auto || kind == Labels {
		if r, count := byValue(m); kind == Labels || r.looksLabelled(count) {
			return r.contours(), Labels
		}
	}
	twoTone := byThreshold(m)
	if kind != Silhouette {
		filled, count, depth := twoTone.withoutInk()
		if thin := depth <= max(4, max(m.Width, m.Height)/80); kind == Drawing || (thin && count > 1) {
			return filled.contours(), Drawing
		}
	}
	return twoTone.contours(), Silhouette
}

func newRegions(width, height int) regions {
	return regions{width, height, slices.Repeat([]int32{noRegion}, width*height)}
}

// byValue numbers the distinct values.
func byValue(m compute.Image) (r regions, count int) {
	r, numbers := newRegions(m.Width, m.Height), map[float32]int32{}
	for i, v := range m.Pix {
		if !hostimage.Finite(v) {
			continue
		}
		number, seen := numbers[v]
		if !seen {
			number = int32(len(numbers))
			numbers[v] = number
		}
		r.labels[i] = number
	}
	return r, len(numbers)
}

// looksLabelled tells a label map from a photograph or a soft edge: most of its pixels, and
// some pixel of most of its values, have only their like for neighbours.
func (r regions) looksLabelled(count int) bool {
	hasInterior, interior, data := map[int32]bool{}, 0, 0
	for i, label := range r.labels {
		if label == noRegion {
			continue
		}
		data++
		if x, y := i%r.width, i/r.width; r.at(x-1, y) == label && r.at(x+1, y) == label && r.at(x, y-1) == label && r.at(x, y+1) == label {
			hasInterior[label] = true
			interior++
		}
	}
	return count > 2 && 3*len(hasInterior) > 2*count && 2*interior > data
}

const paper, ink = 0, 1

// byThreshold splits light from dark where the two differ most (Otsu's method). The rarer is the ink.
func byThreshold(m compute.Image) regions {
	stretch := picture.FullStretch(m.Pix)
	var histogram [256]float64
	var count, sum float64
	for _, v := range m.Pix {
		if hostimage.Finite(v) {
			level := stretch.Level(v)
			histogram[level]++
			count, sum = count+1, sum+float64(level)
		}
	}
	var threshold uint8
	var dark, darkSum, best float64
	var darkIsInk bool
	for level, n := range histogram {
		dark, darkSum = dark+n, darkSum+n*float64(level)
		if dark == 0 || dark == count {
			continue
		}
		gap := darkSum/dark - (sum-darkSum)/(count-dark)
		if variance := dark * (count - dark) * gap * gap; variance > best {
			best, threshold, darkIsInk = variance, uint8(level), 2*dark < count
		}
	}
	r := newRegions(m.Width, m.Height)
	for i, v := range m.Pix {
		switch {
		case !hostimage.Finite(v):
		case (stretch.Level(v) <= threshold) == darkIsInk:
			r.labels[i] = ink
		default:
			r.labels[i] = paper
		}
	}
	return r
}

// withoutInk numbers the connected pieces of paper and grows them over the ink, so that they meet in the
// middle of each line. depth is the most steps that took: half the width of the thickest line.
func (r regions) withoutInk() (filled regions, count, depth int) {
	filled = newRegions(r.width, r.height)
	// spread hands labels from a front of pixels to their unlabelled neighbours of one tone, which it returns.
	spread := func(front []int, tone int32) (reached []int) {
		for _, i := range front {
			for _, step := range steps {
				x, y := i%r.width+step.x, i/r.width+step.y
				if j := y*r.width + x; r.at(x, y) == tone && filled.labels[j] == noRegion {
					filled.labels[j], reached = filled.labels[i], append(reached, j)
				}
			}
		}
		return reached
	}
	var front []int
	for i, tone := range r.labels {
		if tone == paper && filled.labels[i] == noRegion {
			filled.labels[i] = int32(count)
			count++
			for piece := []int{i}; len(piece) > 0; piece = spread(piece, paper) {
				front = append(front, spread(piece, ink)...)
			}
		}
	}
	for ; len(front) > 0; front = spread(front, ink) {
		depth++
	}
	return filled, count, depth
}
