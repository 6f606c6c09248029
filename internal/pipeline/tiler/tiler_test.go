package tiler

import (
	"context"
	"errors"
	"image"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
)

// watched is a device of made-up size that counts its runs.
type watched struct {
	backend string
	compute.Device
	lanes, largest int
	sync.Mutex
	runs map[*op.Program]int
}

const bytesPerPixel = 100

func newWatched(t *testing.T, lanes int) *watched {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &watched{Device: device, lanes: lanes, largest: math.MaxInt, runs: map[*op.Program]int{}}
}

func (w *watched) Info() compute.Info { return compute.Info{Backend: w.backend, Lanes: w.lanes} }

func (w *watched) Footprint(program *op.Program) (int64, error) {
	if program.Inputs[0].Len() > w.largest {
		return 0, compute.ErrTooLarge
	}
	return bytesPerPixel * int64(program.Inputs[0].Len()), nil
}

func (w *watched) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	w.Lock()
	w.runs[program]++
	w.Unlock()
	return w.Device.Run(ctx, program, inputs, outputs)
}

func cropped(m compute.Image, window image.Rectangle) compute.Image {
	m.Pix = slices.Clone(m.Pix)
	return hostimage.Crop(m, window)
}

func tilerOf(t *testing.T, device compute.Device, m compute.Image) *Tiler {
	t.Helper()
	spec, specErr := scenetest.Blur{Reads: tile.Intensity}.Tiling()
	b, err := band.Measure(t.Context(), band.InMemory(m, band.Intensity), spec, 0)
	if err = errors.Join(err, specErr); err != nil {
		t.Fatal(err)
	}
	return New(device, b, spec.Plan(b.ForModel()), Options{Units: band.Intensity})
}

