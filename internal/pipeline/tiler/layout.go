package tiler

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
)

// The heights of the tiles that are tried first.
const (
	UsualSide = 1024 // larger tiles save little halo, and fall out of a CPU's cache
	BlockSide = 256  // of the output's blocks, which are cheapest to write whole
)

const (
	fewestTall = 32 // keeps tiles enough for many threads
	wideHalo   = 32 // a narrower one costs less than the memory of a tall tile
)

// Limits bound a layout.
type Limits struct {
	Memory   int64 // for the device's runs and the tiles' buffers
	Extra    int64 // more of that, which puts more tiles in flight and does not change their size
	Held     int64 // what the sink holds beside those, for as long as the tiles stream
	Worker   int64 // what a worker needs to read and write, beside its buffers
	BusySink bool  // the sink has work enough for several goroutines
	Side     int   // the tile size that the user chose, or 0
	Tallest  int   // bounds the height of a tile that is chosen here, unless it is 0
}

// Layout is how a band is cut up and worked through.
type Layout struct {
	Tile      image.Point // the pixels that are kept of each tile
	Runs      int         // tiles on the device at once
	SpareRuns int         // the same on its spare, should it fail
	Workers   int         // tiles between reading and writing at once
	Sinks     int         // goroutines that may work on one tile's result, each with a worker's needs
	Memory    int64       // what they and the sink need
}

// Fit chooses the cheapest tile of which one can run while another is read or written.
// The number of threads decides how many tiles are in flight, and nothing else.
func (t *Tiler) Fit(limits Limits) (Layout, error) {
	sizes := t.sizes(limits)
	mostPixels := int64(math.MaxInt64)
	var problem error
	for i, size := range sizes {
		pixels, last := t.pixels(size), i == len(sizes)-1
		if pixels > mostPixels && !last {
			continue
		}
		program := t.built(t.largest(size)).Program
		each, err := t.footprintOf(program)
		each.buffers = 4*pixels*int64(len(program.Inputs)+max(t.Plan.Guide.Planes-1, 0)+len(program.Outputs)) + limits.Worker
		need := max(each.run, each.spareRun) + each.buffers
		if !last && t.count(size) > 1 {
			need += each.buffers
		}
		switch {
		case errors.Is(err, compute.ErrTooLarge):
			mostPixels = pixels * 3 / 4
		case err != nil:
			return Layout{}, err
		case need > limits.Memory:
			mostPixels = int64(float64(pixels) * float64(limits.Memory) / float64(need))
			err = fmt.Errorf("it needs %v, and the memory budget leaves %v", bytesize.Size(need), bytesize.Size(limits.Memory))
		default:
			layout := t.fill(size, each, limits.Memory+limits.Extra)
			layout.addSinks(limits)
			layout.Memory += limits.Held
			return layout, nil
		}
		problem = fmt.Errorf("a tile of %dx%d does not fit: %w", size.X, size.Y, err)
		t.Forget()
	}
	if limits.Side > 0 {
		return Layout{}, fmt.Errorf("%w: give a smaller --tile, or more --memory", problem)
	}
	return Layout{}, fmt.Errorf("%w: give more --memory", problem)
}

// sizes lists the tile sizes to try, the cheapest first.
func (t *Tiler) sizes(limits Limits) []image.Point {
	if limits.Side > 0 {
		side := op.RoundUp(limits.Side, tile.Align)
		return []image.Point{{side, side}}
	}
	// A card takes larger tiles, as long as there is one for each of its lanes.
	largest := UsualSide
	if side := tile.SideFor(t.device); side > largest {
		each := float64(t.area.Dx()) * float64(t.area.Dy()) / float64(t.device.Info().Lanes)
		largest = max(largest, min(side, int(math.Sqrt(each))))
	}
	var sizes []image.Point
	for height := BlockSide; height <= min(largest, cmp.Or(limits.Tallest, largest)); height += BlockSide {
		for width := height; width*height <= largest*largest; width += BlockSide {
			sizes = append(sizes, image.Pt(width, height))
		}
	}
	// A processor streams rows through its caches, so a tile's height costs it little, and spares halos.
	tall := image.Pt(UsualSide, 2*UsualSide)
	if t.device.Info().Backend == "cpu" && t.Plan.Halo >= wideHalo && t.count(tall) >= fewestTall && (limits.Tallest == 0 || limits.Tallest >= tall.Y) {
		sizes = append(sizes, tall)
	}
	halo := 2 * op.RoundUp(t.Plan.Halo, tile.Align)
	cost := func(size image.Point) int64 {
		across, down := op.CeilDiv(t.area.Dx(), size.X), op.CeilDiv(t.area.Dy(), size.Y)
		return int64(t.area.Dx()+(across-1)*halo) * int64(t.area.Dy()+(down-1)*halo)
	}
	slices.SortStableFunc(sizes, func(a, b image.Point) int { return cmp.Compare(cost(a), cost(b)) })
	for side := BlockSide / 2; side >= 2*tile.Align; side /= 2 {
		sizes = append(sizes, image.Pt(2*side, side), image.Pt(side, side))
	}
	return sizes
}

