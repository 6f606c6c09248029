package warp_test

import (
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// site is a generated product as it is read, beside the generator's own view of it.
type site struct {
	*safe.Radar
	geometry *sentinel1.Geometry
	ground   *terrain.Ground
}

func newSite(t *testing.T, p safe.Product) site {
	t.Helper()
	p.Polarisations = []string{"VV"}
	path, dem := filepath.Join(t.TempDir(), "scene.SAFE"), filepath.Join(t.TempDir(), "dem.tif")
	must(t, p.Write(path))
	must(t, p.WriteDEM(dem, p.DEMGrid(200, 100), image.Rect(0, 0, 200, 200), 0))
	product, err := sentinel1.Open(t.Context(), path, sentinel1.Options{Quantity: sentinel1.Sigma0}, 0)
	must(t, err)
	t.Cleanup(func() { must(t, product.Close()) })
	s := site{Radar: p.Radar()}
	s.geometry, err = product.Geometry()
	must(t, err)
	found, err := terrain.FindDEM(dem, terrain.NoGeoid, false)
	must(t, err)
	s.ground, err = found.Under(t.Context(), warp.Request{}.Footprint(s.geometry), 16<<20)
	must(t, err)
	t.Cleanup(func() { must(t, s.ground.Close()) })
	return s
}

func (s site) plan(t *testing.T, request warp.Request) *warp.Plan {
	t.Helper()
	must(t, request.Check())
	scene := warp.Scene{{Radar: s.geometry, Ground: s.ground}}
	grid, err := warp.NewGrid(t.Context(), scene, request)
	must(t, err)
	plans, err := warp.NewPlans(t.Context(), scene, grid)
	must(t, err)
	return plans[0]
}

// seenAt is the line and pixel at which the generator sees the centre of a pixel of the map.
func (s site) seenAt(t *testing.T, plan *warp.Plan, column, row int) (line, pixel float64) {
	t.Helper()
	projection, err := earth.ByCode(plan.EPSG)
	must(t, err)
	grid, _ := plan.Georeference().Grid()
	g := grid.Transform
	place := projection.Place(g[0]+g[1]*(float64(column)+0.5), g[3]+g[5]*(float64(row)+0.5))
	return s.Locate(place, s.Height(s.Offset(place)))
}

// windowsOf cuts what a plan needs into squares, and keeps those that it wants.
func windowsOf(plan *warp.Plan, side int) (windows []image.Rectangle) {
	for y := plan.Needs.Min.Y; y < plan.Needs.Max.Y; y += side {
		for x := plan.Needs.Min.X; x < plan.Needs.Max.X; x += side {
			if window := image.Rect(x, y, x+side, y+side).Intersect(plan.Needs); plan.Wants(window) {
				windows = append(windows, window)
			}
		}
	}
	return windows
}

// mapOf passes an image through a plan, in the given windows.
func mapOf(t *testing.T, plan *warp.Plan, windows []image.Rectangle, sample func(line, pixel int) float64) compute.Image {
	t.Helper()
	m := compute.Image{Width: plan.Width, Height: plan.Height, Planes: 1, Pix: slices.Repeat([]float32{float32(math.NaN())}, plan.Width*plan.Height)}
	made := map[image.Rectangle]bool{}
	pass := plan.NewPass(nil, false, 3, func(tile warp.Tile) error {
		if made[tile.Window] {
			t.Errorf("the tile %v is made twice", tile.Window)
		}
		made[tile.Window] = true
		for i, v := range tile.Values {
			m.Set(tile.Window.Min.X+i%tile.Window.Dx(), tile.Window.Min.Y+i/tile.Window.Dx(), 0, v)
		}
		return nil
	})
	for _, window := range windows {
		samples := make([]float32, window.Dx()*window.Dy())
		for i := range samples {
			samples[i] = float32(sample(window.Min.Y+i/window.Dx(), window.Min.X+i%window.Dx()))
		}
		must(t, pass.Add(t.Context(), window, samples))
	}
	return m
}
