// Package cpu is the tuned CPU backend: threads, and AVX-512, AVX2, NEON or portable
// Go loops, chosen when it opens. The number of threads never changes a result's bits.
//
// A program is cut into segments, chains of operations that pass rows to each
// other through small rings, which stay in cache. Only the images that cross
// from one segment to another are stored whole. Free threads share a segment by
// strips of rows, each computing again the few rows that it needs of its neighbours.
// Of every image, only the rows and columns that the outputs depend on are computed.
package cpu

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/internal/tile"
)

// Options configures Open. The zero value is the fastest choice.
type Options struct {
	Threads int    // 0 for as many as the process may run
	Tier    string // one of Tiers, or "" for the first
}

// Tiers names the instruction sets that this processor offers, fastest first,
// from "avx512", "avx2", "neon" and "portable".
func Tiers() []string {
	var names []string
	for _, tier := range simd.Tiers() {
		names = append(names, tier.Name)
	}
	return names
}

// Open returns the CPU device.
func Open(options Options) (compute.Device, error) {
	if options.Threads < 0 {
		return nil, fmt.Errorf("cannot run on %d threads", options.Threads)
	}
	if options.Threads == 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	tier := 0
	if options.Tier != "" {
		if tier = slices.Index(Tiers(), options.Tier); tier < 0 {
			return nil, fmt.Errorf("this processor has no tier %q: choose from %s", options.Tier, strings.Join(Tiers(), ", "))
		}
	}
	return &device{tier: simd.Tiers()[tier], caches: processorCaches(), busy: make(chan struct{}, options.Threads)}, nil
}

type device struct {
	tier   *simd.Tier
	caches caches
	busy   chan struct{} // holds a token for each thread at work

	plans op.Plans[*plan]

	mutex sync.Mutex
	idle  []*workspace
}

func (d *device) Info() compute.Info {
	threads := fmt.Sprint(cap(d.busy), " threads")
	if cap(d.busy) == 1 {
		threads = "1 thread"
	}
	return compute.Info{Backend: "cpu", Name: fmt.Sprintf("%s (%s, %s)", processorName(), d.tier.Name, threads), Lanes: cap(d.busy)}
}

func (d *device) Close() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.plans.Clear()
	d.idle = nil
	return nil
}

func (d *device) Footprint(program *op.Program) (int64, error) {
	p, err := d.plan(program)
	if err != nil {
		return 0, err
	}
	return 4 * int64(p.reserve()), nil
}

func (d *device) plan(program *op.Program) (*plan, error) {
	return d.plans.For(program, func(program *op.Program) (*plan, error) { return newPlan(program, d.tier, d.caches) })
}

func (d *device) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if err := hostimage.CheckRun(program, inputs, outputs); err != nil {
		return compute.Timing{}, err
	}
	p, err := d.plan(program)
	if err != nil {
		return compute.Timing{}, err
	}
	select {
	case d.busy <- struct{}{}:
		defer func() { <-d.busy }()
	case <-ctx.Done():
		return compute.Timing{}, ctx.Err()
	}
	start := time.Now()
	w := d.borrow()
	defer d.giveBack(w)
	w.begin(p, program, inputs, outputs)
	for i, segment := range p.segments {
		extra := d.claimFreeThreads(min(segment.mostStrips, tile.Threads(ctx)) - 1)
		w.run(ctx, segment, 1+extra, func() { <-d.busy })
		if err := ctx.Err(); err != nil {
			return compute.Timing{}, err
		}
		progress.Report(ctx, float64(i+1)/float64(len(p.segments)))
	}
	return compute.Timing{Compute: time.Since(start)}, nil
}

func (d *device) claimFreeThreads(most int) int {
	for claimed := range most {
		select {
		case d.busy <- struct{}{}:
		default:
			return claimed
		}
	}
	return most
}

func (d *device) borrow() *workspace {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if len(d.idle) == 0 {
		return &workspace{tier: d.tier}
	}
	w := d.idle[len(d.idle)-1]
	d.idle = d.idle[:len(d.idle)-1]
	return w
}

func (d *device) giveBack(w *workspace) {
	w.inputs, w.outputs = nil, nil
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.idle = append(d.idle, w)
}
