// Package attention reproduces Enke (1997), "A Biologically Inspired Connectionist Architecture
// for Directing Attention to Salient Visual Field Objects".
package attention

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/glyph"
	"github.com/bipole/bipole/models/attend"
)

func init() {
	reproduce.Register("attention",
		reproduce.Part{Name: "pop-out", Run: popOut},
		reproduce.Part{Name: "sizes", Run: sizes},
		reproduce.Part{Name: "controls", Run: controls},
		reproduce.Part{Name: "bent pin", Run: bentPin})
}

// The paper's field is 40x40, which holds 16 objects. The odd one is in this column and row.
const field, objects, oddColumn, oddRow = 40, 16, 2, 1

func array(crowd, odd glyph.Glyph, size int) compute.Image {
	return stimuli.SearchArray(field, field, crowd, odd, oddColumn, oddRow, size)
}

const noPulvinar = "without the pulvinar's inhibition"

// withControl runs the network, and runs it again with its inhibition off.
func withControl(ctx context.Context, r *reproduce.Run, input compute.Image) (result, control attend.Result, err error) {
	p := attend.Defaults()
	if result, err = attend.Find(ctx, r.Device, input, p); err == nil {
		p.InhibitionRate = 0
		control, err = attend.Find(ctx, r.Device, input, p)
	}
	return result, control, err
}

func first(result attend.Result) attend.Place {
	if len(result.Places) == 0 {
		return attend.Place{Object: "nothing"}
	}
	return result.Places[0]
}

func isOdd(x, y int) bool {
	return x/stimuli.SearchPitch == oddColumn && y/stimuli.SearchPitch == oddRow
}

// firing is 1 where a cell of any plane has at least the given value.
func firing(cells compute.Image, least float32) compute.Image {
	m := compute.NewImage(cells.Width, cells.Height, 1)
	for i, v := range cells.Pix {
		if v >= least {
			m.Pix[i%len(m.Pix)] = 1
		}
	}
	return m
}

// answered counts the objects of the array at which some cell fires in iteration t, and says if the odd one is among them.
func answered(counts compute.Image, t float32) (count int, odd bool) {
	seen := map[image.Point]bool{}
	for i, v := range firing(counts, t).Pix {
		if v > 0 {
			seen[image.Pt(i%field, i/field).Div(stimuli.SearchPitch)] = true
		}
	}
	return len(seen), seen[image.Pt(oddColumn, oddRow)]
}

func panel(label string, m compute.Image) picture.Panel {
	return picture.Panel{Label: label, Image: picture.Stretch{High: 1}.Image(m.Pix, m.Width, m.Height)}
}

func sheet(r *reproduce.Run, name string, columns int, panels ...picture.Panel) {
	r.Draw(name, func() (image.Image, error) { return picture.Sheet(columns, panels...), nil })
}

func popOut(ctx context.Context, r *reproduce.Run) error {
	input := array(glyph.Line90, glyph.Line135, 7)
	result, control, err := withControl(ctx, r, input)
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "two-iterations", "The 135° line among verticals is attended and recognised within two iterations (Fig. 3)",
		result, noPulvinar, control, func(got attend.Result) (bool, string) {
			found := first(got)
			if got.Iteration == 0 {
				return false, "no place wins"
			}
			return isOdd(int(found.X), int(found.Y)) && found.Object == glyph.Line135.Name && got.Iteration <= 2,
				fmt.Sprintf("%s at (%.0f, %.0f) in iteration %d", found.Object, found.X, found.Y, got.Iteration)
		})
	narrows := func(counts compute.Image, from int) (bool, string) {
		before, _ := answered(counts, 1)
		after, odd := answered(counts, 2)
		return before == from && after == 1 && odd, fmt.Sprintf("they answer to %d of %d lines, then to %d", before, objects, after)
	}
	reproduce.Controlled(r, "pdm-target", "Only the target's Pdm cells fire, in both iterations",
		result, noPulvinar, control, func(got attend.Result) (bool, string) { return narrows(got.Pulvinar, 1) })
	reproduce.Controlled(r, "v4-gated", "V4's cells answer to everything in the first iteration, and only to the target in the second",
		result, noPulvinar, control, func(got attend.Result) (bool, string) { return narrows(got.V4, objects) })

	sheet(r, "fig3-pop-out", 4,
		panel("input", input), panel("V1, 90 degrees", result.V1.Plane(2)), panel("Pdm (1)", firing(result.Pulvinar, 1)), panel("V4 (1)", firing(result.V4, 1)),
		picture.Panel{}, panel("V1, 135 degrees", result.V1.Plane(3)), panel("Pdm (2)", firing(result.Pulvinar, 2)), panel("V4 (2)", firing(result.V4, 2)))
	return nil
}

