package main

import (
	"encoding/json"
	"io"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/backend"
)

// The Python package's tests try the rest of the worker.
func TestWorkerKeepsItsDeviceUntilTheModeChangesOrItWarns(t *testing.T) {
	w, opened := &worker{events: json.NewEncoder(io.Discard)}, 0
	defer w.closeDevice()
	var warn func(string)
	expectOpened := func(want int, settings ...string) {
		t.Helper()
		_, err := w.keptDevice(backend.Options{Command: "despeckle", Settings: settings}, func(o backend.Options) (compute.Device, error) {
			opened, warn = opened+1, o.Warn
			return cpu.Open(cpu.Options{})
		})
		if err != nil || opened != want {
			t.Fatalf("with %q: opened %d times, want %d (%v)", settings, opened, want, err)
		}
	}
	expectOpened(1, "lee", "4.4", "a.tif")
	expectOpened(1, "lee", "1", "b.tif")
	expectOpened(2, "frost")
	warn("the card was lost")
	expectOpened(3, "frost")
	expectOpened(3, "frost")
}
