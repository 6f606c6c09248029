// Package fill is the default despeckler: boundary-gated filling-in of the intensity itself.
package fill

import (
	"fmt"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/internal/boundary"
	"github.com/bipole/bipole/models/internal/looks"
)

// reach is how far a tile must go past the pixels that are kept, on the grid that the network works on.
const reach = 48

// WidestHalo bounds that of every plan.
const WidestHalo = (reach + patchHalo) * looks.WidestBlock

// Unknown stands for a noise level that is to be estimated.
const Unknown = -1

// Params are the method's settings.
type Params struct {
	Quality  string  // the name of a design
	Strength float64 // multiplies the contrast that the speckle is taken to have
	Looks    float64 // 0 to estimate them
	Noise    float64 // the intensity that was subtracted as thermal noise, or Unknown
}

// Defaults suit any scene.
func Defaults() Params { return Params{Quality: boundary.Standard.Name, Strength: 1, Noise: Unknown} }

// Filter is the method, set up for one band. It reads signed intensity over Scale.
type Filter struct {
	looks.Finding
	params       Params
	oversampling looks.Oversampling
	Scale        float64
	waves        []looks.Wave
	jointGain    float64  // in looks, from its companions
	noise        float64  // over Scale
	display      *display // nil for backscatter
}

// For sets the method up for a band that its [Params.Estimator] has measured.
func (p Params) For(survey tile.Survey) *Filter {
	f := &Filter{params: p, Scale: survey.ScaleOf()}
	speckle, known := looks.From(survey.Estimates)
	f.Finding = looks.Choose(speckle, known, p.Looks)
	if survey.Estimates[isDisplay] != 0 {
		f.display = &display{f.Scale}
	}
	f.average(looks.OversamplingFrom(survey.Estimates))
	if survey.Estimates[isRepeated] != 0 && f.oversampling.Widest() == 1 {
		f.params.Strength *= 1.15 // the steps between the blocks pass for fine texture
	}
	var lengths []string
	for _, wave := range looks.WavesFrom(survey.Estimates) {
		f.waves, lengths = append(f.waves, wave), append(lengths, fmt.Sprintf("%.0f", wave.Length()))
		f.Found["wavelength"] = strings.Join(lengths, ",")
	}
	noise := p.Noise
	if noise == Unknown {
		noise = max(survey.Estimates[noiseLevel], 0)
	}
	f.noise = min(noise/f.Scale, 1e4)
	if p.Noise == Unknown && noise > 0 {
		f.Found["noise"] = formatNoise(noise)
	}
	if f.display != nil {
		f.Found["scale"] = "display"
		f.Notices = append(f.Notices, fmt.Sprintf("the 8-bit samples were compressed for display: they are filtered as %d dB of range, "+
			"and the result is no backscatter (--units amplitude takes them as they are)", displayRange))
	}
	return f
}

// average sets the blocks on which the network works.
func (f *Filter) average(o looks.Oversampling) {
	f.oversampling = o
	delete(f.Found, "oversampled")
	if o.Widest() > 1 {
		f.Found["oversampled"] = fmt.Sprint(o.Block[0], "x", o.Block[1])
	}
}

// Halo is how far a tile must reach past the pixels that are kept.
func (f *Filter) Halo() int {
	halo := reach * f.oversampling.Widest()
	for _, wave := range f.waves {
		halo = max(halo, reach*f.oversampling.Widest()/2+int(waveReach*wave.Length()))
	}
	return halo
}

// guidedHalo is Halo for a band that takes other dates or bands into account.
func (f *Filter) guidedHalo() int { return max(f.Halo(), (reach+patchHalo)*f.oversampling.Widest()) }

// Build despeckles a tile, onto the scale that it came in. valid is 1 on data and 0 elsewhere, or nil if all is data.
func (f *Filter) Build(values, valid *op.Image) *op.Image {
	return op.Map(values.Shape, f.encode(f.Intensity(values, valid)))
}

// Intensity is Build, but leaves a picture that was made for display as the intensity that it stands for.
func (f *Filter) Intensity(values, valid *op.Image) op.Expr {
	return f.withoutNoise(f.alone(values, valid).At())
}

// alone fills a tile in by itself, and leaves its noise in it.
func (f *Filter) alone(values, valid *op.Image) *op.Image {
	return f.fill(evidence{speckled: f.speckled(values, valid), valid: valid}, f.Speckle)
}

// speckled is a tile as intensity with its noise put back, so that speckle multiplies it.
func (f *Filter) speckled(values, valid *op.Image) *op.Image {
	speckled := withoutFill(values.At())
	if f.display != nil {
		speckled = f.display.decode(values.At())
	}
	speckled = speckled.Plus(f.noise)
	if valid != nil {
		speckled = speckled.Mul(valid.At())
	}
	return op.Map(values.Shape, speckled)
}

// speckledPatches is speckled for a survey's patches.
func (f *Filter) speckledPatches(patches []compute.Image) []compute.Image {
	return hostimage.MapAll(patches, func(patch compute.Image) compute.Image {
		made, gain := hostimage.New(hostimage.Shape(patch)), 1/f.Scale
		for i, sample := range patch.Pix {
			v := float64(sample) * gain
			if f.display != nil {
				v = f.display.decodeValue(v)
			} else if v <= mostNegative {
				v = 0
			}
			made.Pix[i] = float32(v + f.noise)
		}
		return made
	})
}

// withoutNoise has the only floor, as negative samples have by now been averaged. What speckle is left hides all under it.
func (f *Filter) withoutNoise(filled op.Expr) op.Expr {
	const underNoise = 1.0 / 32
	return filled.Plus(-f.noise).Max(op.K(underNoise * f.noise))
}

func (f *Filter) encode(intensity op.Expr) op.Expr {
	if f.display == nil {
		return intensity
	}
	return f.display.encode(intensity)
}

// mostNegative is, in means of the band, lower than subtracting noise leaves any sample. What lies under it is a fill, and counts as 0.
const mostNegative = -16

func withoutFill(v op.Expr) op.Expr { return op.K(mostNegative).Less(v).Mul(v) }
