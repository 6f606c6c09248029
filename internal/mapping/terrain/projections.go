package terrain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"

	"github.com/bipole/bipole/internal/crs"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/raster"
)

// errFarOff is for a sheet that lies where its projection was not worked out.
var errFarOff = errors.New("it lies far from the scene")

// projections has those round one scene that are not built in. Each costs a run of GDAL, so tiles share them.
type projections struct {
	scene earth.Box
	known map[string]crs.Projection
}

var wellKnownText = regexp.MustCompile(`^\w+\[`)

// definitionOf is a file's CRS as GDAL can be asked for it, or "".
func definitionOf(place raster.Georeference, files []string) string {
	grid, _ := place.Grid()
	switch {
	case grid.EPSG != 0:
		return fmt.Sprint("EPSG:", grid.EPSG)
	case wellKnownText.MatchString(place.Definition()):
		return place.Definition()
	case len(files) > 0 && outfile.CheckExtension(files[0], ".tif", ".tiff") == nil: // Its keys spell it out.
		path, _ := filepath.Abs(files[0]) // On failure it is "".
		return path
	}
	return ""
}

// place puts a sheet on the Earth by GDAL. Its box is then only that of its part round the scene.
func (p *projections) place(ctx context.Context, s *sheet, definition string, transform [6]float64) error {
	system, err := crs.MapByDefinition(ctx, definition)
	if err != nil {
		return err
	}
	projection, ok := p.known[system.Definition()]
	if !ok {
		if projection, err = system.Over(ctx, p.scene); err != nil {
			return err
		}
		p.known[system.Definition()] = projection
	}
	s.projection, s.unit, s.transform, s.local = projection.Projection, system.Unit, transform, true
	cells := earth.Box{West: math.Inf(1), South: math.Inf(1), East: math.Inf(-1), North: math.Inf(-1)}
	for _, place := range p.scene.Grow(crs.Reach).Outline() {
		column, row := s.cell(place)
		cells = earth.Box{West: min(cells.West, column), South: min(cells.South, row), East: max(cells.East, column), North: max(cells.North, row)}
	}
	cells = earth.Box{West: max(cells.West, 0), South: max(cells.South, 0), East: min(cells.East, float64(s.size.X)), North: min(cells.North, float64(s.size.Y))}
	if !(cells.West < cells.East && cells.South < cells.North) {
		return errFarOff
	}
	s.box = earth.Around(s.outline(cells))
	if used, ok := s.box.Within(p.scene); ok {
		return projection.CheckDatum(used)
	}
	return nil
}
