package contours

import (
	"cmp"
	"fmt"
	"math"

	"github.com/bipole/bipole/internal/param"
)

// The values of Params.Method.
const (
	MeanField = "mean-field"
	Gibbs     = "gibbs"
)

// Params holds the constants of Eqs. 5 to 7, the way of inference, and the edge detector.
// The connections' lengths are in hypercolumns.
type Params struct {
	Reach           int     `param:"reach" range:"1,8" help:"length of the longest connection, in hypercolumns"`
	Excitation      float64 `param:"excitation" range:"0,10" help:"weight of connections along an edge, K̂1"`
	TurnTolerance   float64 `param:"turn-tolerance" range:"0.01,100" help:"fall of excitation with the change of orientation, K1"`
	ExcitationRange float64 `param:"excitation-range" range:"0.1,1000" help:"fall of excitation with distance, K2"`
	AxisTolerance   float64 `param:"axis-tolerance" range:"0.01,100" help:"fall of excitation away from the edge's axis, K3"`
	Inhibition      float64 `param:"inhibition" range:"0,10" help:"weight of connections across an edge, K̂2"`
	InhibitionRange float64 `param:"inhibition-range" range:"0.1,1000" help:"fall of inhibition with distance, K4"`
	// Exclusion of 0 stands for the limit K̂0 → ∞, in which exactly one cell of each hypercolumn is on.
	Exclusion float64 `param:"exclusion" range:"0,100" help:"cost K̂0 of other than one active cell; 0 allows only one"`

	Method string `param:"method" choices:"mean-field,gibbs" help:"mean-field or gibbs"`
	Sweeps int    `param:"sweeps" range:"0,1000" help:"updates of every cell; 0 is 2 for mean-field and 24 for gibbs"`
	Seed   int    `param:"seed" range:"0,2147483647" help:"seed of the Gibbs sampler"`

	Scale       float64 `param:"scale" range:"0.5,12" help:"σ of the edge detector"`
	Spacing     int     `param:"spacing" range:"0,32" help:"pixels between hypercolumns, a power of two; 0 follows the scale"`
	Threshold   float64 `param:"threshold" range:"0.01,100" help:"contrast at which one cell is as likely as no edge"`
	Gain        float64 `param:"gain" range:"0.1,20" help:"log odds for each factor e of contrast"`
	ColourGain  float64 `param:"colour-gain" range:"0,100" help:"weight of a change of hue, against one of brightness"`
	TextureGain float64 `param:"texture-gain" range:"0,100" help:"weight of a change in the amount of fine detail"`
}

// Defaults returns mean field, with values that suit photographs some hundreds of pixels across.
func Defaults() Params {
	return Params{
		Reach: 6, Excitation: 1.2, TurnTolerance: 1.6, ExcitationRange: 7.5, AxisTolerance: 0.13,
		Inhibition: 0.14, InhibitionRange: 3.5,
		Method: MeanField, Seed: 1,
		Scale: 1.5, Threshold: 4, Gain: 2.3, ColourGain: 2.5, TextureGain: 1.7,
	}
}

// maxGibbsSteps bounds the size of a program, which has a step for each phase of each sweep.
const maxGibbsSteps = 10000

// Check reports a parameter that is out of range.
func (p Params) Check() error {
	if err := param.Check(p); err != nil {
		return err
	}
	if p.Spacing&(p.Spacing-1) != 0 {
		return fmt.Errorf("parameter spacing is %d: it must be a power of two", p.Spacing)
	}
	if most := maxGibbsSteps / ((p.Reach + 1) * (p.Reach + 1)); p.Method == Gibbs && p.Sweeps > most {
		return fmt.Errorf("parameter sweeps is %d: with a reach of %d, gibbs takes at most %d", p.Sweeps, p.Reach, most)
	}
	return nil
}

// spacing is by default about the width of the detector's answer to an edge.
func (p Params) spacing() int {
	return cmp.Or(p.Spacing, 1<<int(math.Round(math.Log2(2.5*p.Scale))))
}

func (p Params) sweeps() int {
	switch {
	case p.Sweeps > 0:
		return p.Sweeps
	case p.Method == Gibbs:
		return 24
	}
	return 2
}
