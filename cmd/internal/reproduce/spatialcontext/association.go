package spatialcontext

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/contours"
)

const snakeWidth, snakeHeight = 48, 32

// respond gives the activity of each element's own cell. Every element has the same weak evidence.
func respond(ctx context.Context, r *reproduce.Run, elements []stimuli.Element, p contours.Params) ([]float64, error) {
	activity, err := contours.Group(ctx, r.Device, stimuli.Evidence(snakeWidth, snakeHeight, elements, -1), p)
	if err != nil {
		return nil, err
	}
	responses := make([]float64, len(elements))
	for i, e := range elements {
		responses[i] = float64(activity.At(e.X, e.Y, e.Orientation))
	}
	return responses, nil
}

// respondToImage draws the elements as bars, and gives the greatest strength of contour that is found about each.
func respondToImage(ctx context.Context, r *reproduce.Run, elements []stimuli.Element, p contours.Params) (responses []float64, found compute.Image, err error) {
	result, err := contours.Find(ctx, r.Device, stimuli.Bars(snakeWidth, snakeHeight, elements), p)
	if err != nil {
		return nil, found, err
	}
	for _, e := range elements {
		site := image.Rect(e.X, e.Y, e.X+1, e.Y+1)
		about := image.Rectangle{site.Min.Mul(stimuli.BarPitch), site.Max.Mul(stimuli.BarPitch)}
		about = about.Add(image.Pt(int(math.Round(e.DX*stimuli.BarPitch)), int(math.Round(e.DY*stimuli.BarPitch)))).Intersect(image.Rect(0, 0, result.Strength.Width, result.Strength.Height))
		responses = append(responses, slices.Max(quality.Window(result.Strength, about)))
	}
	return responses, result.Strength, nil
}

// salience is the chance that an element of the path responds more than one of the clutter.
func salience(elements []stimuli.Element, responses []float64) float64 {
	var wins, pairs float64
	for i, a := range elements {
		for j, b := range elements {
			if !a.OnPath || b.OnPath {
				continue
			}
			pairs++
			if responses[i] > responses[j] {
				wins++
			} else if responses[i] == responses[j] {
				wins += 0.5
			}
		}
	}
	return wins / pairs
}

func associationField(ctx context.Context, r *reproduce.Run) error {
	snake, scrambled := stimuli.Snake(snakeWidth, snakeHeight, true, 1), stimuli.Snake(snakeWidth, snakeHeight, false, 1)
	standard, gibbs, unconnected := contours.Defaults(), contours.Defaults(), contours.Defaults()
	gibbs.Method, gibbs.Sweeps, unconnected.Excitation, unconnected.Inhibition = contours.Gibbs, 100, 0, 0
	var wins [4]float64
	for i, p := range []contours.Params{standard, gibbs, unconnected, standard} {
		elements := snake
		if i == 3 {
			elements = scrambled
		}
		responses, err := respond(ctx, r, elements, p)
		if err != nil {
			return err
		}
		wins[i] = 100 * salience(elements, responses)
	}
	const standsOut, noField = 85, "without the connections"
	r.Claim("snake", "A snake of aligned elements stands out from clutter with the same local evidence (Eqs. 5 to 7)", min(wins[0], wins[1]) > standsOut,
		"at the default weights it wins %.0f%% of comparisons with the clutter by mean field, and %.0f%% by Gibbs sampling", wins[0], wins[1]).
		Against(noField, wins[2] > standsOut, "it wins %.0f%%", wins[2])
	r.Claim("snake-control", "The same path does not stand out when its elements are turned at random", wins[3] < 70, "it wins %.0f%%", wins[3])

	grouped, with, err := respondToImage(ctx, r, snake, standard)
	if err != nil {
		return err
	}
	detected, without, err := respondToImage(ctx, r, snake, unconnected)
	if err != nil {
		return err
	}
	reproduce.Controlled(r, "snake-image", "The snake also stands out of a picture of its elements, with every parameter at its default",
		grouped, noField, detected, func(responses []float64) (bool, string) {
			wins := 100 * salience(snake, responses)
			return wins > 75, fmt.Sprintf("it wins %.0f%% of comparisons with the clutter", wins)
		})
	drawPanels(r, "snake", func() []picture.Panel {
		return []picture.Panel{
			greyPanel("input", stimuli.Bars(snakeWidth, snakeHeight, snake)),
			{Label: "contours, without the field", Image: illustrate.Boundary(without)},
			{Label: "contours, with it", Image: illustrate.Boundary(with)},
		}
	})
	return nil
}
