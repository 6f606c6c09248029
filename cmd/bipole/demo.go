package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/bcs"
)

const largestDemo = 2048

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Generate a speckled scene, enhance it, and write before-and-after pictures",
		Long: `Generate a scene whose speckle is correlated as a real sensor's is, and enhance it with both
presets. It writes bipole-demo-before.png, bipole-demo-paper.png, bipole-demo-after.png (the
preset clear) and bipole-demo-side-by-side.png, replacing those of an earlier run.

With --geocode it generates a Sentinel-1 product of 4.4 looks and its DEM instead, and maps
and flattens it.`,
		Example: "  bipole demo\n  bipole demo --looks 1 --size 1024 --rasters -o pictures/\n  bipole demo --geocode",
		Args:    cobra.NoArgs,
	}
	deviceFlags := addDeviceFlags(cmd)
	folder := cmd.Flags().StringP("output", "o", ".", "the `folder` for the pictures")
	size := cmd.Flags().Int("size", stimuli.LandscapeSide, "the scene's side, in pixels")
	looks := cmd.Flags().Float64("looks", 1, "the number of looks: fewer give stronger speckle")
	seed := cmd.Flags().Uint64("seed", 1, "which scene to generate")
	rasters := cmd.Flags().Bool("rasters", false, "also write the intensity as bipole-demo-speckled.tif and bipole-demo-truth.tif")
	geocodes := cmd.Flags().Bool("geocode", false, "show calibrate and geocode, on a generated Sentinel-1 product")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *size < 16 || *size > largestDemo {
			return usagef("--size is %d: it must be from 16 to %d", *size, largestDemo)
		}
		if within := *looks >= 0.5 && *looks <= 1000; !within {
			return usagef("--looks is %g: it must be from 0.5 to 1000", *looks)
		}
		device, err := deviceFlags.open(cmd)
		if err != nil {
			return err
		}
		defer device.Close()
		if *geocodes {
			return geocodeDemo(cmd, device, *folder, *size, *looks, *seed)
		}
		truth := stimuli.Landscape(*size, *size, *seed)
		speckled := stimuli.SensorSpeckle(truth, *looks, *seed)
		if err := drawDemo(cmd, device, *folder, stimuli.Amplitude(speckled)); err != nil || !*rasters {
			return err
		}
		if err := saveDemoRaster(cmd, filepath.Join(*folder, "bipole-demo-speckled.tif"), speckled); err != nil {
			return err
		}
		return saveDemoRaster(cmd, filepath.Join(*folder, "bipole-demo-truth.tif"), truth)
	}
	return cmd
}

func saveDemoRaster(cmd *cobra.Command, path string, intensity compute.Image) error {
	err := imagefile.Save(cmd.Context(), path, intensity, imagefile.SaveOptions{Overwrite: true, Command: cmd.Name()})
	if err == nil {
		say(cmd, "wrote %s", path)
	}
	return err
}

func drawDemo(cmd *cobra.Command, device compute.Device, folder string, amplitude compute.Image) error {
	panel := func(label string, m compute.Image) picture.Panel {
		return picture.Panel{Label: label, Image: picture.FitStretch(m.Pix).Image(m.Pix, m.Width, m.Height)}
	}
	panels, p := []picture.Panel{panel("Before: speckled amplitude", amplitude)}, bcs.Defaults()
	for _, p.Preset = range []string{"paper", "clear"} {
		enhanced, err := bcs.Enhance(cmd.Context(), device, amplitude, p)
		if err != nil {
			return err
		}
		panels = append(panels, panel("enhance --preset "+p.Preset, enhanced))
	}
	for _, file := range []picture.Panel{
		{Label: "before", Image: panels[0].Image},
		{Label: "paper", Image: panels[1].Image},
		{Label: "after", Image: panels[2].Image},
		{Label: "side-by-side", Image: picture.Sheet(len(panels), panels...)},
	} {
		path := filepath.Join(folder, "bipole-demo-"+file.Label+".png")
		if err := outfile.MakeFolder(path); err != nil {
			return err
		}
		if err := picture.SavePNG(path, file.Image); err != nil {
			return err
		}
		say(cmd, "wrote %s", path)
	}
	return nil
}
