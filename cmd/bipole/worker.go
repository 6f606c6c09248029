package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/backend"
)

// workerCommand serves the Python package, which carries its own copy of the program. So the protocol is no promise.
func workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "python-worker",
		Short:  "Answer requests, one JSON line each, until standard input ends",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			signal.Ignore(syscall.SIGPIPE) // A caller that has gone is no reason to leave a partial output.
			serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
			return nil
		},
	}
}

// event is one line to the caller. Any number come before the answer to a request.
type event struct {
	Note     string   `json:"note,omitempty"`
	Warning  string   `json:"warning,omitempty"`
	Progress *float64 `json:"progress,omitempty"`
	Answer   *answer  `json:"answer,omitempty"`
}

// worker outlives its calls, and keeps their device open.
type worker struct {
	lock   sync.Mutex
	events *json.Encoder

	device    compute.Device
	deviceFor string      // the options that chose it
	suspect   atomic.Bool // it has failed or warned, so the next call opens it anew and is warned in its turn
}

// serve answers requests one at a time. When they end, as they do with the caller, it stops the one under way.
func serve(ctx context.Context, in io.Reader, out io.Writer) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	requests := make(chan request, 1)
	go func() {
		defer stop()
		for decoder := json.NewDecoder(in); ; {
			var r request
			if decoder.Decode(&r) != nil {
				return
			}
			requests <- r
		}
	}()
	w := &worker{events: json.NewEncoder(out)}
	defer w.closeDevice()
	var idle <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-idle:
			debug.FreeOSMemory()
		case r := <-requests:
			w.send(event{Answer: (&call{request: r, worker: w}).answer(ctx)})
			if ownsProcess {
				runtime.SetDefaultGOMAXPROCS() // undoes --threads
				_ = os.Chdir("/")              // A folder that is in use cannot be removed or unmounted everywhere.
			}
			idle = time.After(2 * time.Second)
		}
	}
}

func (w *worker) send(e event) {
	w.lock.Lock()
	defer w.lock.Unlock()
	_ = w.events.Encode(e) // It fails only if the caller has gone, which ends the requests too.
}

// modeWord matches the settings that may choose the model on which a card is checked, as against numbers and paths.
var modeWord = regexp.MustCompile(`^[a-z][a-z-]*$`)

// keptDevice is the last call's if that suits the options, and else one that open gives.
func (w *worker) keptDevice(options backend.Options, open func(backend.Options) (compute.Device, error)) (_ compute.Device, err error) {
	modes := slices.DeleteFunc(slices.Clone(options.Settings), func(word string) bool { return !modeWord.MatchString(word) })
	wanted := fmt.Sprintln(options.Backend, options.Device, options.Threads, options.Command, modes)
	if suspect := w.suspect.Swap(false); w.device != nil && w.deviceFor == wanted && !suspect {
		return w.device, nil
	}
	w.closeDevice()
	options.Warn = func(message string) {
		w.suspect.Store(true)
		w.send(event{Warning: message})
	}
	w.deviceFor = wanted
	w.device, err = open(options)
	return w.device, err
}

func (w *worker) closeDevice() {
	if w.device != nil {
		w.device.Close()
		w.device = nil
	}
}
