package backend

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/scene"
)

// dying is lost after two runs, and leaves rubbish in the outputs.
type dying struct {
	compute.Device
	runs atomic.Int32
}

func (d *dying) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if d.runs.Add(1) <= 2 {
		return d.Device.Run(ctx, program, inputs, outputs)
	}
	outputs[0].Pix[len(outputs[0].Pix)/2] = math.MaxFloat32
	return compute.Timing{}, fmt.Errorf("%w: unplugged", compute.ErrDeviceFailed)
}

func TestLostDevice(t *testing.T) {
	folder := t.TempDir()
	input := scenetest.Write(t, filepath.Join(folder, "in.tif"), scenetest.Speckled(100, 100, 1))
	process := func(device compute.Device, name string) (string, error) {
		defer device.Close()
		output := filepath.Join(folder, name)
		_, err := scene.Process(t.Context(), device, scenetest.Blur{}, input, output, scene.Options{Tile: 32})
		return output, err
	}

	_, err := process(&dying{Device: reference.Open()}, "alone.tif")
	if left, _ := os.ReadDir(folder); !errors.Is(err, compute.ErrDeviceFailed) || len(left) != 1 {
		t.Errorf("without a spare the error is %v, and the folder holds %v", err, left)
	}

	var said []string
	redone, err := process(&fallback{first: &dying{Device: reference.Open()}, spare: reference.Open(), warn: func(s string) { said = append(said, s) }}, "redone.tif")
	sound, soundErr := process(reference.Open(), "sound.tif")
	if err = errors.Join(err, soundErr); err != nil {
		t.Fatal(err)
	}
	got, _ := scenetest.Read(t, redone)
	want, _ := scenetest.Read(t, sound)
	scenetest.Near(t, got, want, 0)
	if len(said) != 1 || !strings.Contains(said[0], "unplugged") {
		t.Errorf("the warnings are %q, want one with the cause", said)
	}
}

func TestAutoNeverTakesSoftware(t *testing.T) {
	device, err := Open(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	if info := device.Info(); info.Software || info.Backend == Reference {
		t.Errorf("auto chose %s", Describe(info))
	}
	if _, err := Open(t.Context(), Options{Device: "no such card"}); err == nil {
		t.Error("a GPU that is asked for and absent is passed over")
	}
}

// cramped is a device that nothing fits on.
type cramped struct{ compute.Device }

func (cramped) Run(context.Context, *op.Program, []compute.Image, []compute.Image) (compute.Timing, error) {
	return compute.Timing{}, compute.ErrTooLarge
}

func TestWorkTooLargeForTheGPUGoesToTheSpareAndIsSaid(t *testing.T) {
	var said []string
	device := &fallback{first: cramped{}, spare: reference.Open(), warn: func(s string) { said = append(said, s) }}
	input := op.Input(op.Shape{Width: 1, Height: 1, Planes: 1})
	program := op.NewProgram([]*op.Image{input}, op.Map(input.Shape, op.K(3)))
	out := compute.NewImage(1, 1, 1)
	_, err := device.Run(t.Context(), program, []compute.Image{compute.NewImage(1, 1, 1)}, []compute.Image{out})
	if err != nil || out.Pix[0] != 3 || len(said) != 1 || device.failed.Load() {
		t.Errorf("got %v and error %v, after the warnings %q", out.Pix, err, said)
	}
}
