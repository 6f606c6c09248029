// Package windows is the pipeline's one loop over the windows of an image.
package windows

import (
	"context"
	"image"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/internal/op"
)

// Grid cuts an area into windows of one size, from its top left corner. Those at the far edges may be smaller.
type Grid struct {
	Area image.Rectangle
	Size image.Point
}

func (g Grid) across() int { return op.CeilDiv(g.Area.Dx(), g.Size.X) }

// Count is the number of windows.
func (g Grid) Count() int { return g.across() * op.CeilDiv(g.Area.Dy(), g.Size.Y) }

// At is window number i. They are numbered row by row.
func (g Grid) At(i int) image.Rectangle {
	corner := g.Area.Min.Add(image.Pt(i%g.across()*g.Size.X, i/g.across()*g.Size.Y))
	return image.Rectangle{corner, corner.Add(g.Size)}.Intersect(g.Area)
}

// Each hands out the windows' numbers in order to some goroutines, and stops at the first error.
// Each goroutine keeps its buffers in a T of its own, which starts as the zero value.
func Each[T any](ctx context.Context, g Grid, workers int, visit func(ctx context.Context, own *T, i int) error) error {
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(max(workers, 1), g.Count()) {
		group.Go(func() error {
			own := new(T)
			for ctx.Err() == nil {
				i := int(taken.Add(1) - 1)
				if i >= g.Count() {
					return nil
				}
				if err := visit(ctx, own, i); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// Buffer holds the samples of one window at a time.
type Buffer []float32

// For gives room for a window's samples, with any content.
func (b *Buffer) For(window image.Rectangle) []float32 {
	pixels := window.Dx() * window.Dy()
	if len(*b) < pixels {
		*b = make([]float32, pixels)
	}
	return (*b)[:pixels]
}
