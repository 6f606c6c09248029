package stack

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// date is one file of a stack. Its bands may be several dates.
type date struct {
	path     string
	files    []string // that it is read from
	info     raster.Info
	bands    []label // those of backscatter
	notices  []string
	place    image.Rectangle      // of what is read of it, in the first date's pixels
	surveys  map[int]band.Survey  // by their band's index, as far as the budget keeps them
	verdicts map[int]band.Verdict // on its bands' units, once all the dates have been heard
}

// lineUp reads the dates' headers, and finds where each lies and which of their bands go together.
func (s *Stack) lineUp(ctx context.Context, paths []string) error {
	var area float64
	for _, path := range paths {
		in, err := s.OpenInput(ctx, path, pipeline.HeadersOnly)
		if err != nil {
			return infile.Blame(path, err)
		}
		d := &date{path: path, files: in.Files(), info: in.Info, bands: labelsOf(in), surveys: map[int]band.Survey{}, verdicts: map[int]band.Verdict{}}
		in.Close()
		for _, l := range d.bands {
			d.verdicts[l.index] = band.Verdict{}
		}
		s.dates = append(s.dates, d)
		corner, err := d.cornerIn(s.dates[0])
		if err == nil && corner != (image.Point{}) && !s.Options.Region.Empty() {
			err = fmt.Errorf("it starts elsewhere than %s, so one region is not the same ground in both: leave out --region, or crop the dates first", paths[0])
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
		return image.Point{}, fmt.Errorf("it is not on the grid of %s, as %s: geocode the dates with one --crs and --spacing, "+
			"or resample each with gdalwarp -tap and one -t_srs and -tr", first.path, why)
	}
	switch {
	case placed != firstPlaced:
		return refuse("only one of them is on a map")
	case !placed && (d.info.Width != first.info.Width || d.info.Height != first.info.Height):
		return image.Point{}, fmt.Errorf("it is not on the grid of %s, as their sizes differ and neither is on a map: geocode the dates, or co-register them", first.path)
	case !placed:
		return image.Point{}, d.checkGround(first)
	case !d.info.Georeference.SameCRS(first.info.Georeference):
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

// checkGround holds a date that is on no map against another, by their control points or RPCs.
func (d *date) checkGround(first *date) error {
	// Orbits and heights explain the least. Up to the most, the pixels themselves show a shift, and it is warned of.
	const leastApart, mostApart = 2, 24
	apart := first.info.Georeference.PixelsApart(d.info.Georeference)
	switch {
	case apart > mostApart:
		return fmt.Errorf("its control points or RPCs show other ground than those of %s: geocode the dates; "+
			"if they are co-registered all the same, drop that georeferencing with 'bipole convert --format npy'", first.path)
	case apart > leastApart:
		d.notices = append(d.notices, fmt.Sprintf("its control points or RPCs put it %.0f pixels or more from %s: geocode the dates, unless they are co-registered", apart, first.path))
	}
	return nil
}
