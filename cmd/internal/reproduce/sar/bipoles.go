package sar

import (
	"context"
	"image"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/stimuli"
)

// noBipoles keeps the feedback loop, with a threshold that no bipole cell reaches.
const noBipoles = "threshold=100"

// saturating stands in, in Fig. 7, for the 1995 model, whose five rounds of feedback drove boundaries to saturation.
// It is not that model, and no control.
var saturating = []string{"loops=5", "feedback-gain=12", "hyperpolarization=0"}

// smallScale runs the small scale alone. It takes the paper's own schedule, so that no short cut gets the bipoles' credit.
func smallScale(ctx context.Context, r *reproduce.Run, amplitude compute.Image, settings ...string) (enhanced, error) {
	return enhance(ctx, r, amplitude, append([]string{"scales=0", "level=1", "exact=true"}, settings...)...)
}

func withAndWithoutBipoles(ctx context.Context, r *reproduce.Run, amplitude compute.Image) (with, without enhanced, err error) {
	if with, err = smallScale(ctx, r, amplitude); err == nil {
		without, err = smallScale(ctx, r, amplitude, noBipoles)
	}
	return with, without, err
}

// completion measures the boundary in the gap of a broken line, and as far beyond its end.
func completion(ctx context.Context, r *reproduce.Run) error {
	const width, height, gap, beyond = 128, 48, 64, 116
	at := func(e enhanced, x int) float64 {
		return floats.Sum(quality.Window(e.stage("boundary", 0), image.Rect(x-1, 21, x+1, 28)))
	}
	contrasts := []float64{0.125, 0.25, 0.5, 1, 2}
	var inGap, pastEnd, ungrouped []float64
	var with, without enhanced
	for _, contrast := range contrasts {
		line := painted(width, height, 1, 1+contrast, image.Rect(16, 23, 60, 26), image.Rect(68, 23, 112, 26))
		var err error
		if with, without, err = withAndWithoutBipoles(ctx, r, line); err != nil {
			return err
		}
		inGap, pastEnd = append(inGap, at(with, gap)), append(pastEnd, at(with, beyond))
		ungrouped = append(ungrouped, at(without, gap))
	}
	completes := func(e enhanced) bool {
		return at(e, gap) > 1.5*at(e, beyond) && at(e, beyond) < 1.1*at(without, beyond)
	}
	const ends = "%.2g in a gap of 8 pixels, and %.2g as far past the end"
	r.Claim("bipole", "Bipoles complete a boundary across a gap, but not beyond a line's end (Fig. 3)", completes(with), ends, at(with, gap), at(with, beyond)).
		Against("without bipoles", completes(without), ends, at(without, gap), at(without, beyond))

	r.Claim("analog", "Completed boundaries keep their sensitivity to contrast, and do not saturate (Fig. 7)", leastGrowth(inGap) > 1.5,
		"each of four doublings of contrast strengthens the completion at least %.2f times", leastGrowth(inGap)).
		Uncontrolled = "the feedback is so weak that it also holds with hyperpolarization=0"
	r.Plot("completion", reproduce.Chart{
		Title: "The boundary of a broken line", XLabel: "the line's contrast", YLabel: "boundary signal",
		Curves: []reproduce.Curve{
			{Name: "in the gap", X: contrasts, Y: inGap}, {Name: "past the end", X: contrasts, Y: pastEnd},
			{Name: "in the gap, without bipoles", X: contrasts, Y: ungrouped},
		},
	})
	return nil
}

func leastGrowth(values []float64) float64 {
	least := math.Inf(1)
	for i, v := range values[1:] {
		least = min(least, v/max(values[i], 1e-12))
	}
	return least
}

// salience sets a long line beside a short dash of the same width and contrast.
func (s *scene) salience(ctx context.Context, r *reproduce.Run) error {
	with, without, err := withAndWithoutBipoles(ctx, r, painted(96, 96, 1, 3, image.Rect(0, 23, 96, 26), image.Rect(45, 71, 51, 74)))
	if err != nil {
		return err
	}
	lead := func(m compute.Image) float64 {
		return floats.Max(quality.Window(m, image.Rect(46, 16, 50, 32))) / floats.Max(quality.Window(m, image.Rect(46, 64, 50, 80)))
	}
	overFlat := func(e enhanced) float64 {
		m := e.stage("boundary", 0)
		return quantiles(m, 0.99)[0] / quality.OverBlocks(m, s.flat, func(samples []float64) float64 { return stat.Mean(samples, nil) })
	}
	before, after, control := lead(with.stage("complex", 0)), lead(with.stage("boundary", 0)), lead(without.stage("boundary", 0))
	const text = "a long line's boundary is %.3f times a short dash's, from %.3f in the complex cells; in the scene, strong boundaries are %.2f times those of flat ground"
	r.Claim("salience", "Grouping lifts coherent boundaries above those that group with nothing (Fig. 6)", after > before, text, after, before, overFlat(s.enhanced)).
		Against("without bipoles", control > before, text, control, before, overFlat(s.ungrouped))
	return nil
}

