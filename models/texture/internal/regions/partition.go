package regions

import (
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// none is the label of no-data.
const none = -1

// partition gives each node of a lattice a label from 0 to count − 1, all of which are in use.
type partition struct {
	width, height, count int
	labels               []int32
}

// renumbered makes a partition of labels that are under limit, numbering them as they first appear.
func renumbered(width, height int, labels []int32, limit int) partition {
	p, numbers := partition{width: width, height: height, labels: labels}, make([]int32, limit)
	for i, label := range labels {
		if label == none {
			continue
		}
		if numbers[label] == 0 {
			p.count++
			numbers[label] = int32(p.count)
		}
		labels[i] = numbers[label] - 1
	}
	return p
}

// eachBorder visits the pairs of neighbouring nodes that have different labels.
func (p partition) eachBorder(visit func(i, j int)) {
	link := func(i, j int) {
		if a, b := p.labels[i], p.labels[j]; a != b && a != none && b != none {
			visit(i, j)
		}
	}
	for y := range p.height {
		for x := range p.width {
			i := y*p.width + x
			if x+1 < p.width {
				link(i, i+1)
			}
			if y+1 < p.height {
				link(i, i+p.width)
			}
		}
	}
}

// basins is the watershed of a boundary field: each node joins its lowest neighbour.
// Its cells are closed whether or not the boundaries are. NaN is no-data.
func basins(boundary compute.Image) partition {
	const rounding = 1e-7 // lower fields are flat
	width, height := boundary.Width, boundary.Height
	drain := make([]int32, len(boundary.Pix))
	for i, level := range boundary.Pix {
		if !hostimage.Finite(level) {
			drain[i] = none
			continue
		}
		x, y, lowest := i%width, i/width, i
		level = max(level, rounding)
		for _, d := range [4][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			if uint(x+d[0]) >= uint(width) || uint(y+d[1]) >= uint(height) {
				continue
			}
			// Ties drain to the earlier node, which leaves no loop and few basins on a plateau.
			j := i + d[1]*width + d[0]
			if there := max(boundary.Pix[j], rounding); there < level || (there == level && j < lowest) {
				level, lowest = there, j
			}
		}
		drain[i] = int32(lowest)
	}
	for i := range drain {
		if drain[i] != none {
			drain[i] = root(drain, int32(i))
		}
	}
	return renumbered(width, height, drain, len(drain))
}

// root follows a forest of parents to its end, and shortens the path.
func root(parents []int32, i int32) int32 {
	for parents[i] != i {
		parents[i] = parents[parents[i]]
		i = parents[i]
	}
	return i
}

// outlines is the length of each region's outline, along the image's rim and no-data too.
func (p partition) outlines() []float64 {
	lengths := make([]float64, p.count)
	for i, label := range p.labels {
		if label == none {
			continue
		}
		lengths[label] += 4
		if i%p.width > 0 && p.labels[i-1] == label {
			lengths[label] -= 2
		}
		if i >= p.width && p.labels[i-p.width] == label {
			lengths[label] -= 2
		}
	}
	return lengths
}

// members lists the nodes of each region.
func (p partition) members() [][]int32 {
	sizes, members := make([]int, p.count), make([][]int32, p.count)
	for _, label := range p.labels {
		if label != none {
			sizes[label]++
		}
	}
	for k, size := range sizes {
		members[k] = make([]int32, 0, size)
	}
	for i, label := range p.labels {
		if label != none {
			members[label] = append(members[label], int32(i))
		}
	}
	return members
}
