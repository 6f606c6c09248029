package texture

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vision/membrane"
	"github.com/bipole/bipole/models/texture/internal/regions"
)

// variation splits the joined channels into what changes within a texture, and what changes between textures.
func variation(channels, valid *op.Image) (within, between *op.Image) {
	const grain, patch = 2, 6 // in nodes
	between = meanOfData(channels, valid, patch)
	return op.Map(channels.Shape, meanOfData(channels, valid, grain).At().Sub(between.At())), between
}

// fitMetric finds the mixtures of channels that tell the image's textures apart. Each is in units of its variation
// within a texture, and fades out if it varies little more between them. Without that, a faint border is lost
// in the sum of the other channels' noise.
func (p Params) fitMetric(within, between, valid compute.Image) (membrane.Metric, error) {
	// Every direction gets a share of the mean variance, and a least one for images without noise.
	const ridge, leastVariance = 0.05, 0.002
	// A mixture fades where it varies less than this many times more between textures, and is dropped under the least weight.
	const telling, leastWeight = 5, 0.15
	n := within.Planes
	noise, signal := p.covariance(within, valid), p.covariance(between, valid)
	variance := mat.Trace(noise)/float64(n) + leastVariance*p.unit()*p.unit()
	for c := range n {
		noise.SetSym(c, c, noise.At(c, c)+ridge*variance+leastVariance*p.unit()*p.unit())
	}
	if p.Backscatter { // see withLevel
		for c := range n {
			signal.SetSym(c, regions.BrightnessPlane, 0)
			if c != regions.BrightnessPlane {
				noise.SetSym(c, regions.BrightnessPlane, 0)
			}
		}
	}
	var whitening mat.SymDense
	if err := whitening.PowPSD(noise, -0.5); err != nil {
		return nil, err
	}
	var ratio, directions, mixtures mat.Dense
	ratio.Product(&whitening, signal, &whitening)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, ratio.RawMatrix().Data), true) {
		return nil, errors.New("the channels' covariance has no eigenvectors")
	}
	eigen.VectorsTo(&directions)
	mixtures.Mul(directions.T(), &whitening)

	var metric membrane.Metric
	ratios := eigen.Values(nil) // rising
	for k, r := range ratios {
		// In an image of one texture nothing is telling. Then all mixtures stay, or one's noise would break the membranes.
		weight := r / math.Hypot(r, min(telling, ratios[n-1]/4)+1e-9)
		if weight < leastWeight && k < n-1 {
			continue
		}
		var kernel op.Kernel
		for c := range n {
			kernel = append(kernel, op.Tap{Plane: c, Weight: 2 * math.Sqrt(variance) * weight * mixtures.At(k, c)})
		}
		metric = append(metric, kernel)
	}
	return metric, nil
}

// covariance is that of a sample of the nodes. The tone is taken at its default weights, or the metric would undo the user's.
func (p Params) covariance(m, valid compute.Image) *mat.SymDense {
	const mostSamples = 8192
	var nodes []int
	for i, v := range valid.Pix {
		if v != 0 {
			nodes = append(nodes, i)
		}
	}
	gains := map[int]float64{}
	for c, weights := range [2][2]float64{{p.Brightness, Defaults().Brightness}, {p.Contrast, Defaults().Contrast}} {
		if weights[0] > 0 {
			gains[regions.BrightnessPlane+c] = weights[1] / weights[0]
		}
	}
	count, covariance := min(len(nodes), mostSamples), mat.NewSymDense(m.Planes, nil)
	if count < 2 {
		return covariance
	}
	samples := mat.NewDense(count, m.Planes, nil)
	for c := range m.Planes {
		plane, gain := m.Plane(c).Pix, cmp.Or(gains[c], 1)
		for s := range count {
			samples.Set(s, c, gain*float64(plane[nodes[s*len(nodes)/count]]))
		}
	}
	stat.CovarianceMatrix(covariance, samples, nil)
	return covariance
}
