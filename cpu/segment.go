package cpu

import (
	"iter"
	"math"
	"slices"
	"sync"
)

// Limits of a segment.
const (
	mostNodes = 128
	// mostReach is the share of the image's height that a strip may have to compute again on each side.
	mostReach = 0.2
	// Rings of up to cachedSamples stay within a core's share of the last-level cache. Longer
	// ones cost about as much as storing one in spillRatio of the samples that pass through them, which takes each thread memory too.
	cachedSamples, spillRatio = 3 << 20, 12
	mostRingSamples           = 8 << 20
	// workingSamples is what the strips of one run may use together, unless two alone need more.
	workingSamples = 6 << 20
	// fewestRows is the least height of a strip.
	fewestRows = 32
)

// segment is a chain of nodes that run together, passing rows through rings.
type segment struct {
	nodes      []*node
	mostStrips int

	mutex  sync.Mutex
	splits map[int][]*schedule // by the number of strips
}

// cut divides nodes into segments, at the places where the least has to be stored.
func cut(nodes []*node) []*segment {
	crossing := make([]int, len(nodes)+1) // samples that a cut before node i stores
	lastReader := make([]int, len(nodes))
	for _, n := range nodes {
		for _, r := range n.reads {
			lastReader[r.source.index] = n.index
		}
	}
	for i, n := range nodes {
		if lastReader[i] > i {
			crossing[i+1] += n.Len()
			crossing[lastReader[i]+1] -= n.Len()
		}
	}
	cost, start := make([]int, len(nodes)+1), make([]int, len(nodes)+1)
	for i := range nodes {
		crossing[i+1] += crossing[i]
		cost[i+1] = math.MaxInt
	}
	for first := range nodes {
		for end, spilled := range ends(nodes, first) {
			if total := cost[first] + spilled + crossing[end] + 1; total < cost[end] {
				cost[end], start[end] = total, first
			}
		}
	}
	var segments []*segment
	for end := len(nodes); end > 0; end = start[end] {
		segments = append(segments, &segment{nodes: nodes[start[end]:end], splits: map[int][]*schedule{}})
	}
	slices.Reverse(segments)
	return segments
}

// ends yields each end that a segment from nodes[first] may have, and the cost of its rings, in stored samples.
func ends(nodes []*node, first int) iter.Seq2[int, int] {
	return func(yield func(end, spilled int) bool) {
		var reach [mostNodes]float64
		var ring [mostNodes]int
		rings, passing := 0, 0
		for i, n := range nodes[first:min(first+mostNodes, len(nodes))] {
			rings, passing = rings+n.state, passing+n.Len()
			for _, r := range n.reads {
				if source := r.source.index - first; source >= 0 && r.whole {
					return
				} else if source >= 0 {
					extra := float64(r.y.count-r.y.step+n.lead) / 2 / float64(r.source.Height)
					reach[i] = max(reach[i], reach[source]+max(extra, 0))
				}
			}
			// A source is kept for as long as the node's slowest path lags behind it.
			for _, r := range n.reads {
				if source := r.source.index - first; source >= 0 {
					size := r.source.size(int((reach[i]-reach[source])*float64(r.source.Height)) + r.y.count/2 + r.source.band + n.band)
					rings, ring[source] = rings+max(size-ring[source], 0), max(size, ring[source])
				}
			}
			if i > 0 && (reach[i] > mostReach || rings > mostRingSamples) {
				return
			}
			spilled := 0
			if rings > cachedSamples {
				spilled = passing / spillRatio
			}
			if !yield(first+i+1, spilled) {
				return
			}
		}
	}
}

// limitStrips sets mostStrips, and returns about how many samples that many strips need.
func (g *segment) limitStrips() int {
	height := 1
	for _, n := range g.nodes {
		if n.output || n.stored {
			height = max(height, n.Height)
		}
	}
	size := g.split(1)[0].size + 1
	size += size / 8 // a strip's rings vary a little with where it starts
	g.mostStrips = max(1, min(height/fewestRows, max(2, workingSamples/size)))
	return g.mostStrips * size
}

// split gives the schedule of each of count strips.
func (g *segment) split(count int) []*schedule {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.splits[count] == nil {
		for part := range count {
			g.splits[count] = append(g.splits[count], newSchedule(g.nodes, part, count))
		}
	}
	return g.splits[count]
}
