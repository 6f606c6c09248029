package tile

import (
	"context"
	"runtime"
)

type threadsKey struct{}

// WithThreads tells how many threads a piece of work should take at most. Those that share a tile on a CPU compute some of its
// rows twice, which is waste while there are other tiles for them, even if they are idle for the moment.
func WithThreads(ctx context.Context, most int) context.Context {
	return context.WithValue(ctx, threadsKey{}, most)
}

// Threads is what WithThreads said, or else as many as the process may run.
func Threads(ctx context.Context) int {
	if most, ok := ctx.Value(threadsKey{}).(int); ok {
		return most
	}
	return runtime.GOMAXPROCS(0)
}
