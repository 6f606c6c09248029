package main

import (
	"image"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/compare"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/models/despeckle"
)

func compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare IN -o DIR",
		Short: "Run every despeckling method on a scene, and show them side by side",
		Long: `Run the methods on one band of a scene, print their measures, and write DIR/index.html
(one file, with a before-and-after slider and ratio images) and DIR/sheet.png.
Of a large scene it takes the middle 768x768 pixels, unless --region says otherwise.

A method is enhance, or a filter of despeckle with any parameters after colons.`,
		Example: `  bipole compare scene.tif -o comparison/
  bipole compare scene.tif -o comparison/ --region 4000,2500,600,400 --methods fill,lee:window=5,frost:damping=1`,
		Args: exactArgs(1),
	}
	files := addTableFlags(cmd, "the `folder` for the page and the sheet")
	cmd.Flags().Lookup("bands").Usage = "the `band` to compare, by name or by number from 1 (default: the first)"
	truth := cmd.Flags().String("truth", "", "the same scene without speckle, as a `file`: adds PSNR and SSIM")
	var region image.Rectangle
	cmd.Flags().Var(regionFlag{&region}, "region", "the part to compare")
	names := cmd.Flags().StringSlice("methods", append(despeckle.Filters(), enhanceMethod, clearMethod), "the methods to run, as a `list`")
	common := despeckle.Defaults()
	cmd.Flags().IntVar(&common.Window, "window", 0, "the odd `side` of every classic filter's window (default: each filter's own)")
	cmd.Flags().Float64Var(&common.Looks, "looks", 0, "the equivalent `number` of looks (default: estimated from the whole band)")
	devices, asJSON := addDeviceFlags(cmd), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if max(region.Dx(), region.Dy()) > compare.MaxSide {
			return usagef("--region is %dx%d pixels: a side is at most %d", region.Dx(), region.Dy(), compare.MaxSide)
		}
		// Wrong usage is refused before a long read.
		if _, err := parseMethods(*names, common); err != nil {
			return err
		}
		scene, err := loadComparedScene(files, args[0], *truth, region, &common)
		if err != nil {
			return err
		}
		methods, err := parseMethods(*names, common)
		if err != nil {
			return err
		}
		page, sheet := filepath.Join(files.output, "index.html"), filepath.Join(files.output, "sheet.png")
		if err := files.claim(page, sheet); err != nil {
			return err
		}
		device, err := devices.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()
		report, err := compare.Run(cmd.Context(), device, scene, common.Looks, methods, func(name string) { say(cmd, "running %s", name) })
		if err != nil {
			return err
		}
		if err := outfile.Write(page, report.WritePage); err != nil {
			return err
		}
		if err := picture.SavePNG(sheet, report.Sheet()); err != nil {
			return err
		}
		say(cmd, "wrote %s and %s", page, sheet)
		if *asJSON {
			return printJSON(cmd, report)
		}
		return report.WriteTable(cmd.OutOrStdout())
	}
	return cmd
}

// loadComparedScene also sets common.Looks, if that was not given, to what despeckle would estimate.
func loadComparedScene(files *imageFiles, path, truth string, region image.Rectangle, common *despeckle.Params) (*compare.Scene, error) {
	if err := files.requireOutput(); err != nil {
		return nil, err
	}
	options := files.read.Options
	if len(options.Bands) > 1 {
		return nil, usagef("compare takes one band, and --bands names %d", len(options.Bands))
	}
	memory, err := files.memory.apply()
	if err != nil {
		return nil, err
	}
	options.Memory = memory / 4
	spec, err := common.Tiling()
	if err != nil {
		return nil, usage(err)
	}
	cmd := files.cmd
	scene, err := compare.Load(cmd.Context(), path, options, region, spec)
	if err == nil && truth != "" {
		err = scene.LoadTruth(cmd.Context(), truth, options)
	}
	if err != nil {
		return nil, err
	}
	files.protect(scene.Files...)
	r := scene.Region
	say(cmd, "%s: band %d, read as %s; region %d,%d,%d,%d", path, scene.Band, scene.Units, r.Min.X, r.Min.Y, r.Dx(), r.Dy())
	if truth != "" {
		say(cmd, "%s: read as %s", truth, scene.TruthUnits)
	}
	if need := bytesize.Size(compare.BytesPerPixel * r.Dx() * r.Dy()); need > files.memory.size {
		return nil, usagef("a region of %dx%d pixels needs about %v: give more --memory, or a smaller --region", r.Dx(), r.Dy(), need)
	}
	if common.Looks == 0 {
		common.Looks, err = estimateLooks(cmd, spec, scene.Survey)
	}
	return scene, err
}
