package despeckle

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/models/internal/fill"
	"github.com/bipole/bipole/models/internal/looks"
)

// Params chooses a filter and sets it up. Start from [Defaults]. A filter ignores the fields that it does not use.
type Params struct {
	// Filter is "fill", "boxcar", "lee", "refined-lee", "lee-sigma", "kuan", "frost", "gamma-map", "median", "sigma" or "geometric".
	// For a stack of dates it is "fill" or [Quegan].
	Filter string `param:"filter" help:"the filter, as --filter"`
	// Looks is the equivalent number of looks. With 0 it is estimated, once for each band.
	Looks float64 `param:"looks" range:"0,1000" help:"equivalent number of looks; 0 estimates it"`
	// Window is the odd side of the window in pixels. With 0 it is 7, but 3 for median and 5 for sigma.
	Window int `param:"window" range:"0,33" help:"odd side of the window; 0 is 7, but 3 for median and 5 for sigma"`

	Quality  string  `param:"quality" choices:"standard,best" help:"fill: standard, or best, which is slower"`
	Strength float64 `param:"strength" range:"0.25,4" help:"fill: multiplies the speckle's assumed contrast; more is smoother"`
	// Noise is the thermal noise that was subtracted from the band: an intensity, dB such as "-24dB", or "auto" or "" to estimate it.
	Noise         string  `param:"noise" help:"fill: thermal noise that was subtracted: auto, an intensity, or dB such as -24dB"`
	Damping       float64 `param:"damping" range:"0,100" help:"frost: how fast weights fall with distance (Orfeo's deramp)"`
	SigmaShare    float64 `param:"sigma-share" range:"0.5,0.99" help:"lee-sigma: the share of speckle within the range, ξ"`
	Deviations    float64 `param:"deviations" range:"0.1,10" help:"sigma: half the range, in standard deviations"`
	Spot          int     `param:"spot" range:"0,100" help:"sigma: with no more pixels in range, take the neighbours' mean"`
	Iterations    int     `param:"iterations" range:"0,10" help:"median, sigma, geometric: passes; 0 is 3, but 1 for sigma"`
	CompressRange bool    `param:"compress-range" help:"median, sigma, geometric: filter S/(mean + S), then undo that"`

	// Joint gives the bands of a file, such as its polarisations, one set of boundaries. It is for "fill", and not for a stack.
	Joint bool
}

// Defaults returns boundary-gated filling-in, with the looks estimated from the scene.
func Defaults() Params {
	own := fill.Defaults()
	return Params{Filter: filters[0].name, Quality: own.Quality, Strength: own.Strength, Noise: "auto", Damping: 0.5, SigmaShare: 0.9, Deviations: 2, Spot: 2}
}

// Filters lists the values of [Params.Filter], the default first.
func Filters() []string {
	names := make([]string, len(filters))
	for i, f := range filters {
		names[i] = f.name
	}
	return names
}

// resolve checks the parameters, finds their filter, and puts its defaults in place of zeros.
func (p Params) resolve() (Params, filter, error) {
	at := slices.Index(Filters(), p.Filter)
	if p.Filter == Quegan {
		return p, filter{}, errNeedsStack
	}
	if at < 0 {
		return p, filter{}, fmt.Errorf("unknown filter %q: choose from %s", p.Filter, strings.Join(Filters(), ", "))
	}
	f := filters[at]
	p.Window, p.Iterations = cmp.Or(p.Window, f.window), cmp.Or(p.Iterations, f.iterations)
	if err := param.Check(p); err != nil {
		return p, f, err
	}
	if p.Joint && f.build != nil {
		return p, f, fmt.Errorf("the filter %s takes one band at a time: --joint is for fill", f.name)
	}
	if _, err := p.noiseLevel(); err != nil {
		return p, f, err
	}
	if p.Looks != 0 && p.Looks < looks.Fewest {
		return p, f, fmt.Errorf("parameter looks is %g: it must be at least %g, or 0 to estimate it", p.Looks, looks.Fewest)
	}
	if f.has("window") && (p.Window < 3 || p.Window%2 == 0) {
		return p, f, fmt.Errorf("parameter window is %d: give the whole side, an odd number from 3", p.Window)
	}
	if f.widest > 0 && p.Window > f.widest {
		return p, f, fmt.Errorf("parameter window is %d: for %s it is at most %d", p.Window, f.name, f.widest)
	}
	return p, f, nil
}

// fill needs parameters that have been resolved.
func (p Params) fill() fill.Params {
	noise, _ := p.noiseLevel()
	return fill.Params{Quality: p.Quality, Strength: p.Strength, Looks: p.Looks, Noise: noise}
}

// noiseLevel is Noise as an intensity. A negative number can only be dB.
func (p Params) noiseLevel() (float64, error) {
	text, inDB := strings.CutSuffix(strings.ToLower(strings.TrimSpace(p.Noise)), "db")
	if !inDB && (text == "" || text == "auto") {
		return fill.Unknown, nil
	}
	level, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if inDB || level < 0 {
		level = math.Pow(10, level/10)
	}
	if usable := err == nil && level <= 1e30; !usable {
		return 0, fmt.Errorf("parameter noise is %q: give auto, an intensity such as 0.004, or dB such as -24dB", p.Noise)
	}
	return level, nil
}

func (p Params) radius() int { return p.Window / 2 }
