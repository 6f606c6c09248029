package main

import (
	"context"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"

	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/raster"
)

// mountains lie between 300 and 2,700 m, with valleys some 10 km apart and slopes that lay over.
func mountains(east, north float64) float64 {
	return 1500 + 900*math.Sin(east/1700)*math.Cos(north/2300) + 300*math.Sin(east/410+north/670)
}

// writeProduct makes one polarisation of a whole IW scene, and a folder of DEM tiles at 30 m.
func writeProduct(product, dem string) error {
	p := safe.Usual()
	p.Lines, p.Pixels, p.Polarisations, p.Height = sentinelHeight, sentinelWidth, []string{"VV"}, mountains
	if err := os.MkdirAll(dem, 0o777); err != nil {
		return err
	}
	const tiles, cells = 3, 3600
	for i := range tiles * tiles {
		window := image.Rect(0, 0, cells, cells).Add(image.Pt(i%tiles, i/tiles).Mul(cells))
		if err := p.WriteDEM(filepath.Join(dem, fmt.Sprint(i, ".tif")), p.DEMGrid(tiles*cells, 30), window, 0); err != nil {
			return err
		}
	}
	return p.WriteWith(product, func(path, _ string) error { return writeScene(path, p.Pixels, p.Lines, raster.Uint16) })
}

func flattening(ctx context.Context, folder string) error {
	product, dem := filepath.Join(folder, "scene.SAFE"), filepath.Join(folder, "dem")
	if err := writeProduct(product, dem); err != nil {
		return err
	}
	quantities := []string{"gamma0", "gamma0-terrain"}
	var commands []command
	for _, quantity := range quantities {
		commands = append(commands, bipole(folder, "geocode", product, "--dem", dem, "--geoid", "none", "--filter", "lee", "--looks", "4.4", "--quantity", quantity))
	}
	costs, err := inTurn(ctx, folder, 3, commands...)
	if err != nil {
		return err
	}
	fmt.Printf("\ngeocode --filter lee of %dx%d pixels in mountains, median of 3\n", sentinelWidth, sentinelHeight)
	for i, quantity := range quantities {
		fmt.Printf("--quantity %-15s %6.1f s %5.2f x the time %5.0f MiB\n", quantity, costs[i].seconds, costs[i].seconds/costs[0].seconds, costs[i].mebibytes)
	}
	return nil
}
