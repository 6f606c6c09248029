package main

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/pointfile"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/models/dots"
)

func dotsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dots A.csv B.csv",
		Short: "Find which dot went where between two frames",
		Long: "Find the long-range motion between two frames of like dots, each a file of at most " + strconv.Itoa(dots.MaxDots) + " x,y rows.\n\n" +
			"The result has a row of x,y,to,to_x,to_y,p,vx,vy,layer for each dot of A. to is its partner's place in B, from 0,\n" +
			"or -1 for none, and p is the probability of that. vx,vy is the model's velocity there.",
		Example: "  bipole dots a.csv b.csv -o motion.csv --picture motion.png\n" +
			"  bipole dots a.csv b.csv --model layers --json\n" +
			"  bipole dots a.csv b.csv --model ideal --velocity 5,0 --velocity -5,0",
		Args: exactArgs(2),
	}
	params, files := dots.Defaults(), &imageFiles{writeFlags: &writeFlags{}, cmd: cmd}
	cmd.Flags().StringVarP(&files.output, "output", "o", "", "the CSV `file` to write, or a folder for it (default: standard output)")
	cmd.Flags().BoolVar(&files.overwrite, "overwrite", false, "replace outputs that exist")
	cliflag.Choice(cmd, &params.Model, "model", "what is assumed of the motion", dots.SlowAndSmooth, dots.MinimalMapping, dots.IdealObserver, dots.TwoLayers)
	choices := cmd.Flags().StringArray("velocity", nil, "ask the ideal observer how probable the velocity `x,y` is among those given")
	picturePath := cmd.Flags().String("picture", "", "also draw the matches in this PNG `file`")
	set, asJSON := addSetFlag(cmd, params), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		velocities, err := parseVelocities(*choices)
		if err := firstUsageError(err, set.apply(&params), checkExtraOutput(*picturePath, ".png")); err != nil {
			return err
		}
		if velocities != nil && params.Model != dots.IdealObserver {
			return usagef("--velocity needs --model %s", dots.IdealObserver)
		}
		if err := checkDotsParams(params); err != nil {
			return err
		}
		output := ""
		if files.output != "" {
			if output, err = files.outputFor(args[0], ".csv"); err != nil {
				return err
			}
		}
		var frames [2][]r2.Vec
		for i, path := range args {
			if frames[i], err = pointfile.Read(path, dots.MaxDots, warner(cmd)); err != nil {
				return err
			}
		}
		files.protect(args...)
		if err := files.claim(output, *picturePath); err != nil {
			return err
		}

		result, err := dots.Match(cmd.Context(), frames[0], frames[1], params)
		var posterior []float64
		if err == nil && velocities != nil {
			posterior, err = dots.Posterior(cmd.Context(), frames[0], frames[1], velocities, params)
		}
		if err != nil {
			return fmt.Errorf("%s and %s: %w", args[0], args[1], err)
		}
		if *picturePath != "" {
			if err := picture.SavePNG(*picturePath, illustrate.Dots(frames[0], frames[1], result, 800)); err != nil {
				return err
			}
		}
		report := newDotsReport(params.Model, frames[0], result, velocities, posterior)
		report.tell(cmd)
		switch {
		case output != "":
			err = outfile.WriteFile(output, report.table(frames[1]))
		case !*asJSON:
			_, err = cmd.OutOrStdout().Write(report.table(frames[1]))
		}
		if err != nil {
			return err
		}
		files.announce(output, "dots: %d", len(report.Dots))
		if !*asJSON {
			return nil
		}
		return printJSON(cmd, report)
	}
	return cmd
}

// checkDotsParams refuses a setting that belongs to another model.
func checkDotsParams(p dots.Params) error {
	switch {
	case p.Model != dots.SlowAndSmooth && (p.Speed != 0 || p.Reach != 0 || p.FromRest):
		return usagef("speed, reach and from-rest need --model %s", dots.SlowAndSmooth)
	case p.Model != dots.TwoLayers && p.Opposed:
		return usagef("opposed needs --model %s", dots.TwoLayers)
	}
	return nil
}

func parseVelocities(texts []string) (velocities []r2.Vec, err error) {
	for _, text := range texts {
		left, right, _ := strings.Cut(text, ",")
		x, errX := strconv.ParseFloat(strings.TrimSpace(left), 64)
		y, errY := strconv.ParseFloat(strings.TrimSpace(right), 64)
		if errX != nil || errY != nil || math.IsNaN(x+y) || math.IsInf(x+y, 0) {
			return nil, fmt.Errorf("--velocity is %q: give two numbers, such as 5,0", text)
		}
		velocities = append(velocities, r2.Vec{X: x, Y: y})
	}
	if len(velocities) == 1 {
		return nil, fmt.Errorf("give --velocity at least twice, for the choices to compare")
	}
	return velocities, nil
}

// dotsReport is the JSON of the dots command.
type dotsReport struct {
	Model        string         `json:"model"`
	Matched      int            `json:"matched"`
	Coherence    float64        `json:"coherence"`
	Noise        float64        `json:"noise"`
	Translations []dotsVelocity `json:"translations,omitempty"`
	Posterior    []dotsChoice   `json:"posterior,omitempty"`
	Dots         []dotsRow      `json:"dots"`
}

type dotsVelocity struct {
	X float64 `json:"vx"`
	Y float64 `json:"vy"`
}

type dotsChoice struct {
	dotsVelocity
	P float64 `json:"p"`
}

type dotsRow struct {
	FromX float64 `json:"x"`
	FromY float64 `json:"y"`
	To    int     `json:"to"`
	P     float64 `json:"p"`
	dotsVelocity
	Layer int `json:"layer"`
}

func newDotsReport(model string, first []r2.Vec, result dots.Result, velocities []r2.Vec, posterior []float64) dotsReport {
	r := dotsReport{Model: model, Coherence: result.Coherence, Noise: result.Noise}
	for _, v := range result.Translations {
		r.Translations = append(r.Translations, dotsVelocity(v))
	}
	for i, p := range posterior {
		r.Posterior = append(r.Posterior, dotsChoice{dotsVelocity(velocities[i]), p})
	}
	for i, dot := range result.Dots {
		r.Dots = append(r.Dots, dotsRow{first[i].X, first[i].Y, dot.To, dot.Probability, dotsVelocity(dot.Velocity), dot.Layer})
		if dot.To != dots.Unmatched {
			r.Matched++
		}
	}
	return r
}

func (r dotsReport) tell(cmd *cobra.Command) {
	say(cmd, "%s: %d of %d dots have a partner", r.Model, r.Matched, len(r.Dots))
	for layer, v := range r.Translations {
		say(cmd, "layer %d moves by (%.4g, %.4g), with noise %.3g", layer, v.X, v.Y, r.Noise)
	}
	for _, choice := range r.Posterior {
		say(cmd, "velocity (%g, %g) has probability %.4g", choice.X, choice.Y, choice.P)
	}
}

func (r dotsReport) table(second []r2.Vec) []byte {
	table := bytes.NewBufferString("x,y,to,to_x,to_y,p,vx,vy,layer\n")
	for _, dot := range r.Dots {
		partner := ","
		if dot.To != dots.Unmatched {
			partner = fmt.Sprintf("%.15g,%.15g", second[dot.To].X, second[dot.To].Y)
		}
		fmt.Fprintf(table, "%.15g,%.15g,%d,%s,%.4f,%.7g,%.7g,%d\n", dot.FromX, dot.FromY, dot.To, partner, dot.P, dot.X, dot.Y, dot.Layer)
	}
	return table.Bytes()
}
