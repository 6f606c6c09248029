package pipeline

import (
	"runtime"

	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/hostmemory"
)

// The budgets of memory.
const (
	LeastMemory = 64 * bytesize.MiB
	// BaseMemory is the default on few threads. It chooses the tiles on any number, so that a result's bits do not depend on the machine.
	BaseMemory      = 1 * bytesize.GiB
	memoryPerThread = 256 * bytesize.MiB
	mostByDefault   = 8 * bytesize.GiB
)

// DefaultMemory is the budget of the process when none is given.
func DefaultMemory() int64 { return defaultMemory(runtime.GOMAXPROCS(0), hostmemory.Spare) }

func defaultMemory(threads int, spare func() int64) int64 {
	wanted := min(int64(threads)*memoryPerThread, mostByDefault)
	if wanted <= BaseMemory {
		return BaseMemory
	}
	return max(BaseMemory, min(wanted, spare()))
}

// Budget shares out the process's memory. It is the same for one file as for a
// batch, so that the tiles, and with them the output's bits, are too.
type Budget struct {
	Reader, Writer, Coders, Survey int64 // the most for each file
	Tiles                          int64 // for all files together
}

// coderBytes allows for one goroutine that compresses or decompresses.
const coderBytes = 4 * bytesize.MiB

// NewBudget shares out total bytes. Past BaseMemory, the files' shares grow half as fast, which leaves more for tiles.
func NewBudget(total int64) Budget {
	const process = 24 * bytesize.MiB // code, stacks and the runtime
	shared := total - max(total-BaseMemory, 0)/2
	b := Budget{Reader: shared / 8, Writer: shared / 64, Coders: shared / 32, Survey: shared / 32}
	garbage := shared / 32
	b.Tiles = total - process - garbage - b.forInputs() - b.forOutputs()
	return b
}

// largeFiles is how many inputs of any size the budget allows to be open, and how many outputs.
const largeFiles = 2

func (b Budget) forInputs() int64  { return largeFiles*b.Reader + b.Survey }
func (b Budget) forOutputs() int64 { return largeFiles * (b.Writer + b.Coders) }
