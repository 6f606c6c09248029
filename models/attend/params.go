package attend

import (
	"fmt"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/param"
)

// The front ends, which stand for the retina and V1.
const (
	auto  = "auto"
	lines = "lines" // for displays of one-pixel lines, as in the paper
	edges = "edges" // for everything else
)

// Params holds the constants of the paper's section 3, and those of the stages that it leaves open.
// Lengths are counted in V1 cells.
type Params struct {
	FrontEnd string  `param:"front-end" choices:"auto,lines,edges" help:"lines for one-pixel lines at multiples of 45°, edges for photographs"`
	CellSize int     `param:"cell-size" range:"0,64" help:"edges: pixels to a V1 cell, a power of two; 0 follows the image's size"`
	Contrast float64 `param:"contrast" range:"0.001,1" help:"edges: the share of the strongest edge at which a cell saturates"`

	Field               int     `param:"field" range:"0,512" help:"radius of a PI/PL cell's field; 0 is the whole image"`
	Crowd               float64 `param:"crowd" range:"1,1e12" help:"Eq. 2's greatest sum is scaled down to this"`
	InhibitionRate      float64 `param:"inhibition-rate" range:"0,100" help:"growth of the inhibitory weight ρk in an iteration"`
	InhibitionThreshold float64 `param:"inhibition-threshold" range:"0,100" help:"PI/PL threshold, θinh"`
	TopDown             bool    `param:"top-down" help:"lift the inhibition, δTD"`
	PulvinarThreshold   float64 `param:"pulvinar-threshold" range:"0,4" help:"Pdm threshold, θp"`
	V4Weight            float64 `param:"v4-weight" range:"0,100" help:"weight from V1 to V4, ρv4"`
	V4Threshold         float64 `param:"v4-threshold" range:"0,100" help:"V4 threshold, θv4"`

	Span          int     `param:"span" range:"1,128" help:"least radius of IT's window, nv4"`
	Dominance     float64 `param:"dominance" range:"0,1" help:"the share of V4's activity with which a place wins"`
	Vigilance     float64 `param:"vigilance" range:"0,1" help:"the least match that IT accepts"`
	Iterations    int     `param:"iterations" range:"2,100" help:"how long the inhibition grows"`
	LeastSalience float64 `param:"least-salience" range:"0,1" help:"the share of the first place's salience under which a place is neither listed nor a rival"`
	Places        int     `param:"places" range:"1,10000" help:"the most places to list"`

	// Templates are what IT remembers. With none it remembers the paper's 7x7 objects:
	// line-0, line-45, line-90, line-135, box and diamond.
	Templates []Template
}

// Template is one plane that shows an object on a plain ground, as large as it is in the images.
type Template struct {
	Name  string
	Image compute.Image
}

// Defaults returns the paper's values, where it gives any.
func Defaults() Params {
	return Params{
		FrontEnd: auto, Contrast: 0.5,
		Crowd: 100, InhibitionRate: 0.01, InhibitionThreshold: 0.3, PulvinarThreshold: 0.3,
		V4Weight: 0.3, V4Threshold: 0.3,
		Span: 3, Dominance: 0.75, Vigilance: 0.5, Iterations: 16, LeastSalience: 0.1, Places: 10,
	}
}

func (p Params) check() error {
	if err := param.Check(p); err != nil {
		return err
	}
	if p.CellSize&(p.CellSize-1) != 0 {
		return fmt.Errorf("parameter cell-size is %d: it must be a power of two", p.CellSize)
	}
	if p.FrontEnd == lines && p.CellSize > 1 {
		return fmt.Errorf("parameter cell-size is %d, but the front end for lines has a cell for each pixel", p.CellSize)
	}
	return nil
}

// resolved makes the choices that were left to the image.
func (p Params) resolved(m compute.Image) Params {
	if p.FrontEnd == auto {
		p.FrontEnd = edges
		if p.CellSize <= 1 && isLineDisplay(inkOf(m)) {
			p.FrontEnd = lines
		}
	}
	if p.CellSize == 0 {
		const mostCells, largest = 512 * 512, 64
		p.CellSize = 1
		for p.FrontEnd == edges && p.CellSize < largest && len(m.Pix) > mostCells*p.CellSize*p.CellSize {
			p.CellSize *= 2
		}
	}
	return p
}
