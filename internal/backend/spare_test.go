package backend

import (
	"context"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/op"
)

// sized is a device on which every program takes the same memory.
type sized struct {
	compute.Device
	bytes int64
}

func (s sized) Footprint(*op.Program) (int64, error) { return s.bytes, nil }

func TestTheFootprintSuitsEveryDeviceThatARunMayEndOn(t *testing.T) {
	small, large := sized{reference.Open(), 100}, sized{reference.Open(), 700}
	for name, device := range map[string]compute.Device{
		"a larger spare":       &fallback{first: small, spare: large},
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
