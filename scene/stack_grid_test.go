package scene_test

import (
	"fmt"
	"image"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/raster"
	"github.com/bipole/bipole/scene"
)

func TestADateOnAnotherGridIsRefusedWithTheReason(t *testing.T) {
	window := image.Rect(0, 0, 8, 8)
	for _, c := range []struct {
		grid   raster.Grid
		region image.Rectangle
		want   string
	}{
		{grid: raster.Grid{EPSG: 32632, Transform: [6]float64{5e5, 10, 0, 5e6, 0, -10}}, want: "coordinate systems differ"},
		{grid: raster.Grid{EPSG: 32631, Transform: [6]float64{5e5, 20, 0, 5e6, 0, -10}}, want: "differ in size or direction"},
		{grid: raster.Grid{EPSG: 32631, Transform: [6]float64{5e5, 10, 0, 5e6, 0, 10}}, want: "differ in size or direction"},
		{grid: raster.Grid{EPSG: 32631, Transform: [6]float64{5e5 + 20, 10, 0, 5e6, 0, -10}}, region: window.Inset(2), want: "starts elsewhere"},
	} {
		s := newSeries(t)
		s.add(ground(window), 0, 0)
		s.addFile(filepath.Join(s.folder, "other.tif"))
		info := raster.Info{Width: window.Dx(), Height: window.Dy(), Bands: []raster.Band{{Unit: "intensity"}}, Georeference: raster.ByGrid(c.grid)}
		writer, err := raster.Create(s.Inputs[1], info, raster.WriteOptions{})
		succeed(t, err)
		succeed(t, writer.Write(0, window, ground(window).Pix))
		succeed(t, writer.Commit())
		if _, err := s.process(queganFilter(), scene.Options{Region: c.region}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("on %v the error is %v, want %q", c.grid, err, c.want)
		}
	}
}

func TestDatesThatStartElsewhereAreComparedOnTheSameGround(t *testing.T) {
	s := newSeries(t)
	for date, corner := range []image.Point{{0, 0}, {3, 2}, {-1, -2}} {
		s.add(stimuli.Speckle(ground(image.Rect(0, 0, 200, 200).Add(corner)), 4, uint64(date)), float64(corner.X), float64(corner.Y))
	}
	_, found := s.results(queganFilter(), scene.Options{})
	for date, bands := range found {
		if len(bands[0].Notices) > 0 {
			t.Errorf("of date %d, which is in its place, it says %q", date, bands[0].Notices)
		}
	}
}
