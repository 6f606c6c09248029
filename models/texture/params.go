package texture

import (
	"fmt"
	"math"

	"github.com/bipole/bipole/internal/param"
)

// Params are the paper's parameters, and those of the labelling that follows it.
type Params struct {
	// Regions is the number of labels. With 0 it is found from the image, by Distinct.
	Regions int `param:"regions" range:"0,64" help:"how many textures to label; 0 finds the count"`
	// Distinct is how much two textures must differ to keep their own labels, when Regions is 0.
	Distinct float64 `param:"distinct" range:"0,100" help:"how much textures must differ when the count is found; more gives fewer"`
	// Backscatter says that the image is SAR amplitude or intensity. Its logarithm is taken, in which speckle is as strong everywhere.
	Backscatter bool `param:"backscatter" help:"take the logarithm of the image, as suits SAR"`

	Period     float64 `param:"period" range:"3,64" help:"period of the finest wavelet, in pixels; the others have 2 and 4 times it"`
	Spacing    int     `param:"spacing" range:"0,64" help:"pixels between the membranes' nodes, a power of two; 0 follows the period"`
	Window     float64 `param:"window" range:"0,4" help:"σ of the window that averages a wavelet's modulus, in its periods"`
	Eta        float64 `param:"eta" range:"1e-6,100" help:"constant of the normalisation, η, in standard deviations of the image"`
	Logarithm  bool    `param:"logarithm" help:"hold the membranes to the logarithm of g"`
	Brightness float64 `param:"brightness" range:"0,100" help:"weight of a membrane for brightness; 0 leaves it out"`
	Contrast   float64 `param:"contrast" range:"0,100" help:"weight of a membrane for contrast; 0 leaves it out"`

	Lambda           float64 `param:"lambda" range:"0.5,32" help:"reach of smoothing in space, λ, in nodes"`
	GammaScale       float64 `param:"gamma-scale" range:"0,16" help:"reach of smoothing across scales, γσ, in channels"`
	GammaOrientation float64 `param:"gamma-orientation" range:"0,16" help:"reach of smoothing across orientations, γθ, in channels"`
	Alpha            float64 `param:"alpha" range:"0,1e6" help:"price of a boundary, α; 0 takes it from the image, place by place"`
	Tolerance        float64 `param:"tolerance" range:"0.01,1000" help:"α in local variances of the channels, when alpha is 0"`
	Weigh            bool    `param:"weigh" help:"measure the membranes' stretch in the mixtures of channels that tell this image's textures apart"`
	Gain             float64 `param:"gain" range:"0,1000" help:"scale of g against a given alpha; 0 is 1"`
	Stages           int     `param:"stages" range:"2,100" help:"stages in which κ falls from 1 to 0.1"`
	Close            bool    `param:"close" help:"end with a stage that starts the boundaries afresh from the labels' borders"`
	Competition      float64 `param:"competition" range:"0,1" help:"share of the tension nearby that a node must also overcome to break, which keeps boundaries thin"`
}

// Defaults takes its thresholds from the image.
func Defaults() Params {
	return Params{
		Distinct: 0.55,
		Period:   4, Window: 0.25, Eta: 0.2, Logarithm: true, Brightness: 2, Contrast: 3,
		Lambda: 8, GammaScale: 0.5, GammaOrientation: 0.5, Tolerance: 2.2, Weigh: true, Stages: 10, Competition: 0.3,
	}
}

// Preset returns [Defaults] for "adaptive", or the paper's own model with the values of its Fig. 8:
// "regular" for Vase, Mondrian and Shell, and "granular" for Brodatz and Sierra. The paper leaves Period, Gain, Window and Eta open.
func Preset(name string) (Params, error) {
	p := Defaults()
	switch name {
	case "adaptive":
		return p, nil
	case "regular":
		p.Lambda, p.Alpha, p.GammaScale, p.GammaOrientation = 6, 0.02, 2, 1
		p.Window = 0.5
	case "granular":
		p.Lambda, p.Alpha, p.GammaScale, p.GammaOrientation = 12, 0.005, 4, 4
		p.Period, p.Gain, p.Window, p.Eta = 3, 5.3, 1, 0.3
	default:
		return Params{}, fmt.Errorf("unknown preset %q: choose from adaptive, regular, granular", name)
	}
	p.Logarithm, p.Brightness, p.Contrast, p.Weigh, p.Competition = false, 0, 0, false, 0
	return p, nil
}

// Checked reports a parameter that is out of range, and returns p with its Spacing worked out.
func (p Params) Checked() (Params, error) {
	if err := param.Check(p); err != nil {
		return p, err
	}
	if p.Spacing&(p.Spacing-1) != 0 {
		return p, fmt.Errorf("parameter spacing is %d: it must be a power of two", p.Spacing)
	}
	if p.Spacing == 0 {
		p.Spacing = 1 << int(math.Round(math.Log2(p.Period)))
	}
	if p.Period > 8*float64(p.Spacing) {
		return p, fmt.Errorf("parameter spacing is %d: it must be at least an eighth of the period, %g", p.Spacing, p.Period)
	}
	return p, nil
}