func TestTilesAndWindowsMatchTheWhole(t *testing.T) {
	m, nan := scenetest.Speckled(400, 300, 1), float32(math.NaN())
	fillNoData(m, image.Rect(0, 0, 260, 130))
	device := newWatched(t, 2)
	want, _, err := InMemory(t.Context(), device.Device, scenetest.Blur{Reads: tile.Intensity}, m, band.Intensity, false)
	if err != nil {
		t.Fatal(err)
	}
	tiler := tilerOf(t, device, m)
	layout, err := tiler.Fit(Limits{Memory: 1 << 30, Side: 30})
	if err != nil {
		t.Fatal(err)
	}
	got := compute.Image{Width: 400, Height: 300, Planes: 1, Pix: slices.Repeat([]float32{nan}, 400*300)}
	err = tiler.Stream(t.Context(), layout, nil, func(kept image.Rectangle, images []compute.Image) error {
		if images != nil {
			hostimage.CopyWindow(got.Pix, tiler.area, images[0].Pix, kept)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	scenetest.Near(t, got, want, 1e-5)

	runs := 0
	for _, count := range device.runs {
		runs += count
	}
	if all, empty := 13*10, 8*4; runs != all-empty || len(device.runs) > 18 {
		t.Errorf("%d runs of %d programs, want %d runs of a few", runs, len(device.runs), all-empty)
	}

	window := image.Rect(201, 99, 333, 177)
	images, err := tiler.Window(t.Context(), window)
	if err != nil {
		t.Fatal(err)
	}
	scenetest.Near(t, images[0], cropped(want, window), 1e-5)
	if corner := tiler.reach(window).Min; corner.X%tile.Align != 0 || corner.Y%tile.Align != 0 {
		t.Errorf("a tile starts at %v", corner)
	}
}

// wide is a tiler of a Sentinel-1 scene's size that is never read.
func wide(t *testing.T, device compute.Device) *Tiler {
	tiler := tilerOf(t, device, scenetest.Speckled(8, 8, 1))
	tiler.Band.Width, tiler.Band.Height = 25000, 16700
	tiler.area = tiler.Band.Bounds()
	return tiler
}

func TestTileSizeFollowsMemoryAlone(t *testing.T) {
	for memory := int64(4 << 20); memory <= 4<<30; memory *= 2 {
		one, err := wide(t, newWatched(t, 1)).Fit(Limits{Memory: memory})
		many, manyErr := wide(t, newWatched(t, 64)).Fit(Limits{Memory: memory})
		if err = errors.Join(err, manyErr); err != nil {
			t.Fatal(err)
		}
		least := int64(many.Tile.X*many.Tile.Y) * int64(many.Runs*bytesPerPixel+many.Workers*8)
		if one.Tile != many.Tile || many.Memory > memory || many.Memory < least || one.Runs != 1 || one.Workers < 2 {
			t.Errorf("in %d bytes, one lane has %+v and many have %+v", memory, one, many)
		}
		if memory >= 1<<30 && (many.Tile != image.Pt(1024, 1024) || many.Runs < 4) {
			t.Errorf("in %d bytes the layout is %+v", memory, many)
		}
	}
}

func TestExtraMemoryAddsRunsAndKeepsTheTile(t *testing.T) {
	const memory, extra = 100 << 20, 4 << 30
	little, err := wide(t, newWatched(t, 32)).Fit(Limits{Memory: memory})
	much, muchErr := wide(t, newWatched(t, 32)).Fit(Limits{Memory: memory, Extra: extra})
	if err = errors.Join(err, muchErr); err != nil {
		t.Fatal(err)
	}
	if much.Tile != little.Tile || little.Runs != 1 || much.Runs != 32 || much.Memory > memory+extra {
		t.Errorf("%+v becomes %+v", little, much)
	}
}

func TestAProcessorGetsTallTilesWhereThereAreEnough(t *testing.T) {
	device := newWatched(t, 2)
	device.backend = "cpu"
	for _, c := range []struct{ scene, halo, tallest, want int }{{8192, 64, 0, 2048}, {8192, 3, 0, 1024}, {8192, 64, 1024, 1024}, {4096, 64, 0, 1024}} {
		tiler := tilerOf(t, device, scenetest.Speckled(16, 16, 1))
		tiler.area, tiler.Plan.Halo = image.Rect(0, 0, c.scene, c.scene), c.halo
		if got := tiler.sizes(Limits{Tallest: c.tallest})[0]; got != image.Pt(1024, c.want) {
			t.Errorf("%+v has tiles of %v", c, got)
		}
	}
}

func TestTilesShrinkToTheDevice(t *testing.T) {
	device := newWatched(t, 2)
	device.largest = 600 * 600
	layout, err := wide(t, device).Fit(Limits{Memory: 1 << 30})
	if pixels := layout.Tile.X * layout.Tile.Y; err != nil || pixels > device.largest || pixels < device.largest/4 {
		t.Errorf("the tile is %v; %v", layout.Tile, err)
	}
	if _, err = wide(t, device).Fit(Limits{Memory: 1 << 30, Side: 1024}); !errors.Is(err, compute.ErrTooLarge) || !strings.Contains(err.Error(), "--tile") {
		t.Errorf("a tile that the user chose gives %v", err)
	}
}

type card struct{ *watched }

func (card) TileSide() int { return 2048 }

func TestACardGetsLargerTilesAndOneForEachLane(t *testing.T) {
	for _, c := range []struct {
		device      compute.Device
		scene, want int
	}{{newWatched(t, 2), 8192, 1024}, {card{newWatched(t, 2)}, 8192, 2048}, {card{newWatched(t, 4)}, 3072, 1536}, {card{newWatched(t, 4)}, 2048, 1024}} {
		tiler := tilerOf(t, c.device, scenetest.Speckled(16, 16, 1))
		tiler.area = image.Rect(0, 0, c.scene, c.scene)
		if got := tiler.sizes(Limits{})[0]; got != image.Pt(c.want, c.want) {
			t.Errorf("%T cuts a scene of %d into tiles of %v, want %d", c.device, c.scene, got, c.want)
		}
	}
}

func TestABusySinkGetsTheIdleThreadsWithinTheMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(32))
	const worker = 1 << 20
	tiler := tilerOf(t, newWatched(t, 4), scenetest.Speckled(512, 512, 1))
	plain, err := tiler.Fit(Limits{Memory: 1 << 30, Side: 64, Worker: worker})
	if err != nil || plain.Sinks != 1 {
		t.Fatalf("got %+v and the error %v", plain, err)
	}
	for memory, want := range map[int64]int{1 << 30: 8, plain.Memory + 2*int64(plain.Workers)*worker: 3} {
		busy, err := tiler.Fit(Limits{Memory: memory, Side: 64, Worker: worker, BusySink: true})
		if err != nil || busy.Sinks != want || busy.Memory > memory {
			t.Errorf("%d bytes gave %+v and the error %v, want %d sinks", memory, busy, err, want)
		}
	}
}
