package tile

import (
	"context"
	"math"
)

type threadsKey struct{}

// WithThreads tells a CPU how many threads a run should take at most. Threads that share a tile compute some of its
// rows twice, which is waste while there are other tiles for them, even if they are idle for the moment.
func WithThreads(ctx context.Context, most int) context.Context {
	return context.WithValue(ctx, threadsKey{}, most)
}

// Threads is what WithThreads said, or no limit.
func Threads(ctx context.Context) int {
	if most, ok := ctx.Value(threadsKey{}).(int); ok {
		return most
	}
	return math.MaxInt
}
