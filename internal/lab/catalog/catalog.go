// Package catalog lists every model that runs on a device, each with a generated
// input. `bipole selftest`, `bipole bench` and the tests all read the list.
//
// A model joins it with one file, whose init calls register.
package catalog

import (
	"cmp"
	"context"
	"slices"

	"github.com/bipole/bipole/compute"
)

// TestWidth and TestHeight are the size at which entries are held against the
// reference: small enough for it, and no multiple of a vector or a workgroup.
const TestWidth, TestHeight = 75, 53

// Job runs a model on an input that is already made. It leaves the input as it is, so it can run again.
type Job func(ctx context.Context, device compute.Device) ([]compute.Image, error)

// Entry is one model, or one mode of it.
type Entry struct {
	Name string // the command, then any mode: "enhance", "enhance/exact"
	// Prepare generates a seeded input. Width and height are at least 32.
	Prepare   func(width, height int) Job
	Tolerance Tolerance
	// Scene is set for a model that runs in tiles. It generates a scene with tiles of the given side, a multiple of 16.
	// Their programs crop a halo and weigh no-data, as a whole image's never do.
	Scene func(side int) Job
}

var entries []Entry

func register(more ...Entry) { entries = append(entries, more...) }

// Entries returns the list, sorted by name.
func Entries() []Entry {
	return slices.SortedFunc(slices.Values(entries), func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
}
