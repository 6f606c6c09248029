package warp

import (
	"image"
	"math"
	"sync"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
)

// The scattering area of a sample is what its lit ground presents across the line of sight, over the sample's own area
// in the slant plane. Flattened gamma0 is beta0 over that (Small 2011, doi:10.1109/TGRS.2011.2120616).
//
// The area belongs to the image's samples, so it is found for each window of the image as that comes. A tile of the map
// is too small for it: in mountains, the ground that lays over a tile is several times as wide as the tile.

const (
	stripLines = 128  // of the image, whose ground is read at once
	leastArea  = 0.05 // of level ground's; less is shadow
)

// strip is the ground under some lines of the image. Its rows are those lines on the ellipsoid, and its columns run away from the radar.
type strip struct {
	*lattice
	top           int // the line of its first row
	reliefs       []float32
	ranges, looks field
	// The plane of a line leans from the vertical, so high ground is seen up to three lines from its foot.
	lean, leanPerMetre float32
	across, along      float64 // metres between columns, and between rows
}

// profile is the ground that one line, which need not be whole, cuts through a strip.
type profile struct {
	reliefs, rises        []float32 // rises are from one row to the next
	ranges, looks, pixels []float64
	areas                 []float64 // from the column before, for each metre of track
}

// areaWorkspace holds one strip's buffers.
type areaWorkspace struct {
	strip
	profile
	planes   [2][]float32
	steps    [2][2][]float64 // for each kind of area, and each of two profiles
	perMetre []float32       // one over each pixel's depth in slant range
}

var areaWorkspaces = sync.Pool{New: func() any { return new(areaWorkspace) }}

// footRange is the slant range of a column of any strip. It keeps to one line's conversion, since those jump.
func (p *Plan) footRange(column float64) float64 {
	return p.radar.Slant(float64(p.radar.Lines/2), column)
}

// columnUnder is the column of a strip in which ground of a height lies, if it is seen at a sample.
func (p *Plan) columnUnder(line, pixel int, height float64) float64 {
	foot := p.radar.Place(float64(line), float64(pixel), height).At(0)
	return p.radar.Pixel(float64(p.radar.Lines/2), p.radar.RangeDoppler(foot).Range)
}

// feet places the samples of a strip, given as a window of columns and lines.
func (p *Plan) feet(window image.Rectangle) func(x, y float64) earth.Place {
	return func(x, y float64) earth.Place {
		return p.radar.PlaceAtRange(float64(window.Min.Y)+y, p.footRange(float64(window.Min.X)+x), 0)
	}
}

// groundOf bounds the columns and lines of the ground that echoes into a window of the image, or shades what would.
// Each bound on its heights narrows it down, and so the next.
func (p *Plan) groundOf(window image.Rectangle) (ground image.Rectangle, err error) {
	const slack, mostLean = 8, 0.004 // columns; metres along the track for each of height
	far := p.radar.Place(float64(window.Min.Y), float64(window.Max.X), 0)
	tan := tanIncidence(far, far.At(0), p.radar.RangeDoppler(far.At(0)).Radar)
	low, high := lowestGround, highestGround
	for round := 0; ; round++ {
		first := min(p.columnUnder(window.Min.Y, window.Min.X, low), p.columnUnder(window.Max.Y, window.Min.X, low))
		last := max(p.columnUnder(window.Min.Y, window.Max.X, high), p.columnUnder(window.Max.Y, window.Max.X, high))
		first -= 1.05 * (high - low) * tan / p.radar.Spacing
		rim := 3 + int(max(high, -low)*mostLean/p.radar.Spacing)
		ground = image.Rect(int(first)-slack, window.Min.Y-rim, int(last)+slack, window.Max.Y+rim)
		if round == 3 {
			return ground, nil
		}
		corners := terrain.NewMesh(ground.Dx(), ground.Dx(), ground.Dx(), func(x, y float64) earth.Place {
			return p.feet(ground)(x, y*float64(ground.Dy())/float64(ground.Dx()))
		})
		if low, high, err = heightsUnder(p.ground, &corners); err != nil {
			return ground, err
		}
	}
}

// tanIncidence is the tangent of the angle between the vertical at a point and the direction to the radar.
func tanIncidence(place earth.Place, point, radar r3.Vec) float64 {
	cos := r3.Cos(place.Up(), r3.Sub(radar, point))
	return math.Sqrt(1-cos*cos) / cos
}

// read finds the ground of a window of the image.
func (s *strip) read(p *Plan, window image.Rectangle) error {
	ground, err := p.groundOf(window)
	if err != nil {
		return err
	}
	if s.lattice, err = p.newLattice(ground.Dx(), ground.Dy(), p.feet(ground)); err != nil {
		return err
	}
	s.top, s.ranges, s.looks = ground.Min.Y, s.lattice.ranges(), s.lookAngles()
	middle := s.Across() / 2
	s.lean = float32(s.solved[0][middle].Line - float64(s.top))
	s.leanPerMetre = float32((s.solved[1][middle].Line - s.solved[0][middle].Line) / heightStep)
	s.across = r3.Norm(r3.Sub(s.points[0][middle], s.points[0][middle-1])) / nodeStep
	s.along = r3.Norm(r3.Sub(s.points[0][middle], s.points[0][middle+s.Across()])) / nodeStep
	s.reliefs = resize(s.reliefs, area(ground))
	return p.ground.Relief(&s.Mesh, s.reliefs, nil)
}

