package catalog

import (
	"context"
	"image"
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/pipeline/windows"
	"github.com/bipole/bipole/internal/tile"
)

// inTiles runs a model on a scene of three tiles by three, without no-data and then with some in every tile.
// A card's kernels differ with the size of a plane, so the last column and row are cut to different shares of a tile.
func inTiles(model tile.Model, units band.Units, generate func(width, height int) compute.Image) func(side int) Job {
	return func(side int) Job {
		width, height := 2*side+side*5/8+5, 2*side+side/16+7
		whole, holed := generate(width, height), generate(width, height)
		for i := range holed.Pix {
			if x, y := i%width, i/width; (x+2*y)%89 < 3 {
				holed.Pix[i] = float32(math.NaN())
			}
		}
		return func(ctx context.Context, device compute.Device) (results []compute.Image, err error) {
			for _, scene := range []compute.Image{whole, holed} {
				t, err := tiler.ForPlane(ctx, device, model, scene, units, false)
				if err != nil {
					return nil, err
				}
				tiles := windows.Grid{Area: t.Band.Bounds(), Size: image.Pt(side, side)}
				for i := range tiles.Count() {
					made, err := t.Window(ctx, tiles.At(i))
					if err != nil {
						return nil, err
					}
					results = append(results, made...)
				}
			}
			return results, nil
		}
	}
}
