package main

import (
	"fmt"
	"image"
	"io"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/models/attend"
)

func attendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "attend IN",
		Short: "List the places that pop out of an image by their orientation",
		Long: "List the places whose orientation is rare in an image, the most salient first, and name those that match\n" +
			"a remembered object. Orientations are in degrees anticlockwise from horizontal, as seen on screen.",
		Example: "  bipole attend connector.png --picture found.png\n  bipole attend board.png --template screw.png --set top-down=true --json",
		Args:    exactArgs(1),
	}
	files := addImageFlags(cmd, "write the map of salience to this `file`, or into this folder")
	picturePath := cmd.Flags().String("picture", "", "draw numbered frames round the places in this PNG `file`")
	templates := cmd.Flags().StringArray("template", nil, "remember the object in this image `file`, not the lines, box and diamond; may be repeated")
	devices, set, asJSON := addDeviceFlags(cmd), addSetFlag(cmd, attend.Defaults()), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		params, output := attend.Defaults(), ""
		if err := set.apply(&params); err != nil {
			return err
		}
		if files.output != "" {
			if output, err = files.outputFor(args[0]); err != nil {
				return err
			}
		}
		if err := checkExtraOutput(*picturePath, ".png"); err != nil {
			return usage(err)
		}
		need := imagefile.Need{BytesPerPixel: 100}
		if params.CellSize == 1 { // twelve orientations at every pixel
			need.BytesPerPixel = 250
		}
		in, err := files.load(args[0], need)
		if err != nil {
			return err
		}
		for _, path := range *templates {
			template, err := files.load(path, need)
			if err != nil {
				return err
			}
			params.Templates = append(params.Templates, attend.Template{Name: outfile.Stem(path), Image: template.Image})
		}
		if err := files.claim(output, *picturePath); err != nil {
			return err
		}
		device, err := devices.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()

		ctx, finish := withProgressBar(cmd)
		result, err := attend.Find(ctx, device, in.Image, params)
		finish()
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		say(cmd, "%s: front-end=%s, cell-size=%d", args[0], result.FrontEnd, result.CellSize)
		if output != "" {
			if err := files.save(output, result.Salience, params); err != nil {
				return err
			}
		}
		if *picturePath != "" {
			var frames []image.Rectangle
			for _, place := range result.Places {
				frames = append(frames, place.Bounds)
			}
			if err := picture.SavePNG(*picturePath, illustrate.Places(in.Image, frames...)); err != nil {
				return err
			}
		}
		files.announce(output, "places: %d", len(result.Places))
		if *asJSON {
			return printJSON(cmd, summariseAttention(result))
		}
		return printPlaces(cmd.OutOrStdout(), result)
	}
	return cmd
}

func printPlaces(w io.Writer, result attend.Result) error {
	if len(result.Places) == 0 {
		_, err := fmt.Fprintln(w, "Nothing stands out.")
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "rank\tx\ty\torientation\tsalience\tobject")
	for i, p := range result.Places {
		object := "-"
		if p.Object != "" {
			object = fmt.Sprintf("%s (match %.2f)", p.Object, p.Match)
		}
		fmt.Fprintf(table, "%d\t%.1f\t%.1f\t%g\t%.2f\t%s\n", i+1, p.X, p.Y, p.Orientation, p.Salience, object)
	}
	if result.Iteration > 0 {
		fmt.Fprintf(table, "The first won attention in iteration %d.\n", result.Iteration)
	} else {
		fmt.Fprintln(table, "No single place won attention.")
	}
	return table.Flush()
}

// summariseAttention repeats the first place at the top level, with nulls if there is none.
func summariseAttention(result attend.Result) map[string]any {
	round := func(v float64) float64 { return math.Round(v*1e4) / 1e4 }
	places := []map[string]any{}
	for _, p := range result.Places {
		places = append(places, map[string]any{
			"x": round(p.X), "y": round(p.Y), "orientation": p.Orientation, "coherence": round(p.Coherence),
			"salience": round(p.Salience), "object": p.Object, "match": round(p.Match),
			"left": p.Bounds.Min.X, "top": p.Bounds.Min.Y, "width": p.Bounds.Dx(), "height": p.Bounds.Dy(),
		})
	}
	summary := map[string]any{
		"winner": result.Iteration > 0, "iteration": result.Iteration, "places": places,
		"front_end": result.FrontEnd, "cell_size": result.CellSize,
	}
	for _, key := range []string{"x", "y", "orientation", "object"} {
		summary[key] = nil
		if len(places) > 0 {
			summary[key] = places[0][key]
		}
	}
	return summary
}
