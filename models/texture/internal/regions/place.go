package regions

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
)

const (
	slack          = 3   // nodes that a border may move in a round
	freedom        = 8   // degrees of Student's t
	mostEvidence   = 16  // nats that one node can hold against a label
	neighbourhood  = 1.5 // σ of the neighbours that a node follows, in nodes
	conformity     = 12  // nats for agreeing with all of them
	meanFieldSteps = 5
	// channelShare discounts the channels, whose wavelets overlap those of many other nodes.
	channelShare = 0.3
)

// place moves the borders to where the textures meet. A break is some nodes wide, and the coarse wavelets draw it
// towards the fainter texture. So the nodes beside it choose a side, by their own pixels and their neighbours' choices.
// If a region would vanish, nothing moves.
func place(ctx context.Context, device compute.Device, m Map, e Evidence) (Map, error) {
	labels := compute.NewImage(m.width, m.height, 1)
	for i, label := range m.labels {
		labels.Pix[i] = float32(label)
	}
	var models [2][]density
	for kind, g := range [2]gaussians{e.ofChannels(m.partition), e.ofPixels(m.partition)} {
		for _, region := range g.regions {
			d, err := g.density(region)
			if err != nil {
				return m, err
			}
			models[kind] = append(models[kind], d)
		}
	}
	out, err := hostimage.Evaluate(ctx, device, func(in []*op.Image) []*op.Image {
		surprises := make([]*op.Image, m.count)
		for k := range surprises {
			surprises[k] = op.Map(in[2].Shape, models[0][k].surprise(in[0]).MulAdd(op.K(channelShare), models[1][k].surprise(in[1])))
		}
		return []*op.Image{choose(Join(surprises...), in[2])}
	}, e.Features, e.Pixels, labels)
	if err != nil {
		return m, err
	}
	chosen := make([]int32, len(m.labels))
	for i, label := range m.labels {
		chosen[i] = int32(out[0].Pix[i])
		if label == none {
			chosen[i] = none
		}
	}
	if moved := renumbered(m.width, m.height, chosen, m.count); moved.count == m.count {
		return Map{moved, out[0].Plane(1).Pix}, nil
	}
	return m, nil
}

// density is a region's Gaussian, as a filter that whitens the features.
type density struct {
	whitening []op.Kernel
	centre    []op.Expr
	logSpread float64
}

func (g gaussians) density(region moments) (density, error) {
	lower, logSpread := g.covariance(region, region.size)
	var whitening mat.TriDense
	if err := whitening.InverseTri(lower); err != nil {
		return density{}, fmt.Errorf("the covariance of a texture: %w", err)
	}
	n := len(region.sums)
	d := density{make([]op.Kernel, n), make([]op.Expr, n), logSpread}
	for k := range n {
		mean := 0.0
		for c := range k + 1 {
			d.whitening[k] = append(d.whitening[k], op.Tap{Plane: c, Weight: whitening.At(k, c)})
			mean += whitening.At(k, c) * region.sums[c] / region.size
		}
		d.centre[k] = op.K(mean)
	}
	return d, nil
}

// surprise is the negative log-likelihood of each node's features.
// It has the tails of Student's t, so that a flaw in a texture does not change its label.
func (d density) surprise(features *op.Image) op.Expr {
	white, centre := op.Bank(features, d.whitening), op.Stack(op.Shape{Width: 1, Height: 1, Planes: 1}, d.centre...)
	distance := op.Fold(op.Total, white.Shape, white.At().Sub(centre.At()).Square())
	return distance.At().Times(1.0 / freedom).Plus(1).Log().Times((freedom + float64(white.Planes)) / 2).Plus(d.logSpread)
}

// choose finds the labels of a Potts model by mean field, among the current ones nearby.
// It gives each node's label, and the log odds by which that leads the next.
func choose(surprise, current *op.Image) *op.Image {
	shape := surprise.Shape
	isData := op.K(none).Less(current.At())
	belief := op.Map(shape, current.At().Sub(op.Layer()).Abs().Less(op.K(0.5)))
	nearby := op.K(0).Less(op.BoxMean(belief, slack).At())
	least := op.Fold(op.Least, shape, nearby.Select(surprise.At(), op.K(1e30)))
	local := least.At().Sub(surprise.At()).Clamp(-mostEvidence, 0).Mul(isData)
	evidence := op.Map(shape, nearby.Select(local, op.K(-4*mostEvidence)))
	var odds *op.Image
	for range meanFieldSteps {
		odds = op.Map(shape, op.Blur(belief, neighbourhood).At().MulAdd(op.K(conformity), evidence.At()).Exp())
		belief = op.Map(shape, odds.At().Mul(isData).Div(op.Fold(op.Total, shape, odds.At()).At()))
	}
	best := op.Fold(op.Greatest, shape, odds.At())
	losing := odds.At().Less(best.At())
	found := op.Fold(op.Greatest, shape, losing.Select(op.K(0), op.Layer()), losing.Mul(odds.At()))
	return op.Stack(best.Shape, found.Plane(0), best.At().Log().Sub(found.Plane(1).Max(best.At().Times(1e-6)).Log()))
}

// Join stacks the planes of images of one size.
func Join(images ...*op.Image) *op.Image {
	for len(images) > 1 {
		var joined []*op.Image
		for group := range slices.Chunk(images, op.MaxSources) {
			var planes []op.Expr
			for _, image := range group {
				for p := range image.Planes {
					planes = append(planes, image.Plane(p))
				}
			}
			joined = append(joined, op.Stack(group[0].WithPlanes(1), planes...))
		}
		images = joined
	}
	return images[0]
}
