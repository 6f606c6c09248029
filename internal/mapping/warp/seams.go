package warp

import (
	"image"
	"sync"
)

// join tells the plans of a mosaic's slices, which have one grid and one spacing, which tiles they share.
// Their images are not stacked, since their columns differ by a pixel or two. Each is resampled by its own geometry.
func join(plans []*Plan) {
	latest := map[image.Rectangle]*tile{}
	var before int64
	for _, p := range plans {
		for i := range p.tiles {
			t := &p.tiles[i]
			if other := latest[t.window]; other != nil {
				other.later, t.earlier = true, true
			}
			latest[t.window] = t
		}
	}
	for _, p := range plans {
		var left int64
		for _, t := range p.tiles {
			if t.later {
				left += int64(area(p.inLooks(t.needs).Inset(-1)))
			}
		}
		p.atSeams, before = max(before, left), left // One seam is made before the next is reached.
	}
}

// Seams holds what the slices so far have of the tiles that wait for a later one. The zero value is empty.
type Seams struct {
	lock    sync.Mutex
	waiting map[image.Rectangle][]*source
}

func (s *Seams) keep(tile image.Rectangle, part *source) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.waiting == nil {
		s.waiting = map[image.Rectangle][]*source{}
	}
	s.waiting[tile] = append(s.waiting[tile], part)
}

func (s *Seams) take(tile image.Rectangle) []*source {
	s.lock.Lock()
	defer s.lock.Unlock()
	defer delete(s.waiting, tile)
	return s.waiting[tile]
}