// cut fills the reliefs, ranges and look angles of a line's profile.
func (s *strip) cut(line float64, c *profile) {
	width, row := s.Width, line-float64(s.top)
	c.reliefs, c.rises, c.areas = resize(c.reliefs, width), resize(c.rises, width), resize(c.areas, width)
	c.ranges, c.looks, c.pixels = resize(c.ranges, width), resize(c.looks, width), resize(c.pixels, width)
	all, reliefs, rises := s.reliefs, c.reliefs[:width], c.rises[:width]
	level, perMetre, last := float32(row)-s.lean, s.leanPerMetre, s.Height-2
	for x, rough := range all[int(row)*width:][:width] {
		at := level - perMetre*rough
		y := min(max(int(at), 0), last)
		before := all[y*width+x]
		rise := all[(y+1)*width+x] - before
		reliefs[x], rises[x] = before+(at-float32(y))*rise, rise
	}
	s.ranges.row(int(row), reliefs, c.ranges)
	s.looks.row(int(row), reliefs, c.looks)
}

// present finds the areas across the line of sight: slant range times the rise of the look angle above all that came before.
func (c *profile) present() {
	ranges, areas, highest := c.ranges[:len(c.looks)], c.areas[:len(c.looks)], c.looks[0]
	for i, look := range c.looks {
		areas[i] = 0
		if look > highest {
			areas[i], highest = ranges[i]*(look-highest), look
		}
	}
}

// unproject replaces the presented areas by those of the lit ground itself.
func (c *profile) unproject(s *strip) {
	for i := 1; i < len(c.areas); i++ {
		if c.areas[i] > 0 {
			shown, deep := c.ranges[i]*(c.looks[i]-c.looks[i-1]), c.ranges[i]-c.ranges[i-1]
			sideways := s.across * float64(c.rises[i-1]+c.rises[i]) / (2 * s.along)
			c.areas[i] *= math.Sqrt(shown*shown+deep*deep+sideways*sideways) / shown
		}
	}
}

// spread shares each area evenly between its two pixels, and weighs that by a triangle round each sample from left on.
// The sum of steps up to k+1 is then what sample k gets. Only the ends of a stretch are marked, so a long one costs no more.
func (c *profile) spread(left int, steps []float64) {
	clear(steps)
	const shortest = 1e-6 // pixels; a slope that faces the radar squarely has no length in range
	origin, end := float64(left-1), float64(len(steps)-3)
	from, density := c.pixels[0]-origin, 0.0
	areas := c.areas[:len(c.pixels)]
	for i := 1; i < len(areas); i++ {
		to := c.pixels[i] - origin
		if math.Abs(to-from) < shortest {
			to = from + shortest
		}
		next := areas[i] / (to - from) // negative where the ground lays over, and so is met from its far end
		change := next - density
		switch {
		case from <= 0:
			steps[0] += change
		case from < end:
			k := int(from)
			part, near := from-float64(k), steps[k:k+3]
			first, third := change*0.5*(1-part)*(1-part), change*0.5*part*part
			near[0], near[1], near[2] = near[0]+first, near[1]+(change-first-third), near[2]+third
		}
		from, density = to, next
	}
}

// areasOf gives the scattering area of a few lines of the image and, as a second kind, the area of their lit ground.
// Two profiles lie between each line and the next, since one a line would stripe steep slopes.
func (w *areaWorkspace) areasOf(p *Plan, window image.Rectangle, kinds int) ([][]float32, error) {
	if err := w.read(p, window); err != nil {
		return nil, err
	}
	width, planes := window.Dx(), w.planes[:kinds]
	for kind := range planes {
		planes[kind] = resize(planes[kind], area(window))
		clear(planes[kind])
	}
	w.perMetre = resize(w.perMetre, width)
	for x := range w.perMetre {
		line, pixel := float64(window.Min.Y+window.Dy()/2), float64(window.Min.X+x)
		w.perMetre[x] = float32(1 / (p.radar.Slant(line, pixel+0.5) - p.radar.Slant(line, pixel-0.5)))
	}
	for y := -1; y < window.Dy(); y++ {
		for half, offset := range [2]float64{0.25, 0.75} {
			line := float64(window.Min.Y+y) + offset
			w.cut(line, &w.profile)
			p.radar.PixelsIn(line, w.profile.ranges, w.pixels)
			w.present()
			for kind := range planes {
				if kind == 1 {
					w.unproject(&w.strip)
				}
				w.steps[kind][half] = resize(w.steps[kind][half], width+4)
				w.spread(window.Min.X, w.steps[kind][half])
			}
		}
		for kind, plane := range planes {
			if y >= 0 {
				addLine(plane[y*width:][:width], w.steps[kind][0], w.steps[kind][1], w.perMetre)
			}
			if y+1 < window.Dy() {
				addLine(plane[(y+1)*width:][:width], w.steps[kind][1], w.steps[kind][0], w.perMetre)
			}
		}
	}
	return planes, nil
}

// addLine adds the steps of the profiles a quarter and three quarters of a line away, weighed by a triangle.
func addLine(areas []float32, near, far []float64, perMetre []float32) {
	sum := 0.375*near[0] + 0.125*far[0]
	near, far, perMetre = near[1:][:len(areas)], far[1:][:len(areas)], perMetre[:len(areas)]
	for x := range areas {
		sum += 0.375*near[x] + 0.125*far[x]
		areas[x] += float32(sum) * perMetre[x]
	}
}

// blankShadow makes no-data of a tile's values where its areas are too small to divide by.
func blankShadow(values, areas []float32, l *lattice) {
	least := float32(leastArea / l.tanIncidence(len(l.Places)/2))
	for i, a := range areas {
		if a < least {
			values[i] = nan
		}
	}
}
