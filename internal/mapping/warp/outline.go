package warp

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// Outline is the convex hull of the data in a map's tiles. The zero value is empty, and it is safe for concurrent use.
type Outline struct {
	lock    sync.Mutex
	corners []image.Point // of pixels
}

// Add takes in a tile.
func (o *Outline) Add(t Tile) {
	var corners []image.Point
	for y := range t.Window.Dy() {
		row := t.Values[y*t.Window.Dx():][:t.Window.Dx()]
		first, end := slices.IndexFunc(row, func(v float32) bool { return v == v }), len(row)
		if first < 0 {
			continue
		}
		for row[end-1] != row[end-1] {
			end--
		}
		for _, corner := range []image.Point{{first, y}, {end, y}, {first, y + 1}, {end, y + 1}} {
			corners = append(corners, corner.Add(t.Window.Min))
		}
	}
	corners = hull(corners)
	o.lock.Lock()
	defer o.lock.Unlock()
	o.corners = hull(append(o.corners, corners...))
}

// hull is Andrew's monotone chain. It reorders the points.
func hull(points []image.Point) (ring []image.Point) {
	slices.SortFunc(points, func(a, b image.Point) int { return cmp.Or(a.X-b.X, a.Y-b.Y) })
	for side := 0; side < 2 && len(points) > 0; side++ {
		start := len(ring)
		for _, p := range points {
			for n := len(ring); n >= start+2; n-- {
				a, b := ring[n-1].Sub(ring[n-2]), p.Sub(ring[n-2])
				if a.X*b.Y > a.Y*b.X {
					break
				}
				ring = ring[:n-1]
			}
			ring = append(ring, p)
		}
		ring = ring[:len(ring)-1]
		slices.Reverse(points)
	}
	return ring
}

// Places goes anticlockwise round the outline on a grid, closely enough to follow its curves. Longitudes are continuous.
func (o *Outline) Places(g Grid) (places []earth.Place) {
	const longest = 10e3 // metres
	for i, from := range o.corners {
		edge := o.corners[(i+1)%len(o.corners)].Sub(from)
		steps := math.Ceil(math.Hypot(float64(edge.X), float64(edge.Y)) * g.metres / longest)
		for step := range int(steps) {
			part := float64(step) / steps
			p := g.place(float64(from.X)+part*float64(edge.X), float64(from.Y)+part*float64(edge.Y))
			if len(places) > 0 {
				p = p.Near(places[len(places)-1].Lon)
			}
			places = append(places, p)
		}
	}
	var turn float64
	for i, p := range places {
		next := places[(i+1)%len(places)]
		turn += (p.Lon - next.Lon) * (p.Lat + next.Lat)
	}
	if turn < 0 {
		slices.Reverse(places)
	}
	return places
}
