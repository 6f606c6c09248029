package warp

import (
	"context"
	"image"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
)

var nan = float32(math.NaN())

// Tile is a finished part of the map. It is valid only during the call that it is passed to.
type Tile struct {
	Window image.Rectangle
	Values []float32   // NaN is no-data
	Layers [][]float32 // those that were requested
	Sea    int         // how many of its pixels with data lie where the DEM has none
}

// Pass makes one band of the map. It is safe for concurrent use.
type Pass struct {
	*Plan
	layers  bool
	threads int
	emit    func(Tile) error

	lock    sync.Mutex
	waiting []waiting // for each tile
	spare   [][]float32
}

// waiting is what has come for a tile.
type waiting struct {
	pieces []*piece
	pixels int
}

// piece is a window of the image, averaged over its looks.
type piece struct {
	window image.Rectangle // in looks
	values []float32
	users  int
}

// NewPass starts a band, with the requested layers or without. Each Add makes tiles on some threads, and emit is called concurrently.
func (p *Plan) NewPass(layers bool, threads int, emit func(Tile) error) *Pass {
	return &Pass{Plan: p, layers: layers, threads: threads, emit: emit, waiting: make([]waiting, len(p.tiles))}
}

// inLooks takes a window of the image to the squares that are averaged.
func (p *Plan) inLooks(window image.Rectangle) image.Rectangle {
	return image.Rectangle{window.Min.Div(p.looks), window.Max.Add(image.Pt(p.looks-1, p.looks-1)).Div(p.looks)}
}

func area(r image.Rectangle) int { return r.Dx() * r.Dy() }

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Add takes a window of the image, or nil for one that is all no-data, and makes the tiles that waited only for it.
// The windows tile the plan's needs from their corner, with sides that are multiples of 16. Each that is wanted must come once.
func (s *Pass) Add(ctx context.Context, window image.Rectangle, samples []float32) error {
	users := s.touching(window)
	added := &piece{window: s.inLooks(window), users: len(users)}
	if samples != nil && len(users) > 0 {
		added.values = s.buffer(area(added.window))
		average(samples, window.Size(), s.looks, added.values)
	}

	var ready []int
	s.lock.Lock()
	for _, i := range users {
		w := &s.waiting[i]
		if added.values != nil {
			w.pieces = append(w.pieces, added)
		}
		if w.pixels += area(s.tiles[i].needs.Intersect(window)); w.pixels == area(s.tiles[i].needs) && w.pieces != nil {
			ready = append(ready, i)
		}
	}
	s.lock.Unlock()

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.threads)
	for _, i := range ready {
		group.Go(func() error { return s.makeTile(ctx, i) })
	}
	return group.Wait()
}

func (s *Pass) makeTile(ctx context.Context, i int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	own := workspaces.Get().(*workspace)
	defer workspaces.Put(own)
	own.gather(s.inLooks(s.tiles[i].needs), s.waiting[i].pieces)
	s.release(&s.waiting[i])
	made, err := s.resample(s.tiles[i].window, own)
	if err != nil || made.Values == nil {
		return err
	}
	return s.emit(made)
}

func (s *Pass) buffer(size int) []float32 {
	var spare []float32
	s.lock.Lock()
	if last := len(s.spare) - 1; last >= 0 {
		spare, s.spare = s.spare[last], s.spare[:last]
	}
	s.lock.Unlock()
	return resize(spare, size)
}

func (s *Pass) release(w *waiting) {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, p := range w.pieces {
		p.users--
		if p.users == 0 {
			s.spare = append(s.spare, p.values)
		}
	}
	w.pieces = nil
}

// average takes the mean of each square of n×n. One that is less than half data is no-data.
func average(samples []float32, size image.Point, n int, means []float32) {
	if n == 1 {
		copy(means, samples)
		return
	}
	across := (size.X + n - 1) / n
	for i := range means {
		x, y := i%across*n, i/across*n
		var sum float32
		count := 0
		for row := y; row < min(y+n, size.Y); row++ {
			for _, v := range samples[row*size.X+x : row*size.X+min(x+n, size.X)] {
				if v == v {
					sum, count = sum+v, count+1
				}
			}
		}
		means[i] = sum / float32(count)
		if 2*count < n*n {
			means[i] = nan
		}
	}
}