// largest is the form of the tile that reads the most. It is a real tile's, so that its plan is not made in vain.
func (t *Tiler) largest(size image.Point) form {
	tiles := t.tiles(size)
	across, kept := op.CeilDiv(t.area.Dx(), size.X), tiles.At(0)
	for i := range across {
		if next := tiles.At(i); t.reach(next).Dx() > t.reach(kept).Dx() {
			kept.Min.X, kept.Max.X = next.Min.X, next.Max.X
		}
	}
	for i := 0; i < tiles.Count(); i += across {
		if next := tiles.At(i); t.reach(next).Dy() > t.reach(kept).Dy() {
			kept.Min.Y, kept.Max.Y = next.Min.Y, next.Max.Y
		}
	}
	return t.formOf(kept, t.Band.Valid < int64(t.Band.Width)*int64(t.Band.Height))
}

func (t *Tiler) pixels(size image.Point) int64 {
	read := t.largest(size).size
	return int64(read.X) * int64(read.Y)
}

func (t *Tiler) tiles(size image.Point) windows.Grid { return windows.Grid{Area: t.area, Size: size} }

func (t *Tiler) count(size image.Point) int64 { return int64(t.tiles(size).Count()) }

// footprint is the bytes that one tile takes: on the device, on its spare if it has one, and in a worker.
type footprint struct{ run, spareRun, buffers int64 }

func (t *Tiler) footprintOf(program *op.Program) (each footprint, err error) {
	var spare errgroup.Group
	if fallible, ok := t.device.(tile.Fallible); ok {
		spare.Go(func() (err error) {
			each.spareRun, err = fallible.Spare().Footprint(program)
			return err
		})
	}
	each.run, err = t.device.Footprint(program)
	err = cmp.Or(err, spare.Wait())
	return each, err
}

// fill puts as many tiles in flight as are of use, and fit.
func (t *Tiler) fill(size image.Point, each footprint, memory int64) Layout {
	tiles, threads := t.count(size), int64(runtime.GOMAXPROCS(0))
	runs := max(1, min(tiles, int64(t.device.Info().Lanes), (memory-each.buffers)/(each.run+each.buffers)))
	forRuns := max(runs*each.run, each.spareRun)
	// A few more workers than runs read and write meanwhile, and take any idle threads for that.
	workers := min(tiles, runs+1+threads/8, (memory-forRuns)/each.buffers)
	layout := Layout{Tile: size, Runs: int(min(runs, workers)), Workers: int(workers)}
	if each.spareRun > 0 {
		const tilesForARun = 4 // Few tiles would be redone soon enough, and the memory lets other files go on.
		spareRuns := max(1, min(runs, tiles/tilesForARun, (memory-workers*each.buffers)/each.spareRun))
		layout.SpareRuns, forRuns = int(spareRuns), max(forRuns, spareRuns*each.spareRun)
	}
	layout.Memory = forRuns + workers*each.buffers
	return layout
}

// addSinks gives the workers' sinks the threads that the runs leave idle, as far as the memory goes.
func (layout *Layout) addSinks(limits Limits) {
	each := max(int64(layout.Workers)*limits.Worker, 1)
	more := min(int64(runtime.GOMAXPROCS(0)/layout.Runs-1), (limits.Memory+limits.Extra-layout.Memory)/each)
	layout.Sinks = 1
	if limits.BusySink && more > 0 {
		layout.Sinks, layout.Memory = 1+int(more), layout.Memory+more*each
	}
}
