package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	_ "github.com/bipole/bipole/cmd/internal/reproduce/attention"
	_ "github.com/bipole/bipole/cmd/internal/reproduce/figureground"
	_ "github.com/bipole/bipole/cmd/internal/reproduce/sar"
	_ "github.com/bipole/bipole/cmd/internal/reproduce/spatialcontext"
	_ "github.com/bipole/bipole/cmd/internal/reproduce/textures"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

// reproduced is the result for one paper.
type reproduced struct {
	Paper   string            `json:"paper"`
	Claims  []reproduce.Claim `json:"claims"`
	Figures []string          `json:"figures"`
}

func reproduceCommand() *cobra.Command {
	names := append(reproduce.Names(), "all")
	cmd := &cobra.Command{
		Use:   "reproduce PAPER",
		Short: "Test a paper's claims on these models, and draw its figures",
		Long: "Generate a paper's stimuli, run the models on them, and print each of the paper's claims with the\n" +
			"measured value and whether it holds. A claim about a mechanism is also measured with that mechanism off,\n" +
			"and holds only if that control fails. A claim that does not hold is a result, so the exit status is still 0.\n\n" +
			"PAPER is one of: " + strings.Join(names, ", ") + ".",
		Example:   "  bipole reproduce all -o figures\n  bipole reproduce sar --input scene.tif -o my-scene",
		Args:      exactArgs(1),
		ValidArgs: names,
	}
	files := addTableFlags(cmd, "the `folder` for the figures (default: draw none)")
	inputPath := cmd.Flags().String("input", "", "for sar, a `file` to use in place of the generated scene")
	devices, asJSON := addDeviceFlags(cmd), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		papers, err := choosePapers(args[0])
		if err != nil {
			return err
		}
		var input *compute.Image
		if *inputPath != "" {
			if !slices.ContainsFunc(papers, reproduce.Paper.UsesInput) {
				return usagef("%s generates all its stimuli, and takes no --input", args[0])
			}
			if input, err = loadAmplitude(files, *inputPath); err != nil {
				return err
			}
		}
		device, err := devices.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()

		var results []reproduced
		for _, paper := range papers {
			run, err := paper.Run(cmd.Context(), device, input)
			if err != nil {
				return err
			}
			result := reproduced{Paper: paper.Name, Claims: run.Claims}
			if result.Figures, err = saveFigures(files, paper.Name, run.Figures); err != nil {
				return err
			}
			results = append(results, result)
			if !*asJSON {
				result.print(cmd.OutOrStdout())
			}
		}
		if *asJSON {
			return printJSON(cmd, map[string]any{"papers": results})
		}
		return nil
	}
	return cmd
}

// loadAmplitude reads the first chosen band of a SAR scene as enhance does, finding its units and zero border.
func loadAmplitude(files *imageFiles, path string) (*compute.Image, error) {
	const bytesPerPixel = 600 // the stages of several runs are kept for the figures
	memory, err := files.memory.apply()
	if err != nil {
		return nil, err
	}
	ctx, options := files.cmd.Context(), files.read.Options
	options.Memory = memory / 4
	file, err := infile.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	files.protect(file.Files()...)
	if width, height := file.Info.Width, file.Info.Height; float64(width)*float64(height)*bytesPerPixel > float64(memory) {
		return nil, fmt.Errorf("%s: its %dx%d pixels are too many to hold at once: give more --memory, or a part of the scene", path, width, height)
	}
	surveyed, err := band.Scan(ctx, file.Source(file.Chosen[0]), tile.Amplitude, memory/4)
	if err != nil {
		return nil, infile.Blame(path, err)
	}
	say(files.cmd, "%s: band %d read as %s", path, file.Chosen[0]+1, surveyed.Units)
	amplitude, err := surveyed.Window(surveyed.Bounds())
	return &amplitude, infile.Blame(path, err)
}

func choosePapers(name string) ([]reproduce.Paper, error) {
	names := []string{name}
	if name == "all" {
		names = reproduce.Names()
	}
	papers := make([]reproduce.Paper, len(names))
	for i, name := range names {
		var err error
		if papers[i], err = reproduce.Find(name); err != nil {
			return nil, usagef("%w, or all", err)
		}
	}
	return papers, nil
}

// saveFigures writes none of a paper's figures if one of them is refused.
func saveFigures(files *imageFiles, paper string, figures []reproduce.Figure) ([]string, error) {
	paths := []string{}
	if files.output == "" {
		return paths, nil
	}
	for _, figure := range figures {
		paths = append(paths, filepath.Join(files.output, paper+"-"+figure.Name+".png"))
	}
	if err := files.claim(paths...); err != nil {
		return nil, err
	}
	for i, figure := range figures {
		if err := files.cmd.Context().Err(); err != nil {
			return nil, err
		}
		drawn, err := figure.Draw()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", paths[i], err)
		}
		if err := picture.SavePNG(paths[i], drawn); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

func (r reproduced) print(w io.Writer) {
	holding, errata := 0, 0
	fmt.Fprintln(w, r.Paper)
	for _, claim := range r.Claims {
		verdict := "DOES NOT HOLD"
		switch {
		case claim.Holds:
			verdict, holding = "holds", holding+1
		case claim.Erratum != "":
			verdict, errata = "erratum", errata+1
		}
		fmt.Fprintf(w, "  %-13s  %s\n", verdict, claim.Statement)
		for _, line := range [][2]string{{"measured", claim.Measured}, {"control", claim.Control}, {"uncontrolled", claim.Uncontrolled}, {"erratum", claim.Erratum}} {
			if line[1] != "" {
				fmt.Fprintf(w, "  %-13s  %s: %s\n", "", line[0], line[1])
			}
		}
	}
	for _, path := range r.Figures {
		fmt.Fprintf(w, "  %-13s  %s\n", "figure", path)
	}
	fmt.Fprintf(w, "  %d of %d claims hold", holding, len(r.Claims))
	if errata > 0 {
		fmt.Fprintf(w, "; errata in the paper: %d", errata)
	}
	fmt.Fprint(w, "\n\n")
}
