package main

import (
	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/models/smooth"
	"github.com/bipole/bipole/raster"
)

func smoothCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "smooth IN -o OUT",
		Short: "Remove noise and keep edges, with a weak membrane",
		Long: `Remove noise and keep edges, with a weak membrane.

Flat patches come out smooth, and meet in sharp steps. Fine detail is smoothed less. The noise is
taken to be equally strong everywhere, and is estimated from the image: for SAR, use despeckle.
All bands share their edges.`,
		Example: "  bipole smooth noisy.png -o smooth.png --edges edges.png",
		Args:    exactArgs(1),
	}
	files, devices := addImageFlags(cmd, "the smoothed image's `file`, or a folder for it"), addDeviceFlags(cmd)
	set, asJSON := addSetFlag(cmd, smooth.Defaults()), addJSONFlag(cmd)
	edges := cmd.Flags().String("edges", "", "also write the edges, from 0 to 1, to this `file`")
	preset := "adaptive"
	cliflag.Choice(cmd, &preset, "preset", "adaptive follows the noise; luminance is Lee's λ = 6, α = 0.03 for a white of 1", "adaptive", "luminance")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p := smooth.Defaults()
		if preset == "luminance" {
			p.Lambda, p.Penalty, p.Detail = 6, 3, false
		}
		if err := set.apply(&p); err != nil {
			return err
		}
		output, err := files.outputFor(args[0])
		if err != nil {
			return err
		}
		if err := checkExtraOutput(*edges, outfile.RasterExtensions...); err != nil {
			return usage(err)
		}
		in, err := files.load(args[0], imagefile.Need{Colour: true, BytesPerPixel: 140})
		if err != nil {
			return err
		}
		if preset == "luminance" && p.Noise == 0 {
			p.Noise = float64(in.White) / 10 // α is penalty·noise²
		}
		if err := files.claim(output, *edges); err != nil {
			return err
		}
		device, err := devices.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()
		ctx, finish := withProgressBar(cmd)
		result, err := smooth.Smooth(ctx, device, in.Image, p)
		finish()
		if err != nil {
			return infile.Blame(in.Path, err)
		}
		p.Noise = result.Noise
		if hasExtension(output, ".png") && in.White == 255 && in.Info.Bands[0].Type == raster.Uint8 && (in.Planes == 1 || in.Planes == 3) {
			err = picture.SavePNG(output, illustrate.EightBit(result.Smooth))
		} else {
			err = files.save(output, result.Smooth, p)
		}
		if err != nil {
			return err
		}
		if *edges != "" {
			if err := files.saveFractions(*edges, result.Edges, p); err != nil {
				return err
			}
		}
		files.announce(output, "noise %.3g", result.Noise)
		if !*asJSON {
			return nil
		}
		return printJSON(cmd, map[string]any{"input": in.Path, "output": output, "noise": result.Noise})
	}
	return cmd
}
