package backend

import (
	"context"
	"image"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
)

// sized is a device on which every program takes the same memory.
type sized struct {
	compute.Device
	bytes int64
}

func (s sized) Footprint(*op.Program) (int64, error) { return s.bytes, nil }

func TestTheFootprintSuitsEveryCard(t *testing.T) {
	small, large := sized{reference.Open(), 100}, sized{reference.Open(), 700}
	for name, device := range map[string]compute.Device{
		"a smaller spare":      &fallback{first: large, spare: small},
		"a larger first card":  share([]card{{device: large}, {device: small}}, nil),
		"a larger second card": share([]card{{device: small}, {device: large}}, nil),
	} {
		if got, err := device.Footprint(nil); err != nil || got != large.bytes {
			t.Errorf("with %s it is %d, want %d: %v", name, got, large.bytes, err)
		}
	}
}

// failing counts its runs, which all end in one error.
type failing struct {
	compute.Device
	err  error
	runs int
}

func (f *failing) Run(context.Context, *op.Program, []compute.Image, []compute.Image) (compute.Timing, error) {
	f.runs++
	return compute.Timing{}, f.err
}

func TestALostDeviceIsNotTriedAgainButACrampedOneIs(t *testing.T) {
	const runs = 3
	for cause, want := range map[error]int{compute.ErrDeviceFailed: 1, compute.ErrTooLarge: runs} {
		first, spare := &failing{Device: reference.Open(), err: cause}, &failing{Device: reference.Open()}
		device := &fallback{first: first, spare: spare, warn: func(string) {}}
		for range runs {
			if _, err := device.Run(t.Context(), nil, nil, nil); err != nil {
				t.Fatal(err)
			}
		}
		if first.runs != want || spare.runs != runs {
			t.Errorf("after %q the first device has had %d runs, want %d, and the spare %d", cause, first.runs, want, spare.runs)
		}
	}
}

// hungry is a spare that notes the most runs that it had at once, and whether the card was still open.
type hungry struct {
	sized
	card          *closable
	now, most     atomic.Int64
	besideTheCard atomic.Bool
}

func (h *hungry) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	now := h.now.Add(1)
	defer h.now.Add(-1)
	if now > h.most.Load() {
		h.most.Store(now)
	}
	if !h.card.closed.Load() {
		h.besideTheCard.Store(true)
	}
	time.Sleep(time.Millisecond) // in which other runs could start
	return h.Device.Run(ctx, program, inputs, outputs)
}

// closable is a card of eight lanes that needs little of the host's memory, and is soon lost.
type closable struct {
	*dying
	closed atomic.Bool
}

func (c *closable) Info() compute.Info                   { return compute.Info{Backend: Vulkan, Lanes: 8} }
func (c *closable) Footprint(*op.Program) (int64, error) { return 1 << 20, nil }
func (c *closable) Close() error {
	c.closed.Store(true)
	return nil
}

func TestACardIsNotChargedForItsSpareWhichKeepsTheBudget(t *testing.T) {
	const spareRun, budget = 40 << 20, 100 << 20
	first := &closable{dying: &dying{Device: reference.Open()}}
	spare := &hungry{sized: sized{reference.Open(), spareRun}, card: first}
	spec, _ := scenetest.Blur{}.Tiling()
	b, err := band.Measure(t.Context(), band.InMemory(scenetest.Speckled(256, 128, 1), band.Amplitude), spec, 0)
	if err != nil {
		t.Fatal(err)
	}
	tiles := tiler.New(&fallback{first: first, spare: spare, warn: func(string) {}}, b, spec.Plan(b.ForModel()), tiler.Options{})
	layout, err := tiles.Fit(tiler.Limits{Memory: budget, Side: 32})
	if err == nil {
		err = tiles.Stream(t.Context(), layout, nil, func(image.Rectangle, []compute.Image) error { return nil })
	}
	if err != nil {
		t.Fatal(err)
	}
	if most := spare.most.Load(); layout.Runs != 8 || layout.Memory > budget || most < 1 || most*spareRun > layout.Memory || spare.besideTheCard.Load() {
		t.Errorf("in the layout %+v the spare had %d runs at once; beside the open card: %v", layout, most, spare.besideTheCard.Load())
	}
}
