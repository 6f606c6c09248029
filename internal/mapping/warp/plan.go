// Package warp corrects a radar image for terrain: it finds where the radar saw each pixel of a map, and resamples it there.
//
// A row of the map crosses thousands of lines of the image. So the map is cut into tiles, the image
// is streamed in its own order, and each tile is made as soon as all that it needs has come.
package warp

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/sentinel1"
)

const (
	tileSamples = 256 // along a tile's side, at most
	mostLooks   = 16  // divides the sides of the windows in which the image comes
)

// Plan is a map, and what each of its tiles needs of one image.
//
// For a coarse map, power is averaged twice: over squares of looks×looks in the image,
// which are at most a third of a pixel, and then over samples×samples points in each pixel.
type Plan struct {
	Grid
	Needs   image.Rectangle // of the image
	Covered bool            // the DEM has some height under the map

	radar          *sentinel1.Geometry
	ground         *terrain.Ground
	part           image.Rectangle // of the image, in whole looks
	looks, samples int
	tiles          []tile // by the first line that they need
	tallest        int    // of the tiles' needs
	atSeams        int64  // the most samples of a plane that wait for a later slice
}

type tile struct {
	window image.Rectangle // of the map
	needs  image.Rectangle // of the image; its corners are multiples of looks, or the image's
	// In a mosaic, an earlier or a later slice may have a part of the tile too.
	earlier, later bool
}

// Scene is an image, or consecutive slices of one pass with one spacing.
type Scene []Slice

// Slice is an image's geometry, and the ground under it.
type Slice struct {
	Radar  *sentinel1.Geometry
	Ground *terrain.Ground
}

// Radars lists the slices' geometries.
func (s Scene) Radars() (radars []*sentinel1.Geometry) {
	for _, slice := range s {
		radars = append(radars, slice.Radar)
	}
	return radars
}

// NewPlans cuts a grid into tiles, and finds what each needs of each slice. One that lies off the map has a nil plan.
func NewPlans(ctx context.Context, scene Scene, grid Grid) ([]*Plan, error) {
	plans := make([]*Plan, len(scene))
	var used []*Plan
	for i, s := range scene {
		p, err := newPlan(ctx, s.Radar, s.Ground, grid)
		if err != nil {
			return nil, err
		}
		if len(p.tiles) > 0 {
			plans[i], used = p, append(used, p)
		}
	}
	switch {
	case len(used) > 0:
		join(used)
		return plans, nil
	case grid.request.Bounds != nil:
		return nil, boundsMiss(scene, grid.request)
	}
	return nil, errors.New("no part of the scene lies on the map")
}

func newPlan(ctx context.Context, radar *sentinel1.Geometry, ground *terrain.Ground, grid Grid) (*Plan, error) {
	p := &Plan{Grid: grid, radar: radar, ground: ground, looks: 1}
	ratio := grid.metres / radar.Spacing
	for p.looks < mostLooks && 6*float64(p.looks) <= ratio {
		p.looks *= 2
	}
	p.samples = max(1, int(math.Ceil(ratio/float64(p.looks)-0.2)))
	part := p.inLooks(p.request.part(radar))
	p.part = image.Rectangle{part.Min.Mul(p.looks), part.Max.Mul(p.looks)}.Intersect(image.Rect(0, 0, radar.Pixels, radar.Lines))
	side := max(1, tileSamples>>bits.Len(uint(p.samples-1)))

	var lock sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for y := 0; y < p.Height; y += side {
		group.Go(func() error {
			for x := 0; x < p.Width && ctx.Err() == nil; x += side {
				window := image.Rect(x, y, min(x+side, p.Width), min(y+side, p.Height))
				needs, covered, err := p.needs(window)
				if err != nil {
					return err
				}
				if !needs.Empty() {
					lock.Lock()
					p.tiles, p.Needs, p.tallest = append(p.tiles, tile{window: window, needs: needs}), p.Needs.Union(needs), max(p.tallest, needs.Dy())
					p.Covered = p.Covered || covered
					lock.Unlock()
				}
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	slices.SortFunc(p.tiles, func(a, b tile) int { return cmp.Compare(a.needs.Min.Y, b.needs.Min.Y) })
	return p, nil
}

// sampleAt is the place of the samples of a window of the map, counted from its first.
func (p *Plan) sampleAt(window image.Rectangle) func(x, y float64) earth.Place {
	n := float64(p.samples)
	return func(x, y float64) earth.Place {
		return p.place(float64(window.Min.X)+(x+0.5)/n, float64(window.Min.Y)+(y+0.5)/n)
	}
}

func (p *Plan) latticeOf(window image.Rectangle) (*lattice, error) {
	return p.newLattice(window.Dx()*p.samples, window.Dy()*p.samples, p.sampleAt(window))
}

// needs bounds the part of the image that a window of the map is made of.
func (p *Plan) needs(window image.Rectangle) (needs image.Rectangle, covered bool, err error) {
	if p.farOff(window) {
		return needs, false, nil
	}
	l, err := p.latticeOf(window)
	if err != nil || !l.seen() {
		return needs, false, err
	}
	span, err := p.ground.Span(&l.Mesh)
	if err != nil {
		return needs, false, err
	}
	top, bottom := l.lines().extremes(span)
	near, far := l.ranges().extremes(span)
	left, right := p.radar.PixelSpan(top, bottom, near, far)
	first := func(at float64) int { return (int(math.Floor(at/float64(p.looks))) - 1) * p.looks }
	end := func(at float64) int { return first(at) + 4*p.looks }
	return image.Rect(first(left), first(top), end(right), end(bottom)).Intersect(p.part), span.Covered, nil
}

// farOff tells from its middle alone that a window is outside the image, whatever its height.
func (p *Plan) farOff(window image.Rectangle) bool {
	middle := window.Min.Add(window.Max)
	s := p.radar.RangeDoppler(p.place(float64(middle.X)/2, float64(middle.Y)/2).At(0))
	lines := (1.5*float64(max(window.Dx(), window.Dy()))*p.metres+1e3)/p.radar.Spacing + mostLooks
	pixel, pixels := p.radar.Pixel(s.Line, s.Range), lines+30e3/p.radar.Spacing
	return s.Line < -lines || s.Line > float64(p.radar.Lines)+lines || pixel < -pixels || pixel > float64(p.radar.Pixels)+pixels
}

// Holds bounds the bytes that a [Pass] keeps, if the image comes row by row in windows of the given height.
func (p *Plan) Holds(height int) int64 {
	samples := int64(p.Needs.Dx())*int64(min(p.tallest+height, p.Needs.Dy()))/int64(p.looks*p.looks) + p.atSeams
	return 4 * samples * int64(p.planes(true))
}

// touching lists the tiles that need part of a window of the image.
func (p *Plan) touching(window image.Rectangle) (indices []int) {
	first, _ := slices.BinarySearchFunc(p.tiles, window.Min.Y-p.tallest, func(t tile, y int) int { return cmp.Compare(t.needs.Min.Y, y) })
	for i := first; i < len(p.tiles) && p.tiles[i].needs.Min.Y < window.Max.Y; i++ {
		if p.tiles[i].needs.Overlaps(window) {
			indices = append(indices, i)
		}
	}
	return indices
}

// Wants reports whether any of a window of the image is needed.
func (p *Plan) Wants(window image.Rectangle) bool { return len(p.touching(window)) > 0 }
