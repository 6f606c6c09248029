package main

import (
	"runtime/debug"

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

// ballast is never touched, and so takes no memory. It spares many threads the collections of a heap that is still small, which would each stop them all.
var ballast []byte //nolint:unused // being there is its use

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
		ballast = make([]byte, max(min(budget, pipeline.DefaultMemory())-pipeline.BaseMemory, 0)/32)
	}
	return int64(f.size), nil
}
