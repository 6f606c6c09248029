package main

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/illustrate"
	"github.com/bipole/bipole/cmd/internal/imagefile"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/models/texture"
	"github.com/bipole/bipole/raster"
)

// textureFlags are the flags of the texture command.
type textureFlags struct {
	files                      *imageFiles
	devices                    *deviceFlags
	set                        *setFlag
	asJSON                     *bool
	regions                    int
	preset, boundaries, stages string
}

func textureCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "texture IN -o LABELS",
		Short: "Divide an image into regions of like texture",
		Long: `Divide an image into regions of like texture, with Lee's coupled membranes.

Labels run from 1, for the texture of greatest area. A texture may lie in several
places. For a coarser texture, raise the period: --set period=8. SAR is recognised, and
its logarithm is taken: --set backscatter=true or false overrides that.`,
		Example: "  bipole texture mosaic.png -o labels.tif --regions 5 --boundaries boundaries.png",
		Args:    exactArgs(1),
	}
	f := &textureFlags{files: addImageFlags(cmd, "the label map's `file`, or a folder for it"), devices: addDeviceFlags(cmd), preset: "adaptive"}
	f.set, f.asJSON = addSetFlag(cmd, texture.Defaults()), addJSONFlag(cmd)
	cmd.Flags().IntVar(&f.regions, "regions", 0, "how many textures to label, at most 64 (default: found from the image)")
	cmd.Flags().StringVar(&f.boundaries, "boundaries", "", "also write the membranes' boundary field, from 0 to 1, to this `file`")
	cmd.Flags().StringVar(&f.stages, "stages", "", "draw the boundary at each κ, the channels and the outlines in this `folder`")
	cliflag.Choice(cmd, &f.preset, "preset", "adaptive takes its thresholds from the image; the others are the paper's", "adaptive", "regular", "granular")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) }
	return cmd
}

// params applies the preset, then what was seen of the input, then the flags.
func (f *textureFlags) params(backscatter bool) (texture.Params, error) {
	p, err := texture.Preset(f.preset)
	if err != nil {
		return p, usage(err)
	}
	p.Regions, p.Backscatter = f.regions, backscatter
	if err := f.set.apply(&p); err != nil {
		return p, err
	}
	p, err = p.Checked()
	return p, usage(err)
}

func (f *textureFlags) run(cmd *cobra.Command, input string) error {
	p, err := f.params(false)
	if err != nil {
		return err
	}
	output, err := f.files.outputFor(input)
	if err != nil {
		return err
	}
	if err := checkExtraOutput(f.boundaries, outfile.RasterExtensions...); err != nil {
		return usage(err)
	}
	const bytesPerPixel, bytesPerNode = 32, 2400
	in, err := f.files.load(input, imagefile.Need{Kind: imagefile.Either, BytesPerPixel: int64(bytesPerPixel + bytesPerNode/(p.Spacing*p.Spacing))})
	if err != nil {
		return err
	}
	if p, err = f.params(in.IsBackscatter()); err != nil {
		return err
	}
	if p.Backscatter {
		say(cmd, "%s: taken as SAR, so its logarithm is used", input)
	}
	if err := f.files.claim(append(f.stagePaths(), output, f.boundaries)...); err != nil {
		return err
	}
	device, err := f.devices.open(cmd)
	if err != nil {
		return err
	}
	defer device.Close()

	ctx, finish := withProgressBar(cmd)
	result, err := texture.Segment(ctx, device, in.Image, p)
	finish()
	if err != nil {
		return infile.Blame(input, err)
	}
	if err := f.save(output, in, result, p); err != nil {
		return err
	}
	if result.Regions < p.Regions {
		warn(cmd, "warning: %s is too small or too plain for %d regions", input, p.Regions)
	}
	if result.Regions == 1 && p.Regions == 0 {
		warn(cmd, "warning: %s seems to hold only one texture; to divide it anyway, give --regions N or a lower --set distinct", input)
	}
	f.files.announce(output, "regions: %d", result.Regions)
	if !*f.asJSON {
		return nil
	}
	return printJSON(cmd, map[string]any{"input": input, "output": output, "regions": result.Regions})
}

func (f *textureFlags) stagePaths() []string {
	if f.stages == "" {
		return nil
	}
	var paths []string
	for _, figure := range illustrate.TextureFigures {
		paths = append(paths, filepath.Join(f.stages, figure.Name+".png"))
	}
	return paths
}

func (f *textureFlags) save(output string, in *imagefile.Image, result texture.Result, p texture.Params) error {
	if err := f.files.saveAs(output, result.Labels, p, raster.Uint8); err != nil {
		return err
	}
	if f.boundaries != "" {
		if err := f.files.saveFractions(f.boundaries, result.Boundaries, p); err != nil {
			return err
		}
	}
	shown := in.Image
	if p.Backscatter && f.stages != "" {
		shown = logarithm(shown) // drawn linearly, SAR is nearly black
	}
	for i, path := range f.stagePaths() {
		if err := picture.SavePNG(path, illustrate.TextureFigures[i].Draw(shown, result)); err != nil {
			return fmt.Errorf("the stages: %w", err)
		}
	}
	return nil
}

// logarithm gives -Inf, which is drawn black, for samples that are not positive.
func logarithm(m compute.Image) compute.Image {
	logs := compute.NewImage(m.Width, m.Height, m.Planes)
	for i, v := range m.Pix {
		logs.Pix[i] = float32(math.Log(float64(max(v, 0))))
	}
	return logs
}
