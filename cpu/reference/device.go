// Package reference is the backend that the others are tested against: the
// plainest loops on one thread, with float64 arithmetic inside each operation.
// It is never tuned.
package reference

import (
	"context"
	"fmt"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/progress"
)

type device struct{}

// Open returns the reference device.
func Open() compute.Device { return device{} }

func (device) Info() compute.Info {
	return compute.Info{Backend: "reference", Name: "plain Go", Lanes: 1}
}

func (device) Close() error { return nil }

func (device) Footprint(program *op.Program) (int64, error) {
	const workingPlanes = 4 // two float64 planes
	lastUse := program.LastUse()
	freed := map[int]int{}
	alive, peak := 0, 0
	for i, step := range program.Steps {
		alive += step.Len()
		freed[lastUse[step]] += step.Len()
		peak = max(peak, alive+workingPlanes*step.Width*step.Height)
		alive -= freed[i]
	}
	return 2 * 4 * int64(peak), nil // twice, for what the garbage collector has yet to free
}

// values holds the images that later steps will read.
type values map[*op.Image]compute.Image

func (device) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	if err := hostimage.CheckRun(program, inputs, outputs); err != nil {
		return compute.Timing{}, err
	}
	start := time.Now()
	known, lastUse := values{}, program.LastUse()
	for i, input := range program.Inputs {
		known[input] = inputs[i]
	}
	for i, step := range program.Steps {
		known[step] = hostimage.New(step.Shape)
		if err := known.run(ctx, step); err != nil {
			return compute.Timing{}, err
		}
		progress.Report(ctx, float64(i+1)/float64(len(program.Steps)))
		for _, source := range step.Op.Sources() {
			if lastUse[source] == i {
				delete(known, source)
			}
		}
	}
	for i, output := range program.Outputs {
		copy(outputs[i].Pix, known[output].Pix)
	}
	return compute.Timing{Compute: time.Since(start)}, nil
}

func (known values) run(ctx context.Context, step *op.Image) error {
	out := known[step]
	switch o := step.Op.(type) {
	case *op.Formula:
		formula(ctx, out, o, known)
	case *op.Separable:
		separable(ctx, out, o, known[o.Source])
	case *op.Filter:
		filter(ctx, out, o, known[o.Source])
	case *op.Dense:
		dense(ctx, out, o, known)
	case *op.Diffusion:
		diffusion(ctx, out, o, known[o.Source], known[o.Links], known[o.Start])
	case *op.Coupled:
		coupled(ctx, out, o, known[o.Source], known[o.Links], known[o.Start])
	case *op.Reduction:
		reduction(out, o, known[o.Source])
	default:
		return fmt.Errorf("the reference backend has no operation %T", o)
	}
	return ctx.Err()
}

// mirrored reads a sample that may lie past the border.
func mirrored(m compute.Image, x, y, plane int) float64 {
	return float64(m.At(op.Mirror(x, m.Width), op.Mirror(y, m.Height), plane))
}

// eachPixel visits pixels row by row, and stops early once ctx is done.
func eachPixel(ctx context.Context, width, height int, visit func(x, y int)) {
	for y := 0; y < height && ctx.Err() == nil; y++ {
		for x := range width {
			visit(x, y)
		}
	}
}