// gating is Fig. 8: the small scale filled in within complex cells, and within completed boundaries. Bipoles matter
// where boundaries are strong and straight, as on the paper's bridge, and hardly at all in one-look speckle.
func (s *scene) gating(ctx context.Context, r *reproduce.Run) error {
	const side, pitch, looks = 192, 32, 30
	random := rand.New(rand.NewPCG(1, 0))
	girders := stimuli.Paint(side, side, func(_, y float64) float64 {
		amplitude := 1 + random.NormFloat64()/(2*math.Sqrt(looks))
		if row := int(y) % pitch; row >= 16 && row < 19 {
			return 5 * amplitude
		}
		return amplitude
	})
	clarity := func(e enhanced) float64 {
		var step, noise float64
		for top := 0; top < side; top += pitch {
			rows := func(from, to int) []float64 { return quality.Window(e.output, image.Rect(0, top+from, side, top+to)) }
			step, noise = step+stat.Mean(rows(17, 18), nil)-stat.Mean(rows(13, 15), nil), noise+stat.StdDev(rows(0, 7), nil)
		}
		return step / noise
	}
	with, without, err := withAndWithoutBipoles(ctx, r, girders)
	if err != nil {
		return err
	}
	early, err := smallScale(ctx, r, girders, "gate=complex")
	if err != nil {
		return err
	}
	earlyScene, err := enhance(ctx, r, s.amplitude, "scales=0", "gate=complex")
	if err != nil {
		return err
	}
	within, completed := earlyScene.stage("surface", 0), s.stage("surface", 0)
	sheet(r, "fig8-gating", 2, shown("Filled in within complex cells", within), shown("Filled in within completed boundaries", completed))
	better := func(e enhanced) bool { return clarity(e) > 1.05*clarity(early) }
	const text = "edge contrast over noise is %.0f against %.0f on bright lines in 30-look speckle, and %.2f against %.2f on the scene"
	r.Claim("gating", "Completed boundaries give a better surface, by 5%, than complex cells do (Fig. 8)", better(with),
		text, clarity(with), clarity(early), s.clarity(completed), s.clarity(within)).
		Against("without bipoles", better(without), text, clarity(without), clarity(early), s.clarity(s.ungrouped.stage("surface", 0)), s.clarity(within))
	return nil
}

// enlargeBoundaries is Fig. 7: the small scale's boundaries about the place where they are densest.
func (s *scene) enlargeBoundaries(ctx context.Context, r *reproduce.Run) error {
	const side, zoom = 96, 4
	driven, err := enhance(ctx, r, s.amplitude, append([]string{"scales=0"}, saturating...)...)
	if err != nil {
		return err
	}
	boundary := s.stage("boundary", 0)
	size, most := image.Pt(min(side, boundary.Width), min(side, boundary.Height)), 0.0
	var corner image.Point
	for y := 0; y+size.Y <= boundary.Height; y += side / 2 {
		for x := 0; x+size.X <= boundary.Width; x += side / 2 {
			if sum := floats.Sum(quality.Window(boundary, image.Rect(x, y, x+size.X, y+size.Y))); sum > most {
				corner, most = image.Pt(x, y), sum
			}
		}
	}
	enlarged := func(label string, e enhanced) view {
		m := e.stage("boundary", 0)
		return shown(label, stimuli.Paint(zoom*size.X, zoom*size.Y, func(x, y float64) float64 {
			return float64(m.At(corner.X+int(x)/zoom, corner.Y+int(y)/zoom, 0))
		}))
	}
	sheet(r, "fig7-boundaries", 3, enlarged("Saturating feedback, after the 1995 model", driven), enlarged("This model", s.enhanced), enlarged("Without bipoles", s.ungrouped))
	return nil
}
