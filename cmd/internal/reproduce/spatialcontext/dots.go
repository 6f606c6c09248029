package spatialcontext

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/dots"
)

// leftOrRight is Barlow and Tripathy's task: some dots jump by t or by −t, and the observer says which.
type leftOrRight struct {
	dots      int
	coherence float64
}

const jump, jitter = 8, 1

// observer reports whether it sees a motion to the right.
type observer func(ctx context.Context, task leftOrRight, first, second []r2.Vec) (bool, error)

func seenByIdeal(ctx context.Context, task leftOrRight, first, second []r2.Vec) (bool, error) {
	p := dots.Params{Model: dots.IdealObserver, Noise: jitter, Coherence: task.coherence}
	posterior, err := dots.Posterior(ctx, first, second, []r2.Vec{{X: jump}, {X: -jump}}, p)
	return err == nil && posterior[0] > posterior[1], err
}

// seenBySlowAndSmooth knows nothing of the stimulus, and matches all dots, as in Eq. 20.
func seenBySlowAndSmooth(ctx context.Context, _ leftOrRight, first, second []r2.Vec) (bool, error) {
	result, err := dots.Match(ctx, first, second, dots.Params{Model: dots.SlowAndSmooth, Coherence: 1, FromRest: true, Reach: 2 * stimuli.DotField})
	drift := 0.0
	for _, dot := range result.Dots {
		drift += dot.Velocity.X
	}
	return drift > 0, err
}

// accuracy is the percentage of right answers at each coherence.
func accuracy(ctx context.Context, sees observer, count, trials int, coherences []float64) ([]float64, error) {
	percent := make([]float64, len(coherences))
	for c, coherence := range coherences {
		for trial := range trials {
			velocity := r2.Vec{X: jump * float64(1-2*(trial%2))}
			first, second, _ := stimuli.Kinematogram{Dots: count, Coherence: coherence, Noise: jitter, Velocity: stimuli.Translation(velocity)}.Frames(uint64(trial))
			right, err := sees(ctx, leftOrRight{count, coherence}, first, second)
			if err != nil {
				return nil, err
			}
			if right == (velocity.X > 0) {
				percent[c] += 100 / float64(trials)
			}
		}
	}
	return percent, nil
}

func idealObserver(ctx context.Context, r *reproduce.Run) error {
	const trials, slowTrials = 100, 20
	coherences, counts := []float64{0.05, 0.1, 0.2, 0.4}, []int{20, 40, 160}
	chart := reproduce.Chart{Title: "Left or right", XLabel: "coherence", YLabel: "% correct", YMin: 30, YMax: 100}
	ideal, rises, table := make([][]float64, len(counts)), true, ""
	for n, count := range counts {
		var err error
		if ideal[n], err = accuracy(ctx, seenByIdeal, count, trials, coherences); err != nil {
			return err
		}
		rises = rises && slices.IsSorted(ideal[n]) && ideal[n][3] > ideal[n][0]
		table += fmt.Sprintf("; %d dots %.0f", count, ideal[n])
		chart.Curves = append(chart.Curves, reproduce.Curve{Name: fmt.Sprintf("ideal, %d dots", count), X: coherences, Y: ideal[n]})
	}
	r.Claim("ideal-coherence", "The ideal observer's accuracy rises with coherence (Eq. 19)", rises, "%% correct at coherences %v%s", coherences, table)
	slow, err := accuracy(ctx, seenBySlowAndSmooth, counts[1], slowTrials, coherences)
	if err != nil {
		return err
	}
	r.Claim("ideal-beats-slow-smooth", "Slow-and-smooth, like people, does far worse than the ideal observer",
		stat.Mean(slow, nil) < stat.Mean(ideal[1], nil)-15, "with %d dots it gets %.0f%% correct, against %.0f%%", counts[1], slow, ideal[1])
	chart.Curves = append(chart.Curves, reproduce.Curve{Name: fmt.Sprintf("slow-and-smooth, %d dots", counts[1]), X: coherences, Y: slow})
	r.Plot("dots-accuracy", chart)
	return nil
}

// matched runs a model on several displays. It returns the percentage of coherent dots that are given their own partner, and a panel of the first display.
func matched(ctx context.Context, k stimuli.Kinematogram, p dots.Params, label string) (percent float64, panel func() picture.Panel, err error) {
	const trials = 5
	for trial := range uint64(trials) {
		first, second, truth := k.Frames(trial)
		result, err := dots.Match(ctx, first, second, p)
		if err != nil {
			return 0, nil, err
		}
		for i, a := range truth {
			if result.Dots[i].To == a {
				percent += 100 / float64(trials*len(truth))
			}
		}
		if trial == 0 {
			panel = func() picture.Panel {
				return picture.Panel{Label: label, Image: illustrate.Dots(first, second, result, 280)}
			}
		}
	}
	return percent, panel, nil
}

func correspondence(ctx context.Context, r *reproduce.Run) error {
	display := func(coherence float64, velocity func(int, r2.Vec) r2.Vec) stimuli.Kinematogram {
		return stimuli.Kinematogram{Dots: 60, Coherence: coherence, Noise: 0.3, Velocity: velocity}
	}
	turning := display(1, stimuli.Rotation(0.25))
	layers, faint := display(1, stimuli.Translation(r2.Vec{X: jump}, r2.Vec{X: -jump})), display(0.3, stimuli.Translation(r2.Vec{X: 20, Y: 10}))
	rough := dots.Defaults()
	rough.Reach = 1 // far under the dots' spacing, so that no two share their motion
	var percent []float64
	var panels []func() picture.Panel
	for _, c := range []struct {
		label string
		stimuli.Kinematogram
		dots.Params
	}{
		{"rotation: minimal mapping", turning, dots.Params{Model: dots.MinimalMapping}},
		{"rotation: slow-and-smooth", turning, dots.Defaults()},
		{"two layers", layers, dots.Params{Model: dots.TwoLayers}},
		{"", faint, dots.Params{Model: dots.IdealObserver}},
		{"", layers, dots.Params{Model: dots.IdealObserver}},
		{"", turning, rough},
	} {
		right, panel, err := matched(ctx, c.Kinematogram, c.Params, c.label)
		if err != nil {
			return err
		}
		percent, panels = append(percent, right), append(panels, panel)
	}
	mostlyRight := func(percent float64) (bool, string) {
		return percent > 90, fmt.Sprintf("%.0f%% of the coherent dots are matched rightly", percent)
	}
	reproduce.Controlled(r, "smooth-beats-minimal", "Slow-and-smooth finds correspondences among 60 turning dots that slowness alone misses (Eqs. 20 and 21)",
		percent[1], "without smoothness", percent[5], mostlyRight)
	reproduce.Controlled(r, "transparency", "The layered model separates two transparent motions (Eq. 22)", percent[2], "with one layer", percent[4], mostlyRight)
	holds, measured := mostlyRight(percent[3])
	r.Claim("ideal-em", "EM finds an unknown translation at a coherence of 0.3", holds, "%s", measured).
		Uncontrolled = "the translation is the whole of the model"
	drawPanels(r, "dots-matches", func() []picture.Panel { return []picture.Panel{panels[0](), panels[1](), panels[2]()} })
	return nil
}