func sizes(ctx context.Context, r *reproduce.Run) error {
	var panels []picture.Panel
	for _, size := range []int{5, 7, 9} {
		glyphs, right, worst := glyph.All(), 0, 1.0
		for _, target := range glyphs {
			crowd := glyph.Line90
			if target.Name == glyph.Line90.Name || target.Name == glyph.Box.Name {
				crowd = glyph.Diamond // a crowd that shares an orientation would silence part of the target
			}
			input := array(crowd, target, size)
			result, err := attend.Find(ctx, r.Device, input, attend.Defaults())
			if err != nil {
				return err
			}
			found := first(result)
			worst = min(worst, found.Match)
			if found.Object == target.Name && result.Iteration > 0 {
				right++
			}
			panels = append(panels, panel(fmt.Sprintf("%dx%d: %s, %.2f", size, size, found.Object, found.Match), input))
		}
		r.Claim(fmt.Sprint("size-", size), fmt.Sprintf("Lines, boxes and diamonds of %dx%d match the 7x7 memories (section 3)", size, size),
			right == len(glyphs), "%d of %d named rightly; the least match is %.2f", right, len(glyphs), worst)
	}
	sheet(r, "sizes", len(glyph.All()), panels...)
	return nil
}

func controls(ctx context.Context, r *reproduce.Run) error {
	p, uniform, odd := attend.Defaults(), array(glyph.Line90, glyph.Line90, 7), array(glyph.Line90, glyph.Line135, 7)
	plain, control, err := withControl(ctx, r, uniform)
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "uniform", "Nothing stands out of a uniform display", plain, noPulvinar, control, func(got attend.Result) (bool, string) {
		return got.Iteration == 0 && len(got.Places) == 0, fmt.Sprintf("%d places stand out", len(got.Places))
	})

	inhibited, err := attend.Find(ctx, r.Device, odd, p)
	if err != nil {
		return err
	}
	p.TopDown = true
	lifted, err := attend.Find(ctx, r.Device, odd, p)
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "top-down", "The top-down signal lifts the inhibition (Eq. 3)", lifted, "without the signal", inhibited, func(got attend.Result) (bool, string) {
		count, _ := answered(got.Pulvinar, float32(p.Iterations))
		return count == objects && got.Iteration == 0, fmt.Sprintf("after %d iterations the Pdm cells answer to %d of %d lines", p.Iterations, count, objects)
	})
	sheet(r, "controls", 4, panel("uniform", uniform), panel("its Pdm (1)", firing(plain.Pulvinar, 1)),
		panel("one odd line", odd), panel("its Pdm (2), top-down", firing(lifted.Pulvinar, 2)))
	return nil
}

func bentPin(ctx context.Context, r *reproduce.Run) error {
	connector := stimuli.Connector{Width: 480, Height: 160, Pins: 12, Bent: 7, Lean: 12, Seed: 1}
	input := connector.Photograph()
	result, control, err := withControl(ctx, r, input)
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "bent-pin", "The network can find a bent connector pin (section 4)", result, noPulvinar, control, func(got attend.Result) (bool, string) {
		x, y := connector.Middle()
		off := math.Hypot(first(got).X-x, first(got).Y-y)
		return off < 10 && got.Iteration > 0, fmt.Sprintf("the first place of %d is %.1f pixels from the middle of a pin at %g°, and reads %.0f°",
			len(got.Places), off, 90-connector.Lean, first(got).Orientation)
	})
	salience := picture.FullStretch(result.Salience.Pix).Image(result.Salience.Pix, input.Width, input.Height)
	sheet(r, "bent-pin", 1, picture.Panel{Label: "the first place", Image: illustrate.Places(input, first(result).Bounds)}, picture.Panel{Label: "salience", Image: salience})
	return nil
}
