package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
)

// outsideHeap is resident but unknown to the Go runtime: the program's own code and data.
const outsideHeap = 16 * bytesize.MiB

// memoryFlag is --memory.
type memoryFlag struct {
	size  bytesize.Size
	given func() bool // by the user, or by the command's own default
}

// addMemoryFlag leaves the default to the pipeline if byDefault is 0.
func addMemoryFlag(cmd *cobra.Command, byDefault bytesize.Size) *memoryFlag {
	f := &memoryFlag{byDefault, func() bool { return byDefault != 0 || cmd.Flags().Changed("memory") }}
	cmd.Flags().Var(&f.size, "memory", "the most memory that the process may use")
	if byDefault == 0 {
		cmd.Flags().Lookup("memory").DefValue = "1GiB, and up to 8GiB on many threads"
	}
	return f
}

// putOffCollecting lets the heap reach a size before its first collection. Each of the many on the way there would stop every thread.
func putOffCollecting(size int64) {
	const firstGoal = 4 * bytesize.MiB // of the runtime, at 100%
	if size <= firstGoal || os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(int(100 * size / firstGoal))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// firstBudget keeps a worker, which applies one for each call, from putting off every collection.
var firstBudget sync.Once

// apply makes the garbage collector keep to the budget. It returns the bytes that were given, or 0.
func (f *memoryFlag) apply() (int64, error) {
	budget := int64(f.size)
	if !f.given() {
		budget = pipeline.DefaultMemory()
	}
	if budget < pipeline.LeastMemory {
		return 0, usagef("--memory is %v: give at least %v, with its unit", f.size, bytesize.Size(pipeline.LeastMemory))
	}
	if ownsProcess {
		debug.SetMemoryLimit(budget - outsideHeap)
		firstBudget.Do(func() { putOffCollecting((min(budget, pipeline.DefaultMemory()) - pipeline.BaseMemory) / 32) })
	}
	return int64(f.size), nil
}
