// Package contours finds contours with the association field of Yuille and Kersten
// (Probabilities on Graphs: Undirected Graphs and Spatial Context, 2015, Eqs. 5 to 7).
//
// Every few pixels lies a hypercolumn of eight edge cells and a no-edge cell, which compete.
// Edge cells excite those that continue them smoothly, and inhibit those that lie beside them.
// The cells' mean activities are found by mean field or by Gibbs sampling, and each pixel's
// own contrast is then judged with the lateral input of the hypercolumns about it.
package contours

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/progress"
)

// Orientations is the number of edge cells in a hypercolumn. Cell i prefers i·22.5°, anticlockwise from horizontal as seen on screen.
const Orientations = 8

// Result holds two planes of the input's size, with NaN where that has no data.
type Result struct {
	// Strength is the probability of an edge on contours one pixel wide, and 0 elsewhere.
	Strength compute.Image
	// Orientation is the cells' mean in degrees, from 0 up to 180, and NaN off the contours.
	Orientation compute.Image
}

// faintest is the least strength that is kept.
const faintest = 0.02

// sampledExcitation is the share of Excitation that the sampler gets on an image. It runs to an equilibrium, where
// mean field stops early, and at full weight its contours would by then have grown far past their evidence.
const sampledExcitation = 0.45

// Find traces the contours of a grey image, or of one with planes of red, green and blue. NaN is no-data.
// The scale and offset of the samples do not matter.
func Find(ctx context.Context, device compute.Device, image compute.Image, p Params) (Result, error) {
	if err := errors.Join(p.Check(), hostimage.Check(image)); err != nil {
		return Result{}, err
	}
	if image.Planes != 1 && image.Planes != 3 {
		return Result{}, fmt.Errorf("contours are found in one band or three, not %d", image.Planes)
	}
	if p.Method == Gibbs {
		p.Excitation *= sampledExcitation
	}
	valid, complete := validPixels(image)
	seen, err := hostimage.Evaluate(progress.Part(ctx, 0, 0.4), device, func(in []*op.Image) []*op.Image {
		if complete {
			return p.detect(in[0], nil)
		}
		return p.detect(in[0], in[1])
	}, normalised(image, valid), valid)
	if err != nil {
		return Result{}, err
	}
	products, ridges, evidence := seen[0], seen[1], seen[2]
	activity, err := p.settle(progress.Part(ctx, 0.4, 0.8), device, evidence)
	if err != nil {
		return Result{}, err
	}
	pixels, err := hostimage.Evaluate(progress.Part(ctx, 0.8, 1), device, func(in []*op.Image) []*op.Image {
		return []*op.Image{p.inContext(op.Bank(in[0], normalKernels()), in[1])}
	}, products, activity)
	if err != nil {
		return Result{}, err
	}
	result := trace(pixels[0], ridges)
	hostimage.ApplyMask(result.Strength, valid)
	return result, nil
}

// Group runs the association field on the caller's own evidence: a hypercolumn to each sample, and for each of
// the [Orientations] a plane of the log-likelihood ratio of such an edge to none, with NaN for no-data.
// It returns each cell's mean activity. For one seed, Gibbs sampling gives the same bits on every backend. The parameters from Scale on play no part.
func Group(ctx context.Context, device compute.Device, evidence compute.Image, p Params) (compute.Image, error) {
	if err := errors.Join(p.Check(), hostimage.Check(evidence)); err != nil {
		return compute.Image{}, err
	}
	if evidence.Planes != Orientations {
		return compute.Image{}, fmt.Errorf("the evidence has %d planes, not %d", evidence.Planes, Orientations)
	}
	valid, _ := validPixels(evidence)
	bounded := mapValid(evidence, valid, absent, func(v float32) float32 { return min(max(v, absent), -absent) })
	activity, err := p.settle(ctx, device, bounded)
	if err != nil {
		return compute.Image{}, err
	}
	hostimage.ApplyMask(activity, valid)
	return activity, nil
}

// validPixels is 1 where every plane has data.
func validPixels(m compute.Image) (valid compute.Image, complete bool) {
	valid, complete = compute.NewImage(m.Width, m.Height, 1), true
	for i := range valid.Pix {
		valid.Pix[i] = 1
	}
	for plane := range m.Planes {
		for i, v := range m.Plane(plane).Pix {
			if !hostimage.Finite(v) {
				valid.Pix[i], complete = 0, false
			}
		}
	}
	return valid, complete
}

func mapValid(m, valid compute.Image, elsewhere float32, convert func(float32) float32) compute.Image {
	mapped := hostimage.New(hostimage.Shape(m))
	for plane := range m.Planes {
		to := mapped.Plane(plane).Pix
		for i, v := range m.Plane(plane).Pix {
			to[i] = elsewhere
			if valid.Pix[i] != 0 {
				to[i] = convert(v)
			}
		}
	}
	return mapped
}

// normalised brings nearly all samples into [0, 1], and keeps the rest near.
func normalised(image, valid compute.Image) compute.Image {
	const farthest = 4
	span, gain := hostimage.RobustSpan(image.Pix), 0.0
	if span.High > span.Low {
		gain = 1 / (float64(span.High) - float64(span.Low))
	}
	return mapValid(image, valid, 0, func(v float32) float32 {
		return float32(min(max((float64(v)-float64(span.Low))*gain, -farthest), 1+farthest))
	})
}

// trace reads the hypercolumns out along the ridges.
func trace(activity, ridges compute.Image) Result {
	result, pixels := Result{hostimage.New(hostimage.Shape(ridges)), hostimage.New(hostimage.Shape(ridges))}, len(ridges.Pix)
	var doubled [Orientations]complex128 // orientations repeat after 180°, so they are averaged at twice their angles
	for cell := range doubled {
		doubled[cell] = cmplx.Rect(1, 2*angle(cell))
	}
	for i, ridge := range ridges.Pix {
		result.Orientation.Pix[i] = float32(math.NaN())
		if ridge == 0 {
			continue
		}
		var total float32
		var vote complex128
		for cell, direction := range doubled {
			q := activity.Pix[cell*pixels+i]
			total, vote = total+q, vote+complex(float64(q), 0)*direction
		}
		if total >= faintest {
			degrees := float32(cmplx.Phase(vote)*90/math.Pi + 180)
			result.Strength.Pix[i], result.Orientation.Pix[i] = min(total, 1), float32(math.Mod(float64(degrees), 180))
		}
	}
	return result
}
