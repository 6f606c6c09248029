package hostimage

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// InParallel calls work once for each number under count, on as many goroutines as the process may run.
func InParallel(count int, work func(i int)) {
	var taken atomic.Int64
	take := func() {
		for i := int(taken.Add(1)); i <= count; i = int(taken.Add(1)) {
			work(i - 1)
		}
	}
	var others sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(take)
	}
	take()
	others.Wait()
}

// MapAll gives the result of f on each image, which it works on in parallel.
func MapAll[T any](images []compute.Image, f func(compute.Image) T) []T {
	results := make([]T, len(images))
	InParallel(len(images), func(i int) { results[i] = f(images[i]) })
	return results
}

// Copy is copy on several goroutines. One thread moves samples more slowly than a bus does, and far more slowly into new pages.
func Copy(to, from []float32) {
	const piece = 1 << 19
	count := min(len(to), len(from))
	InParallel(op.CeilDiv(count, piece), func(i int) { copy(to[i*piece:min((i+1)*piece, count)], from[i*piece:]) })
}
