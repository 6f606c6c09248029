package main

import (
	"image"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/shell"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

// demoProduct is the demo's landscape draped over hills, which bend and shade it as the radar sees it.
func demoProduct(side int, looks float64, seed uint64) safe.Product {
	p, wide := safe.Usual(), side*3/2
	land := stimuli.Landscape(wide, wide, seed)
	p.Lines, p.Pixels, p.Looks, p.Seed, p.Polarisations = side, side, looks, seed, []string{"VV"}
	p.Gamma0, p.Height = true, func(east, north float64) float64 {
		return 600 + 130*math.Sin(east/700+1)*math.Cos(north/520) + 55*math.Sin(east/170+1.2*math.Sin(north/330))
	}
	p.Backscatter = func(east, north float64) float64 {
		return float64(land.At(wide/2+int(math.Floor(east/p.Spacing)), wide/2+int(math.Floor(-north/p.Spacing)), 0))
	}
	return p
}

// geocodeDemo generates a product and its DEM, and draws it before and after terrain correction, and flattened.
func geocodeDemo(cmd *cobra.Command, device compute.Device, folder string, side int, looks float64, seed uint64) error {
	if !cmd.Flags().Changed("looks") {
		looks = 4.4
	}
	path := func(ending string) string { return filepath.Join(folder, "bipole-demo"+ending) }
	product, dem, p := path(".SAFE"), path("-dem.tif"), demoProduct(side, looks, seed)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	if err := p.Write(product); err != nil {
		return err
	}
	cells := side/2 + 100
	if err := p.WriteDEM(dem, p.DEMGrid(cells, 30), image.Rect(0, 0, cells, cells), 0); err != nil {
		return err
	}
	options := scene.Options{To: scene.DB, Overwrite: true}
	if _, err := scene.Calibrate(cmd.Context(), nil, scene.Calibration{}, product, path("-calibrated.tif"), options); err != nil {
		return err
	}
	m := scene.Map{DEM: dem, Geoid: terrain.NoGeoid}
	for _, made := range [][2]string{{"sigma0", "-map.tif"}, {"gamma0-terrain", "-flattened.tif"}} {
		c := scene.Calibration{Quantity: made[0], Filter: productFilter()}
		if _, err := scene.Geocode(cmd.Context(), device, c, m, product, path(made[1]), options); err != nil {
			return err
		}
	}

	var panels []picture.Panel
	for _, shown := range [][2]string{
		{"calibrate: as the radar saw it", "-calibrated.tif"}, {"geocode: despeckled, and on the map", "-map.tif"}, {"gamma0-terrain: flattened", "-flattened.tif"},
	} {
		panel, err := drawDecibels(shown[0], path(shown[1]))
		if err != nil {
			return err
		}
		panels = append(panels, panel)
	}
	if err := picture.SavePNG(path("-geocode.png"), picture.Sheet(len(panels), panels...)); err != nil {
		return err
	}
	for _, ending := range []string{".SAFE", "-dem.tif", "-calibrated.tif", "-map.tif", "-flattened.tif", "-geocode.png"} {
		say(cmd, "wrote %s", path(ending))
	}
	say(cmd, "to make the last map yourself: bipole geocode %s --dem %s --geoid none --quantity gamma0-terrain --to db -o map.tif", shell.Quote(product), shell.Quote(dem))
	return nil
}

func drawDecibels(label, path string) (picture.Panel, error) {
	r, err := raster.Open(path, raster.ReadOptions{})
	if err != nil {
		return picture.Panel{}, err
	}
	defer r.Close()
	m := compute.NewImage(r.Info().Width, r.Info().Height, 1)
	err = r.Read(0, image.Rect(0, 0, m.Width, m.Height), m.Pix)
	return picture.Panel{Label: label, Image: picture.Stretch{Low: -24, High: 0}.Image(m.Pix, m.Width, m.Height)}, err
}
