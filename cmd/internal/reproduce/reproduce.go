// Package reproduce puts the papers' claims to the product's own models, and draws the papers' figures.
//
// Each paper has a sub-package that calls [Register] in its init, and that cmd/bipole/reproduce.go imports:
//
//	func init() { reproduce.Register("attention", reproduce.Part{Name: "pop-out", Run: popOut}) }
//
//	func popOut(ctx context.Context, r *reproduce.Run) error {
//		result, err := attend.Run(ctx, r.Device, ...)
//		r.Claim("two-iterations", "The odd line is recognised within two iterations (Fig. 6)", n <= 2, "%d iterations", n).
//			Against("without inhibition", m <= 2, "%d iterations", m)
//		r.Plot("fig6-response", reproduce.Chart{...})
//		return nil
//	}
//
// Its test calls reproducetest.Assert(t, "attention").
package reproduce

import (
	"context"
	"fmt"
	"image"
	"maps"
	"slices"
	"strings"

	"github.com/bipole/bipole/compute"
)

// Part is one experiment of a paper.
type Part struct {
	Name string
	// UsesInput says that the part works on the user's image, if there is one.
	UsesInput bool
	Run       func(ctx context.Context, r *Run) error
}

// Paper is all that is reproduced of one paper.
type Paper struct {
	Name  string
	Parts []Part
}

var registered = map[string][]Part{}

// Register adds parts to a paper. Several files may add to the same one.
func Register(paper string, parts ...Part) { registered[paper] = append(registered[paper], parts...) }

// Names lists the papers in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(registered)) }

// Find returns the paper of that name.
func Find(name string) (Paper, error) {
	parts, ok := registered[name]
	if !ok {
		return Paper{}, fmt.Errorf("unknown paper %q: choose from %s", name, strings.Join(Names(), ", "))
	}
	return Paper{name, parts}, nil
}

// Claim is a statement of a paper, and what was measured of it.
type Claim struct {
	ID        string `json:"id"` // unique in its paper
	Statement string `json:"statement"`
	Measured  string `json:"measured"`
	Holds     bool   `json:"holds"`
	Control   string `json:"control,omitempty"` // what was measured with the claim's mechanism off
	Erratum   string `json:"erratum,omitempty"` // why the paper's own statement is wrong
	// Uncontrolled is why a claim about a mechanism has no control.
	Uncontrolled string `json:"uncontrolled,omitempty"`
}

// Against adds a control: the same test with the mechanism off, and nothing else changed.
// If that passes too, the claim does not hold.
func (c *Claim) Against(control string, passes bool, measured string, args ...any) {
	c.Control = control + ": " + fmt.Sprintf(measured, args...)
	if passes {
		c.Control, c.Holds = c.Control+", which passes too", false
	}
}

// Figure is a picture that has not been drawn yet.
type Figure struct {
	Name string // unique in its paper; its file is PAPER-NAME.png
	Draw func() (image.Image, error)
}

// Run is what a part is given, and what it records.
type Run struct {
	Device compute.Device
	// Input is the user's image: one plane, amplitude if it is backscatter, NaN for no-data.
	// It is nil when the part is to generate its own.
	Input *compute.Image

	Claims  []Claim
	Figures []Figure
}

// Claim records a statement of the paper, whether it holds, and the measured value in the manner of Printf.
// The result may be amended until the next claim is made.
func (r *Run) Claim(id, statement string, holds bool, measured string, args ...any) *Claim {
	r.Claims = append(r.Claims, Claim{ID: id, Statement: statement, Measured: fmt.Sprintf(measured, args...), Holds: holds})
	return &r.Claims[len(r.Claims)-1]
}

// Controlled puts a result and its control, which was made with a mechanism off, to one test, and records the claim.
func Controlled[T any](r *Run, id, statement string, result T, off string, control T, test func(T) (passes bool, measured string)) {
	holds, measured := test(result)
	passes, without := test(control)
	r.Claim(id, statement, holds, "%s", measured).Against(off, passes, "%s", without)
}

// Draw records a figure. draw is called after the part has returned, and only if the figure is wanted.
func (r *Run) Draw(name string, draw func() (image.Image, error)) {
	r.Figures = append(r.Figures, Figure{name, draw})
}

// Run runs the paper's parts in order. input may be nil.
func (p Paper) Run(ctx context.Context, device compute.Device, input *compute.Image) (*Run, error) {
	r := &Run{Device: device, Input: input}
	for _, part := range p.Parts {
		err := ctx.Err()
		if err == nil {
			err = part.Run(ctx, r)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, %s: %w", p.Name, part.Name, err)
		}
	}
	return r, nil
}

// UsesInput reports whether any part works on the user's image.
func (p Paper) UsesInput() bool {
	return slices.ContainsFunc(p.Parts, func(part Part) bool { return part.UsesInput })
}
