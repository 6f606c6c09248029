package regions

import (
	"cmp"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
)

// Map is the labels of a lattice.
type Map struct {
	partition
	leads []float32 // how firmly each node holds its label, which places a border between nodes
}

// Borders is 1 at the nodes that have a neighbour of another label, and 0 elsewhere.
func (m Map) Borders() compute.Image {
	borders := compute.NewImage(m.width, m.height, 1)
	m.eachBorder(func(i, j int) { borders.Pix[i], borders.Pix[j] = 1, 1 })
	return borders
}

// Enlarge labels each pixel of a mask, with NaN where the mask is 0. A node lies at the centre of
// a square of spacing pixels. Labels run from 1 for the greatest area up to count.
func (m Map) Enlarge(spacing int, valid compute.Image) (labels compute.Image, count int) {
	labels = compute.NewImage(valid.Width, valid.Height, 1)
	areas, votes := make([]int, m.count), make([]float64, m.count)
	weights := splineWeights(spacing)
	for i, own := range m.labels {
		column, row := i%m.width, i/m.width
		var near [9]int32
		var leads [9]float64
		mixed := false
		for n := range near {
			at := min(max(row+n/3-1, 0), m.height-1)*m.width + min(max(column+n%3-1, 0), m.width-1)
			near[n], leads[n] = m.labels[at], float64(m.leads[at])
			mixed = mixed || near[n] != own
		}
		for y := row * spacing; y < min((row+1)*spacing, valid.Height); y++ {
			for x := column * spacing; x < min((column+1)*spacing, valid.Width); x++ {
				label := own
				if valid.At(x, y, 0) == 0 {
					labels.Set(x, y, 0, none)
					continue
				}
				if mixed {
					label = vote(near, leads, weights[x-column*spacing], weights[y-row*spacing], votes)
				}
				labels.Set(x, y, 0, float32(label))
				areas[label]++
			}
		}
	}
	return labels, numberByArea(labels.Pix, areas)
}

// splineWeights are a quadratic B-spline's, of three nodes for each pixel of the middle one. They round off the lattice's stairs.
func splineWeights(spacing int) [][3]float64 {
	weights := make([][3]float64, spacing)
	for i := range weights {
		t := (float64(i) + 0.5) / float64(spacing)
		weights[i] = [3]float64{(1 - t) * (1 - t) / 2, 0.5 + t*(1-t), t * t / 2}
	}
	return weights
}

// vote is the label of greatest weight among 3x3 nodes, of which the middle one is data.
func vote(near [9]int32, leads [9]float64, across, down [3]float64, votes []float64) int32 {
	clear(votes)
	best := near[4]
	for n, label := range near {
		if label == none {
			continue
		}
		if votes[label] += leads[n] * across[n%3] * down[n/3]; votes[label] > votes[best] {
			best = label
		}
	}
	return best
}

func numberByArea(labels []float32, areas []int) (count int) {
	order, numbers := make([]int, len(areas)), make([]float32, len(areas))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(areas[b], areas[a]) })
	for _, k := range order {
		if areas[k] > 0 {
			count++
			numbers[k] = float32(count)
		}
	}
	for i, label := range labels {
		labels[i] = float32(math.NaN())
		if label != none {
			labels[i] = numbers[int(label)]
		}
	}
	return count
}
