package warp

import (
	"image"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
)

// strip is the ground under some lines of the image. Its rows follow every line or every second one, and its columns run away from the radar.
type strip struct {
	*lattice
	top, stride   int // the line of its first row, and the lines from row to row
	reliefs       []float32
	gaps          []bool
	ranges, looks field
	// The plane of a line leans from the vertical, so ground is seen up to a third of a line off its row for each km of height. These are in rows.
	lean, leanPerMetre float32
	across, along      float64 // metres between columns, and between rows
}

// footRange is the slant range of a column of any strip. It keeps to one line's conversion, since those jump.
func (p *Plan) footRange(column float64) float64 {
	return p.radar.Slant(float64(p.radar.Lines/2), column)
}

// columnUnder is the column of a strip in which ground of a height lies, if it is seen at a sample.
func (p *Plan) columnUnder(line, pixel int, height float64) float64 {
	foot := p.radar.Place(float64(line), float64(pixel), height).At(0)
	return p.radar.Pixel(float64(p.radar.Lines/2), p.radar.RangeDoppler(foot).Range)
}

// foot places a column of a strip in a line, on the ellipsoid.
func (p *Plan) foot(column, line float64) earth.Place {
	return p.radar.PlaceAtRange(line, p.footRange(column), 0)
}

// groundOf bounds the columns and lines of the ground that echoes into a window of the image, or shades what would.
// Each bound on its heights narrows it down, and so the next. It also gives the height half way between those.
func (p *Plan) groundOf(window image.Rectangle) (ground image.Rectangle, middle float64, err error) {
	const slack, mostLean = 8, 0.004 // columns; metres along the track for each of height
	tan := p.tanIncidenceAt(window.Max)
	low, high := lowestGround, highestGround
	for round := 0; ; round++ {
		first := min(p.columnUnder(window.Min.Y, window.Min.X, low), p.columnUnder(window.Max.Y, window.Min.X, low))
		last := max(p.columnUnder(window.Min.Y, window.Max.X, high), p.columnUnder(window.Max.Y, window.Max.X, high))
		first -= 1.05 * (high - low) * tan / p.radar.Spacing
		rim := 4 + int(max(high, -low)*mostLean/p.radar.Spacing)
		ground = image.Rect(int(first)-slack, window.Min.Y-rim, int(last)+slack, window.Max.Y+rim)
		if round == 3 {
			return ground, (low + high) / 2, nil
		}
		side := ground.Dx()
		corners := terrain.NewMesh(side, side, side, func(x, y float64) earth.Place {
			return p.foot(float64(ground.Min.X)+x, float64(ground.Min.Y)+y*float64(ground.Dy())/float64(side))
		})
		if low, high, err = heightsUnder(p.ground, &corners); err != nil {
			return ground, 0, err
		}
	}
}

func (p *Plan) tanIncidenceAt(sample image.Point) float64 {
	place := p.radar.Place(float64(sample.Y), float64(sample.X), 0)
	return tanIncidence(place, place.At(0), p.radar.RangeDoppler(place.At(0)).Radar)
}

// strideFor is the lines from one row of a strip to the next. A coarse DEM has little to tell between
// two, unless the radar looks down so steeply that a small error of height is a large one of range.
func (p *Plan) strideFor(window image.Rectangle) int {
	const steep = 0.55 // tan 29°
	if p.ground.FinestCell() < 2.5*p.radar.Spacing || p.tanIncidenceAt(window.Min) < steep {
		return 1
	}
	return 2
}

// read finds the ground of a window of the image.
func (s *strip) read(p *Plan, window image.Rectangle) error {
	ground, height, err := p.groundOf(window)
	if err != nil {
		return err
	}
	s.stride = p.strideFor(window)
	s.top = ground.Min.Y &^ (s.stride - 1)
	left, top, stride := float64(ground.Min.X), float64(s.top), float64(s.stride)
	// Rows are put where ground of the middle height is seen in their lines, so that little is left to interpolate.
	shift := top - p.radar.RangeDoppler(p.foot(left, top).At(height)).Line
	s.lattice, err = p.newLattice(ground.Dx(), (ground.Max.Y-s.top)/s.stride+1, func(x, y float64) earth.Place { return p.foot(left+x, top+shift+y*stride) })
	if err != nil {
		return err
	}
	s.ranges, s.looks = s.lattice.ranges(), s.lookAngles()
	middle := s.Across() / 2
	s.lean = float32((s.solved[0][middle].Line - top) / stride)
	s.leanPerMetre = float32((s.solved[1][middle].Line - s.solved[0][middle].Line) / stride / heightStep)
	s.across = r3.Norm(r3.Sub(s.points[0][middle], s.points[0][middle-1])) / nodeStep
	s.along = r3.Norm(r3.Sub(s.points[0][middle], s.points[0][middle+s.Across()])) / nodeStep
	s.reliefs, s.gaps = resize(s.reliefs, s.Width*s.Height), resize(s.gaps, s.Width*s.Height)
	gaps := s.gaps
	if span, err := p.ground.Span(&s.Mesh); err == nil && !span.Holes {
		gaps = nil
	}
	err = p.ground.Relief(&s.Mesh, s.reliefs, gaps)
	for first := 0; first < len(gaps); first += s.Width {
		bridge(s.reliefs[first:][:s.Width], gaps[first:][:s.Width])
	}
	return err
}

// bridge takes a row straight across its gaps, and level past its ends. At sea level they would
// make cliffs round a DEM that is cut out of mountains, and those would lay over kilometres of it.
func bridge(reliefs []float32, gaps []bool) {
	known := -1
	for i := range len(gaps) + 1 {
		if i < len(gaps) && gaps[i] {
			continue
		}
		for x := known + 1; x < i; x++ {
			switch {
			case known >= 0 && i < len(gaps):
				reliefs[x] = reliefs[known] + (reliefs[i]-reliefs[known])*float32(x-known)/float32(i-known)
			case known >= 0:
				reliefs[x] = reliefs[known]
			case i < len(gaps):
				reliefs[x] = reliefs[i]
			}
		}
		known = i
	}
}
