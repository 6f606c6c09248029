package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/cmd/internal/describe"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle"
)

func infoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info IN...",
		Short: "Describe rasters, and how their bands would be read",
		Example: `  bipole info scene.tif
  bipole info S1A_IW_GRDH.zip --survey --json`,
		Args: cobra.MinimumNArgs(1),
	}
	read, asJSON := addReadFlags(cmd), addJSONFlag(cmd)
	survey := cmd.Flags().Bool("survey", false, "read every pixel, to find each band's units, mean amplitude, zero border and looks")
	cmd.RunE = func(cmd *cobra.Command, inputs []string) error {
		var model *tile.Spec
		if *survey {
			spec, err := despeckle.Defaults().Tiling()
			if err != nil {
				return err
			}
			model = &spec
		}
		var failure error
		files := []describe.File{}
		for _, job := range batch.Find(inputs) {
			description, err := describe.File{}, job.Err
			if err == nil {
				description, err = describe.Read(cmd.Context(), job.Input, read.Options, model)
			}
			switch {
			case cmd.Context().Err() != nil:
				return cmd.Context().Err()
			case err != nil:
				warn(cmd, "bipole: %v", err)
				description, failure = describe.File{Input: gdalname.Public(job.Input), Error: gdalname.Redact(err.Error())}, errReported
			case !*asJSON:
				printDescription(cmd.OutOrStdout(), description)
			}
			files = append(files, description)
		}
		if *asJSON {
			return cmp.Or(printJSON(cmd, map[string]any{"files": files}), failure)
		}
		return failure
	}
	return cmd
}

func printDescription(out io.Writer, d describe.File) {
	line := func(label, format string, args ...any) {
		fmt.Fprintf(out, "  %-13s %s\n", printable(label), printable(fmt.Sprintf(format, args...)))
	}
	fmt.Fprintln(out, printable(d.Input))
	line("size", "%d x %d", d.Width, d.Height)
	line("format", "%s, compression %s, blocks of %d x %d", d.Format, cmp.Or(d.Compression, "none"), d.Block[0], d.Block[1])
	line("georeference", "%s", d.Georeference)
	for _, b := range d.Bands {
		line(fmt.Sprint("band ", b.Number), "%s", strings.Join(bandFacts(b), ", "))
		if s := b.Survey; s != nil {
			line("", "%d valid pixels, of mean amplitude %.6g", s.Valid, s.Mean)
			if len(s.Found) > 0 {
				line("", "despeckle finds %s", record.Format(s.Found))
			}
			for _, change := range s.Changes() {
				line("", "%s", change)
			}
			for _, doubt := range s.Doubts() {
				line("", "warning: %s", doubt)
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(d.Metadata)) {
		line("metadata", "%s: %s", key, d.Metadata[key])
	}
}

func bandFacts(b describe.Band) []string {
	units := fmt.Sprintf("read as %s (%s)", b.Units, b.Reason)
	switch {
	case b.Companion:
		units = "not backscatter, so copied unchanged"
	case b.Unclear:
		units = "units unclear without --survey"
	case b.Guessed:
		units += " by its middle; --survey judges all of it"
	}
	var facts []string
	for _, fact := range []struct {
		holds bool
		text  string
	}{
		{b.Name != "", strconv.Quote(b.Name)}, {true, b.Type}, {b.Unit != "", "unit " + b.Unit}, {b.Scaled, "scaled"},
		{b.NoData != "", "no-data " + b.NoData}, {b.Masked, "masked"}, {b.Alpha, "alpha"}, {!b.Alpha, units},
	} {
		if fact.holds {
			facts = append(facts, fact.text)
		}
	}
	return facts
}

// printable keeps a file's own words from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}
