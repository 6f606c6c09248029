package bench

import (
	"context"
	"fmt"
	"slices"

	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

// CountedSize is the side of the input whose GPU work is counted.
const CountedSize = 1024

// Card is a GPU as its maker specifies it.
type Card struct {
	Name                   string
	Flops, MemoryBytesPerS float64
}

// Cards are the two for which estimates are given.
var Cards = []Card{{"GeForce RTX 3060 12 GB", 12.7e12, 360e9}, {"GeForce RTX 4090", 82.6e12, 1008e9}}

// Assumed for both cards: what PCIe 4.0 x16 delivers, and what a dispatch behind a barrier costs.
const (
	busBytesPerS    = 24e9
	dispatchSeconds = 5e-6
)

// Work is what a subject asks of a discrete GPU for each megapixel. It is counted, not timed.
type Work struct {
	Name        string  `json:"name"`
	Dispatches  float64 `json:"dispatches"`
	Barriers    float64 `json:"barriers"`
	Submissions float64 `json:"submissions"`
	BusBytes    float64 `json:"bus_bytes"`
	MemoryBytes float64 `json:"memory_bytes"`
	Flops       float64 `json:"flops"`
	// Estimates are roofline bounds by the name of the card. No card was run.
	Estimates map[string]float64 `json:"estimated_mpx_per_second"`
}

// Count plans each subject's programs for a discrete card.
func Count(ctx context.Context, subjects []catalog.Entry, size int) (all []Work, err error) {
	subjects = slices.DeleteFunc(slices.Clone(subjects), isWholeJob) // Their models are among the rest.
	all = make([]Work, len(subjects))
	for i, subject := range subjects {
		if all[i], err = count(ctx, subject, size); err != nil {
			return nil, fmt.Errorf("counting the work of %s: %w", subject.Name, err)
		}
	}
	return all, nil
}

// Programs runs a job on the CPU, to learn what it asks of a device.
func Programs(ctx context.Context, job catalog.Job) ([]*op.Program, error) {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		return nil, err
	}
	defer device.Close()
	used := &meter{Device: device}
	_, err = job(ctx, used)
	return used.programs, err
}

func count(ctx context.Context, subject catalog.Entry, size int) (Work, error) {
	programs, err := Programs(ctx, subject.Prepare(size, size))
	if err != nil {
		return Work{}, err
	}
	w, megapixels := Work{Name: subject.Name, Estimates: map[string]float64{}}, float64(size*size)/1e6
	for _, program := range programs {
		plan, err := gpuplan.New(program, gpuplan.Discrete)
		if err != nil {
			return Work{}, err
		}
		w.Dispatches += float64(plan.Counts.Dispatches) / megapixels
		w.Barriers += float64(plan.Counts.Barriers) / megapixels
		w.Submissions += float64(plan.Counts.Submissions) / megapixels
		w.BusBytes += float64(plan.Counts.BusBytes) / megapixels
		w.MemoryBytes += float64(plan.Counts.MemoryBytes) / megapixels
		w.Flops += float64(plan.Counts.Flops) / megapixels
	}
	for _, card := range Cards {
		w.Estimates[card.Name] = card.roofline(w)
	}
	return w, nil
}

// roofline is in megapixels a second. Transfers overlap another tile's computing.
func (c Card) roofline(w Work) float64 {
	computing := max(w.Flops/c.Flops, w.MemoryBytes/c.MemoryBytesPerS) + w.Dispatches*dispatchSeconds
	return 1 / max(computing, w.BusBytes/busBytesPerS)
}
