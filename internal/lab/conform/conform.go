// Package conform holds a device against the reference backend, on one table of
// seeded cases that covers every operation. Tests and `bipole selftest` share it.
package conform

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

// Sizes are the widths and heights at which every case runs: below, at and past vector and workgroup sizes.
var Sizes = [][2]int{{1, 1}, {7, 1}, {1, 7}, {127, 7}, {32, 16}, {129, 127}, {601, 21}}

// Case is a graph whose inputs hold positive samples that span five decades, as SAR does.
type Case struct {
	Name   string
	Planes []int // of each input
	Graph  hostimage.Graph
	// A sample may be off by Tolerance·(|want| + Floor). Floor is 0 where nothing
	// cancels, so that dark pixels are held as tightly as bright ones.
	Tolerance, Floor float64
}

// Run returns the worst error of any sample as a share of what is allowed. The
// error is not nil if that share is over 1, or the overall RMS share is over ½.
func (c Case) Run(ctx context.Context, device compute.Device, width, height int) (worst float64, err error) {
	random := rand.New(rand.NewPCG(uint64(width), uint64(height)))
	inputs := make([]compute.Image, len(c.Planes))
	for i, planes := range c.Planes {
		inputs[i] = compute.NewImage(width, height, planes)
		for j := range inputs[i].Pix {
			inputs[i].Pix[j] = float32(math.Pow(10, 5*random.Float64()-4))
		}
	}
	program := c.Graph.Program(inputs...)
	want, err := runGuarded(ctx, reference.Open(), program, inputs)
	if err != nil {
		return 0, err
	}
	got, err := runGuarded(ctx, device, program, inputs)
	if err != nil {
		return 0, err
	}
	for i := range want {
		share, err := c.compare(got[i], want[i])
		worst = max(worst, share)
		if err != nil {
			return worst, fmt.Errorf("%s at %dx%d, output %d: %w", c.Name, width, height, i, err)
		}
	}
	return worst, nil
}

func (c Case) compare(got, want compute.Image) (worst float64, err error) {
	squares := 0.0
	for i, w := range want.Pix {
		if got.Pix[i] == w {
			continue
		}
		share := math.Abs(float64(got.Pix[i])-float64(w)) / (c.Tolerance * (math.Abs(float64(w)) + c.Floor))
		if share > 1 || math.IsNaN(share) {
			return share, fmt.Errorf("pixel (%d, %d) of plane %d is %g, want %g",
				i%want.Width, i/want.Width%want.Height, i/(want.Width*want.Height), got.Pix[i], w)
		}
		worst, squares = max(worst, share), squares+share*share
	}
	if rms := math.Sqrt(squares / float64(len(want.Pix))); rms > 0.5 {
		return worst, fmt.Errorf("the RMS error is %.2f of what one pixel is allowed", rms)
	}
	return worst, nil
}

// runGuarded surrounds and fills each output with a value that no case makes.
func runGuarded(ctx context.Context, device compute.Device, program *op.Program, inputs []compute.Image) ([]compute.Image, error) {
	const margin, guard = 64, -12345e20
	outputs := hostimage.Allocate(program.Outputs)
	blocks := make([][]float32, len(outputs))
	for i := range outputs {
		size := len(outputs[i].Pix)
		blocks[i] = make([]float32, size+2*margin)
		for j := range blocks[i] {
			blocks[i][j] = guard
		}
		outputs[i].Pix = blocks[i][margin : margin+size]
	}
	if _, err := device.Run(ctx, program, inputs, outputs); err != nil {
		return nil, err
	}
	for i, block := range blocks {
		for j := range margin {
			if block[j] != guard || block[len(block)-1-j] != guard {
				return nil, fmt.Errorf("the device wrote outside output %d", i)
			}
		}
	}
	return outputs, nil
}
