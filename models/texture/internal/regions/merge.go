package regions

import (
	"cmp"
	"container/heap"
	"math"
)

// border is what lies between two regions. It is zero if they do not touch.
type border struct {
	length  float64   // in links
	height  float64   // the sum of the boundary field over them
	changes []float64 // the sum of the criterion's changes over them, from the lower label to the higher; may be nil
}

// criterion keeps the statistics of regions, and prices their merging.
type criterion interface {
	// changes is what a border keeps of the link from node i to the later node j. It may be nil.
	changes(i, j int) []float64
	// cost is +Inf for regions that must stay apart.
	cost(a, b int32, between border) float64
	// absorb adds b to a.
	absorb(a, b int32, between border)
}

// merge joins the cheapest pair of regions until count are left, or no pair may be joined.
// Only regions that touch are joined, unless distant is set.
func merge(p partition, boundary []float32, by criterion, count int, distant bool) partition {
	if p.count <= count {
		return p
	}
	neighbours := bordersOf(p, boundary, by, distant)
	parents, versions := make([]int32, p.count), make([]int32, p.count)
	var queue offers
	offer := func(a, b int32) {
		a, b = min(a, b), max(a, b)
		if cost := by.cost(a, b, neighbours[a][b]); !math.IsInf(cost, 1) {
			heap.Push(&queue, pair{cost, a, b, versions[a] + versions[b]})
		}
	}
	for a := range int32(p.count) {
		parents[a] = a
		for b := range neighbours[a] {
			if a < b {
				offer(a, b)
			}
		}
	}
	for left := p.count; left > count && len(queue) > 0; {
		best := heap.Pop(&queue).(pair)
		a, b := best.a, best.b
		if best.version != versions[a]+versions[b] {
			continue
		}
		by.absorb(a, b, neighbours[a][b])
		parents[b], versions[a], versions[b] = a, versions[a]+1, versions[b]+1
		for c, between := range neighbours[b] {
			delete(neighbours[c], b)
			if c != a {
				neighbours.add(a, c, between, (a < c) != (b < c))
			}
		}
		neighbours[b] = nil
		for c := range neighbours[a] {
			offer(a, c)
		}
		left--
	}
	labels := make([]int32, len(p.labels))
	for i, label := range p.labels {
		labels[i] = label
		if label != none {
			labels[i] = root(parents, label)
		}
	}
	return renumbered(p.width, p.height, labels, p.count)
}

// borders holds each region's neighbours.
type borders []map[int32]border

// add extends a border. reversed says that more's changes run from the higher label to the lower.
func (n borders) add(a, b int32, more border, reversed bool) {
	sum, sign := n[a][b], 1.0
	if reversed {
		sign = -1
	}
	sum.length, sum.height = sum.length+more.length, sum.height+more.height
	if sum.changes == nil && more.changes != nil {
		sum.changes = make([]float64, len(more.changes))
	}
	for c, change := range more.changes {
		sum.changes[c] += sign * change
	}
	n[a][b], n[b][a] = sum, sum
}

func bordersOf(p partition, boundary []float32, by criterion, distant bool) borders {
	all := make(borders, p.count)
	for a := range int32(p.count) {
		all[a] = map[int32]border{}
		for b := int32(0); distant && b < a; b++ {
			all.add(a, b, border{}, false)
		}
	}
	p.eachBorder(func(i, j int) {
		all.add(p.labels[i], p.labels[j], border{1, float64(max(boundary[i], boundary[j])), by.changes(i, j)}, p.labels[i] > p.labels[j])
	})
	return all
}

// pair is an offer to merge, which lapses once either region has changed.
type pair struct {
	cost          float64
	a, b, version int32
}

// offers is a heap. Ties are broken by the labels, so the order of a map never shows.
type offers []pair

func (q offers) Len() int      { return len(q) }
func (q offers) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q offers) Less(i, j int) bool {
	if q[i].cost != q[j].cost {
		return q[i].cost < q[j].cost
	}
	return cmp.Or(cmp.Compare(q[i].a, q[j].a), cmp.Compare(q[i].b, q[j].b)) < 0
}
func (q *offers) Push(x any) { *q = append(*q, x.(pair)) }
func (q *offers) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
