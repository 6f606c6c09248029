package fill

import (
	"fmt"
	"maps"
	"math"
	"strconv"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/looks"
)

// The names of the estimates, beside those of the speckle.
const (
	isDisplay  = "display_scale"   // 1 for 8-bit samples that were compressed for display
	isRepeated = "repeated_pixels" // 1 for a scene that was enlarged by repeating them
	noiseLevel = "noise"           // the intensity that was subtracted
)

// Estimator measures a band. The speckle's correlation is estimated even where the looks are given.
func (p Params) Estimator() tile.Estimator {
	name := "fill"
	if p.Noise != Unknown {
		name = fmt.Sprint("fill, noise=", p.Noise)
	}
	return tile.Estimator{Name: name, Patches: looks.Patches, Run: p.estimate}
}

// estimate goes step by step, since each estimate changes how the patches are read for the next.
func (p Params) estimate(sample tile.Sample) tile.Estimates {
	found := tile.Estimates{}
	soFar := tile.Survey{Mean: sample.Mean, Estimates: found}
	if sample.Bytes && looks.Compressed(hostimage.MapAll(sample.Patches, amplitudeOf)) {
		found[isDisplay] = 1
	}
	if looks.Repeated(sample.Patches) {
		found[isRepeated] = 1
	}
	patches := p.For(soFar).speckledPatches(sample.Patches)
	speckle := looks.OversampledEstimates(patches)
	// A picture for display is clipped to its range, whatever its noise.
	if p.Noise == Unknown && found[isDisplay] == 0 {
		level := looks.Noise(looks.OversamplingFrom(speckle).Thin(patches)) * soFar.ScaleOf()
		found[noiseLevel], _ = strconv.ParseFloat(formatNoise(level), 64) // What is printed can then repeat the run.
	}
	if found[noiseLevel] > 0 {
		patches = p.For(soFar).speckledPatches(sample.Patches)
		speckle = looks.OversampledEstimates(patches)
	}
	maps.Copy(found, speckle)
	maps.Copy(found, looks.WaveEstimates(patches))
	if len(sample.Companions) > 0 {
		maps.Copy(found, looks.JointEstimates(append([][]compute.Image{sample.Patches}, sample.Companions...)))
	}
	return found
}

func amplitudeOf(intensity compute.Image) compute.Image {
	return hostimage.Map(intensity, func(v float32) float32 { return float32(math.Sqrt(float64(v))) })
}

func formatNoise(level float64) string { return strconv.FormatFloat(level, 'g', 2, 64) }
