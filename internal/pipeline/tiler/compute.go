package tiler

import (
	"context"
	"image"
	"math"
	"sync/atomic"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/internal/tile"
)

// ceiling bounds what a model is given, so that its squares stay finite. No scene's pixel is that many times its mean.
const ceiling = 1e15

// buffers are one tile's samples. They grow to the largest tile, and are reused.
type buffers struct {
	pixels          int // the least capacity
	values, valid   []float32
	guide           []float32
	outputs         [][]float32
	inputs, results []compute.Image
}

func (b *buffers) image(samples *[]float32, size image.Point, planes int) compute.Image {
	if cap(*samples) < planes*size.X*size.Y {
		*samples = hostimage.OnHugePages(planes * max(b.pixels, size.X*size.Y))
	}
	return compute.Image{Width: size.X, Height: size.Y, Planes: planes, Pix: (*samples)[:planes*size.X*size.Y]}
}

// readGuide adds a window of the guide to the inputs.
func (b *buffers) readGuide(guide tile.Guide, window image.Rectangle) error {
	m := b.image(&b.guide, window.Size(), guide.Planes)
	for plane := range guide.Planes {
		if err := guide.Read(plane, window, m.Plane(plane).Pix); err != nil {
			return err
		}
	}
	b.inputs = append(b.inputs, m)
	return nil
}

type runFunc func(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error)

// compute returns images that live in b.
func (t *Tiler) compute(ctx context.Context, kept image.Rectangle, b *buffers, run runFunc) ([]compute.Image, error) {
	window := t.reach(kept)
	masked, err := t.read(ctx, window, b)
	if err != nil {
		return nil, err
	}
	program := t.built(t.formOf(kept, masked)).Program
	if b.outputs == nil {
		b.outputs, b.results = make([][]float32, len(program.Outputs)), make([]compute.Image, len(program.Outputs))
	}
	for i := range b.results {
		b.results[i] = b.image(&b.outputs[i], kept.Size(), 1)
	}
	if _, err := run(ctx, program, b.inputs, b.results); err != nil || !masked {
		return b.results, err
	}
	return b.results, inStrips(ctx, kept, func(strip image.Rectangle) error {
		for y := strip.Min.Y; y < strip.Max.Y; y++ {
			row := image.Rect(kept.Min.X, y, kept.Max.X, y+1)
			valid := rowsOf(b.inputs[1], window, row)[kept.Min.X-window.Min.X:][:kept.Dx()]
			for _, result := range b.results {
				hostimage.ApplyMask(asRow(rowsOf(result, kept, row)), asRow(valid))
			}
		}
		return nil
	})
}

// read makes the inputs of a window, and reports whether it has no-data, and so a mask among them.
func (t *Tiler) read(ctx context.Context, window image.Rectangle, b *buffers) (masked bool, err error) {
	values := b.image(&b.values, window.Size(), 1)
	b.inputs = append(b.inputs[:0], values)
	var holes atomic.Bool
	err = inStrips(ctx, window, func(strip image.Rectangle) error {
		samples := rowsOf(values, window, strip)
		err := t.Band.ReadScaled(strip, t.Plan.Scale, ceiling, samples)
		if err == nil && !simd.AllFinite(samples) {
			holes.Store(true)
		}
		return err
	})
	masked = holes.Load()
	if err == nil && masked {
		valid := b.image(&b.valid, window.Size(), 1)
		b.inputs = append(b.inputs, valid)
		err = inStrips(ctx, window, func(strip image.Rectangle) error {
			splitMask(rowsOf(values, window, strip), rowsOf(valid, window, strip))
			return nil
		})
	}
	if err == nil && t.Plan.Guided != nil {
		err = b.readGuide(t.Plan.Guide, window)
	}
	return masked, err
}

// inStrips shares a window's rows among the threads that the tile has to itself.
func inStrips(ctx context.Context, window image.Rectangle, visit func(strip image.Rectangle) error) error {
	threads := tile.Threads(ctx)
	strips := windows.Grid{Area: window, Size: image.Pt(window.Dx(), max(op.CeilDiv(window.Dy(), threads), BlockSide))}
	return windows.Each(ctx, strips, threads, func(_ context.Context, _ *struct{}, i int) error { return visit(strips.At(i)) })
}

// rowsOf is the samples of a strip's rows, in an image that holds a window.
func rowsOf(m compute.Image, window, strip image.Rectangle) []float32 {
	return m.Pix[(strip.Min.Y-window.Min.Y)*m.Width : (strip.Max.Y-window.Min.Y)*m.Width]
}

func asRow(samples []float32) compute.Image {
	return compute.Image{Width: len(samples), Height: 1, Planes: 1, Pix: samples}
}

func splitMask(values, valid []float32) {
	for i, v := range values {
		if math.IsNaN(float64(v)) {
			values[i], valid[i] = 0, 0
		} else {
			valid[i] = 1
		}
	}
}
