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
	seams   *Seams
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

// The planes that are taken from the image to the map.
const (
	powerPlane  = iota
	areaPlane   // the scattering area
	groundPlane // the same ground's own area
)

// planes is how many a pass has, with the layers or without.
func (p *Plan) planes(layers bool) int {
	switch {
	case !p.request.Flatten:
		return 1
	case layers && p.request.GammaToSigma:
		return 3
	}
	return 2
}

// piece is a window of the image, averaged over its looks.
type piece struct {
	window image.Rectangle // in looks
	values []float32       // plane after plane
	users  int
}

// NewPass starts a band, with the requested layers or without. Each Add makes tiles on some threads, and emit is called concurrently.
// The slices of a mosaic share their seams, and pass one after another.
func (p *Plan) NewPass(seams *Seams, layers bool, threads int, emit func(Tile) error) *Pass {
	return &Pass{Plan: p, seams: seams, layers: layers, threads: threads, emit: emit, waiting: make([]waiting, len(p.tiles))}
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
		added.values = s.buffer(s.planes(s.layers) * area(added.window))
		average(samples, window.Size(), s.looks, added.values[:area(added.window)])
		if err := s.addAreas(ctx, window, samples, added); err != nil {
			return err
		}
	}

	var ready []int
	s.lock.Lock()
	for _, i := range users {
		w := &s.waiting[i]
		if added.values != nil {
			w.pieces = append(w.pieces, added)
		}
		w.pixels += area(s.tiles[i].needs.Intersect(window))
		if w.pixels == area(s.tiles[i].needs) && (w.pieces != nil || s.tiles[i].earlier) {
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

// addAreas fills a piece's planes of area, if it has any. They are no-data where the samples are, so that both are averaged alike.
func (s *Pass) addAreas(ctx context.Context, window image.Rectangle, samples []float32, into *piece) error {
	kinds := s.planes(s.layers) - 1
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.threads)
	for top := 0; top < window.Dy() && kinds > 0; top += stripLines {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			part := image.Rect(window.Min.X, window.Min.Y+top, window.Max.X, min(window.Min.Y+top+stripLines, window.Max.Y))
			own := areaWorkspaces.Get().(*areaWorkspace)
			defer areaWorkspaces.Put(own)
			var planes, means [][]float32
			for kind := range kinds {
				first := (areaPlane+kind)*area(into.window) + top/s.looks*into.window.Dx()
				means = append(means, into.values[first:][:area(s.inLooks(part))])
				planes = append(planes, means[kind])
				if s.looks > 1 {
					own.planes[kind] = resize(own.planes[kind], area(part))
					planes[kind] = own.planes[kind]
				}
			}
			err := own.findAreas(s.Plan, part, planes)
			for kind, plane := range planes {
				for i, v := range samples[top*window.Dx():][:len(plane)] {
					if v != v {
						plane[i] = nan
					}
				}
				if s.looks > 1 {
					average(plane, part.Size(), s.looks, means[kind])
				}
			}
			return err
		})
	}
	return group.Wait()
}

func (s *Pass) makeTile(ctx context.Context, i int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	own := workspaces.Get().(*workspace)
	defer workspaces.Put(own)
	t, gathered := s.tiles[i], &own.source
	if t.later {
		gathered = new(source)
	}
	gathered.gather(s, s.inLooks(t.needs), s.waiting[i].pieces)
	s.release(&s.waiting[i])
	if t.later {
		s.seams.keep(t.window, gathered)
		return nil
	}
	sources := []*source{gathered}
	if t.earlier {
		sources = append(sources, s.seams.take(t.window)...)
	}
	made, err := s.resample(t.window, sources, own)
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
