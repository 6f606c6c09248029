package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/cmd/internal/pointfile"
	"github.com/bipole/bipole/cmd/internal/trace"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/models/figure"
)

func figureCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "figure IN -o OUT.csv",
		Short: "Infer which side of each contour is the figure",
		Long: "Infer which side of each contour is the figure, from local convexity and proximity alone.\n\n" +
			"IN is an outline as x,y rows (.csv, .tsv or .txt), or an image: a silhouette, a line drawing, or a label map\n" +
			"from 'texture' or 'segment'. OUT has rows of x,y,nx,ny,p at evenly spaced places, where p is the probability\n" +
			"that the figure lies on the side that the unit normal points to.",
		Example: "  bipole figure outline.csv -o sides.csv\n  bipole figure labels.tif -o sides.csv --picture arrows.png",
		Args:    exactArgs(1),
	}
	files := addTableFlags(cmd, "the CSV `file` to write, or a folder for it")
	picturePath := cmd.Flags().String("picture", "", "also draw arrows to the figure's side in this PNG `file`")
	ends, kind := "auto", trace.Auto
	cliflag.Choice(cmd, &ends, "outline", "whether the last x,y row joins the first", "auto", "closed", "open")
	cliflag.Choice(cmd, (*string)(&kind), "trace", "what an image shows",
		string(trace.Auto), string(trace.Labels), string(trace.Silhouette), string(trace.Drawing))
	set, asJSON := addSetFlag(cmd, figure.Defaults()), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		input, params := args[0], figure.Defaults()
		if err := set.apply(&params); err != nil {
			return err
		}
		output, err := files.outputFor(input, ".csv")
		if err != nil {
			return err
		}
		if err := checkExtraOutput(*picturePath, ".png"); err != nil {
			return usage(err)
		}
		contours, err := readContours(files, input, ends, kind)
		if err != nil {
			return err
		}
		if err := files.claim(output, *picturePath); err != nil {
			return err
		}
		result, err := figure.Infer(cmd.Context(), contours, params)
		if err != nil {
			return fmt.Errorf("%s: %w", input, err)
		}
		if !result.Converged {
			warn(cmd, "warning: %s: the circuit had not settled after %d iterations", input, result.Iterations)
		}
		if *picturePath != "" {
			if err := picture.SavePNG(*picturePath, illustrate.Ownership(contours, result, 900)); err != nil {
				return err
			}
		}
		if err := outfile.Write(output, func(w io.Writer) error { return writeColumns(w, result) }); err != nil {
			return err
		}
		files.announce(output, "iterations: %d", result.Iterations)
		if *asJSON {
			return printJSON(cmd, summariseFigure(input, output, contours, result))
		}
		return nil
	}
	return cmd
}

func readContours(files *imageFiles, path, ends string, kind trace.Kind) ([]figure.Contour, error) {
	if hasExtension(path, ".csv", ".tsv", ".txt") {
		if kind != trace.Auto {
			return nil, usagef("--trace is for images, and %s lists points", path)
		}
		return readOutline(files, path, ends)
	}
	if ends != "auto" {
		return nil, usagef("--outline is for lists of points, and %s is read as an image", path)
	}
	in, err := files.load(path, imagefile.Need{BytesPerPixel: 64})
	if err != nil {
		return nil, err
	}
	contours, kind := trace.Contours(in.Image, kind)
	if len(contours) == 0 {
		return nil, fmt.Errorf("%s: no contour found with --trace %s", path, kind)
	}
	say(files.cmd, "%s: traced as %s; contours: %d", path, kind, len(contours))
	return contours, nil
}

func readOutline(files *imageFiles, path, ends string) ([]figure.Contour, error) {
	points, err := pointfile.Read(path, figure.MaxColumns, warner(files.cmd))
	if err != nil {
		return nil, err
	}
	files.protect(path)
	var contour figure.Contour
	for _, point := range points {
		contour.Points = append(contour.Points, figure.Point(point))
	}
	if ends == "auto" {
		ends = "open"
		if trace.LooksClosed(contour.Points) {
			ends = "closed"
		}
		say(files.cmd, "%s: the outline is taken as %s", path, ends)
	}
	contour.Closed = ends == "closed"
	return []figure.Contour{contour}, nil
}

func writeColumns(w io.Writer, result figure.Result) error {
	fmt.Fprintln(w, "x,y,nx,ny,p")
	for _, columns := range result.Contours {
		// Places keep a thousandth of the spacing, be they pixels or degrees.
		spacing := math.Hypot(columns[1].X-columns[0].X, columns[1].Y-columns[0].Y)
		decimals := int(min(max(math.Ceil(3-math.Log10(spacing)), 3), 20))
		for _, c := range columns {
			if _, err := fmt.Fprintf(w, "%.*f,%.*f,%.6f,%.6f,%.6f\n", decimals, c.X, decimals, c.Y, c.NX, c.NY, c.P); err != nil {
				return err
			}
		}
	}
	return nil
}

func summariseFigure(input, output string, contours []figure.Contour, result figure.Result) any {
	type summary struct {
		FirstRow int     `json:"first_row"` // from 0, after the header
		Rows     int     `json:"rows"`
		Closed   bool    `json:"closed"`
		MeanP    float64 `json:"mean_p"`
	}
	summaries, row := make([]summary, len(contours)), 0
	for i, columns := range result.Contours {
		summaries[i] = summary{FirstRow: row, Rows: len(columns), Closed: contours[i].Closed}
		for _, c := range columns {
			summaries[i].MeanP += c.P / float64(len(columns))
		}
		row += len(columns)
	}
	return map[string]any{"input": input, "output": output, "iterations": result.Iterations, "converged": result.Converged, "contours": summaries}
}
