// Package auto opens the best device of a machine, as the bipole command does by default.
//
// That is a hardware GPU that gives the CPU's answers and is faster, or else the CPU. If a card
// fails, its work is redone on the other cards or on the CPU. docs/backends.md gives the rules.
package auto

import (
	"context"
	"fmt"
	"log"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/backend"
)

// Options configures Open. The zero value is the command's default.
type Options struct {
	// Device chooses GPUs: an index from gpu.Devices or a part of a name, several with commas between, or "all".
	// If it is empty, they are those that Slurm gave the job, or else the best one.
	Device string
	// Threads is how many the CPU computes on; 0 is as many as the process may run.
	Threads int
	// Model is the one on which a card is checked, as "bipole selftest" names it: "texture", or "despeckle/lee".
	// If it is empty, "enhance" and "despeckle" both are.
	Model string
	// Warn is told when a card is passed over, or fails and its work is redone. If it is nil, package log is.
	Warn func(message string)
}

// Open opens the device, which the caller closes. A card's first use with a model takes some
// seconds to check, and the verdict is kept in the user's cache.
func Open(ctx context.Context, options Options) (compute.Device, error) {
	if options.Model != "" && !backend.IsModel(options.Model) {
		return nil, fmt.Errorf("there is no model %q: 'bipole selftest' lists them", options.Model)
	}
	if options.Warn == nil {
		options.Warn = func(message string) { log.Print("bipole: ", message) }
	}
	return backend.Open(ctx, backend.Options{Device: options.Device, Threads: options.Threads, Command: options.Model, Warn: options.Warn})
}
