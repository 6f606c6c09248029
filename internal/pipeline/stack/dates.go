package stack

import (
	"context"
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// date is one file of a stack.
type date struct {
	path    string
	files   []string // that it is read from
	info    raster.Info
	chosen  []int               // its bands of backscatter
	keys    []string            // what matches each with those of other dates
	place   image.Rectangle     // of what is read of it, in the first date's pixels
	surveys map[int]band.Survey // by their band's index, as far as the budget keeps them
}

// lineUp reads the dates' headers, and finds where each lies and which of their bands go together.
func (s *Stack) lineUp(ctx context.Context, paths []string) error {
	var area float64
	for _, path := range paths {
		in, err := s.OpenInput(ctx, path, pipeline.HeadersOnly)
		if err != nil {
			return infile.Blame(path, err)
		}
		d := &date{path: path, files: in.Files(), info: in.Info, chosen: slices.DeleteFunc(slices.Clone(in.Chosen), in.Companion), surveys: map[int]band.Survey{}}
		in.Close()
		s.dates = append(s.dates, d)
		corner, err := d.cornerIn(s.dates[0])
		if err == nil && corner != (image.Point{}) && !s.Options.Region.Empty() {
			err = fmt.Errorf("it starts elsewhere than %s, so one region is not the same ground in both: crop the dates first", paths[0])
		}
		d.place = in.Window.Add(corner)
		s.bounds, area = s.bounds.Union(d.place), area+float64(d.place.Dx())*float64(d.place.Dy())
		if err == nil && float64(s.bounds.Dx())*float64(s.bounds.Dy()) > 4*area {
			err = fmt.Errorf("it lies far from %s, and a stack is of one place: run each place by itself", paths[0])
		}
		if err != nil {
			return infile.Blame(path, err)
		}
	}
	return s.matchBands()
}

// cornerIn is the date's first pixel in those of another, if they lie on one grid.
func (d *date) cornerIn(first *date) (image.Point, error) {
	own, placed := d.info.Georeference.Grid()
	other, firstPlaced := first.info.Georeference.Grid()
	refuse := func(why string) (image.Point, error) {
		return image.Point{}, fmt.Errorf("it is not on the grid of %s, as %s: geocode the dates with one --crs and --spacing, or resample them with gdalwarp -tap", first.path, why)
	}
	switch {
	case placed != firstPlaced:
		return refuse("only one of them is on a map")
	case !placed && (d.info.Width != first.info.Width || d.info.Height != first.info.Height):
		return refuse("their sizes differ and neither is on a map")
	case !placed:
		return image.Point{}, nil
	case own.EPSG != other.EPSG:
		return refuse("their coordinate systems differ")
	}
	const tolerance = 0.02 // of a pixel
	inFirst := func(column, row float64) (x, y float64) {
		a, b := own.Transform, other.Transform
		east, north, determinant := a[0]-b[0]+column*a[1]+row*a[2], a[3]-b[3]+column*a[4]+row*a[5], b[1]*b[5]-b[2]*b[4]
		return (east*b[5]-north*b[2])/determinant - column, (north*b[1]-east*b[4])/determinant - row
	}
	x, y := inFirst(0, 0)
	for _, far := range [][2]int{{d.info.Width, 0}, {0, d.info.Height}} {
		if farX, farY := inFirst(float64(far[0]), float64(far[1])); !(math.Hypot(farX-x, farY-y) < tolerance) {
			return refuse("their pixels differ in size or direction")
		}
	}
	if off := math.Hypot(x-math.Round(x), y-math.Round(y)); off > tolerance || math.Hypot(x, y) > 1e9 {
		return refuse(fmt.Sprintf("their pixels lie %.2f of a pixel apart", off))
	}
	return image.Pt(int(math.Round(x)), int(math.Round(y))), nil
}

var polarisation = regexp.MustCompile(`(?:^|[^A-Z])([HV]{2})(?:[^A-Z]|$)`)

// matchBands goes by polarisation, else by name if the dates share names, else by number.
func (s *Stack) matchBands() error {
	byPolarisation := func(name string) string {
		if found := polarisation.FindStringSubmatch(strings.ToUpper(name)); found != nil {
			return found[1]
		}
		return ""
	}
	first := s.dates[0]
	if s.keyBy(byPolarisation) {
		return nil
	}
	strangers := func(d *date) bool {
		return !slices.ContainsFunc(d.keys, func(key string) bool { return slices.Contains(first.keys, key) })
	}
	if s.keyBy(strings.ToLower) && !slices.ContainsFunc(s.dates, strangers) {
		return nil
	}
	for _, d := range s.dates {
		if len(d.chosen) != len(first.chosen) {
			return fmt.Errorf("%s: it has %d bands and %s has %d, with no names to match them by: choose --bands", d.path, len(d.chosen), first.path, len(first.chosen))
		}
		d.keys = nil
		for number := range d.chosen {
			d.keys = append(d.keys, fmt.Sprint(number))
		}
	}
	return nil
}

// keyBy reports whether each band's name gives it a key of its own.
func (s *Stack) keyBy(keyOf func(name string) string) bool {
	for _, d := range s.dates {
		d.keys = nil
		for _, index := range d.chosen {
			key := keyOf(d.info.Bands[index].Name)
			if key == "" || slices.Contains(d.keys, key) {
				return false
			}
			d.keys = append(d.keys, key)
		}
	}
	return true
}
