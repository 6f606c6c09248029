package pipeline

import "github.com/bipole/bipole/internal/pipeline/bytesize"

// Budget shares out the process's memory. It is the same for one file as for a
// batch, so that the tiles, and with them the output's bits, are too.
type Budget struct {
	Reader, Writer, Coders, Survey int64 // for each file
	Tiles                          int64 // for all files together
}

// coderBytes allows for one goroutine that compresses or decompresses.
const coderBytes = 4 * bytesize.MiB

// NewBudget shares out total bytes.
func NewBudget(total int64) Budget {
	const process = 24 * bytesize.MiB // code, stacks and the runtime
	b := Budget{Reader: total / 8, Writer: total / 64, Coders: total / 32, Survey: total / 32}
	garbage := total / 32
	b.Tiles = total - process - garbage - filesAtOnce*(b.Reader+b.Writer+b.Coders) - b.Survey
	return b
}
