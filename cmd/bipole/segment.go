package main

import (
	"fmt"
	"maps"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/models/segment"
	"github.com/bipole/bipole/raster"
)

func segmentCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "segment IN -o MASK",
		Short: "Tell foreground from background, or water from land",
		Long: "Label each pixel 1 for foreground or 0 for background, with a prior that neighbours agree.\n\n" +
			"The two classes are fitted to the image, and the brighter is the foreground. With --rough they are fitted to a\n" +
			"mask of the image's size: white on foreground, black on background, grey or no-data where you do not say.\n" +
			"With --likelihood speckle, IN is SAR backscatter and the darker class, usually water, is the foreground.\n" +
			"A warning says so if the image shows no two distinct classes.",
		Example: "  bipole segment cells.png -o mask.png\n" +
			"  bipole segment photo.jpg --rough scribbles.png -o mask.png --picture seen.png\n" +
			"  bipole segment scene.tif --likelihood speckle -o water.tif",
		Args: exactArgs(1),
	}
	params := segment.Defaults()
	files, devices := addImageFlags(cmd, "the mask's `file`, or a folder for it"), addDeviceFlags(cmd)
	cliflag.Choice(cmd, &params.Method, "method", "how to infer the labels", segment.MeanField, segment.Gibbs)
	cliflag.Choice(cmd, &params.Likelihood, "likelihood", "the form of each class", segment.Gaussian, segment.Speckle)
	cmd.Flags().IntVar(&params.Seed, "seed", params.Seed, "the seed of the Gibbs sampler")
	roughPath := cmd.Flags().String("rough", "", "fit the classes to the rough mask in this `file`")
	probabilityPath := cmd.Flags().String("probability", "", "also write the probability of foreground to this `file`")
	picturePath := cmd.Flags().String("picture", "", "also draw the mask over the image in this PNG `file`")
	set, asJSON := addSetFlag(cmd, params), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := firstUsageError(set.apply(&params), params.Check(),
			checkExtraOutput(*probabilityPath, outfile.RasterExtensions...), checkExtraOutput(*picturePath, ".png")); err != nil {
			return err
		}
		output, err := files.outputFor(args[0])
		if err != nil {
			return err
		}
		need := imagefile.Need{Colour: true, BytesPerPixel: 104}
		if params.Likelihood == segment.Speckle {
			need.Kind = imagefile.Scene
		}
		in, err := files.load(args[0], need)
		if err != nil {
			return err
		}
		rough, err := loadRoughMask(files, *roughPath, in)
		if err != nil {
			return err
		}
		if err := files.claim(output, *probabilityPath, *picturePath); err != nil {
			return err
		}
		device, err := devices.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()

		var result segment.Result
		ctx, finish := withProgressBar(cmd)
		if rough == nil {
			result, err = segment.Segment(ctx, device, in.Image, params)
		} else {
			result, err = segment.Refine(ctx, device, in.Image, *rough, params)
		}
		finish()
		if err != nil {
			return fmt.Errorf("%s: %w", in.Path, err)
		}
		if *probabilityPath != "" {
			if err := files.saveFractions(*probabilityPath, result.Probability, params); err != nil {
				return err
			}
		}
		if *picturePath != "" {
			if err := picture.SavePNG(*picturePath, illustrate.Mask(in.Image, result.Mask)); err != nil {
				return err
			}
		}
		if err := files.saveAs(output, result.Mask, params, raster.Uint8); err != nil {
			return err
		}
		if result.Indistinct {
			warn(cmd, "warning: %s has no distinct darker and brighter class, so the mask may only cut one class in two: check it with --picture, or mark the classes with --rough", in.Path)
		}
		return reportMarked(files, output, "foreground", result.Mask, *asJSON, map[string]any{"indistinct": result.Indistinct})
	}
	return cmd
}

// reportMarked tells how many pixels of an output are above 0. more holds further fields of the JSON, or is nil.
func reportMarked(files *imageFiles, output, what string, m compute.Image, asJSON bool, more map[string]any) error {
	marked, valid := 0, 0
	for _, v := range m.Pix {
		if v > 0 {
			marked++
		}
		if v == v {
			valid++
		}
	}
	files.announce(output, "%.1f%% %s", 100*float64(marked)/float64(max(valid, 1)), what)
	if !asJSON {
		return nil
	}
	report := map[string]any{
		"input": files.first.Path, "output": output, "width": m.Width, "height": m.Height, "valid_pixels": valid, what + "_pixels": marked,
	}
	maps.Copy(report, more)
	return printJSON(files.cmd, report)
}

// loadRoughMask scales a mask to run from 0 to 1, whatever its two labels are. The flags that describe the input do not apply to it.
func loadRoughMask(files *imageFiles, path string, in *imagefile.Image) (*compute.Image, error) {
	if path == "" {
		return nil, nil
	}
	rough, err := imagefile.Load(files.cmd.Context(), path, infile.Options{}, int64(files.memory.size), imagefile.Need{})
	if err != nil {
		return nil, err
	}
	files.protect(rough.Files...)
	if rough.Width != in.Width || rough.Height != in.Height {
		return nil, fmt.Errorf("%s is %dx%d and %s is %dx%d: a rough mask must have the image's size", path, rough.Width, rough.Height, in.Path, in.Width, in.Height)
	}
	span := picture.FullStretch(rough.Pix)
	if span.Low == span.High {
		return nil, fmt.Errorf("%s has only one value: mark foreground in white and background in black", path)
	}
	for i, v := range rough.Pix {
		rough.Pix[i] = (v - span.Low) / (span.High - span.Low)
	}
	return &rough.Image, nil
}
