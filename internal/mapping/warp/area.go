package warp

import (
	"image"
	"math"
	"sync"
)

// The scattering area of a sample is what its lit ground presents across the line of sight, over the sample's own area
// in the slant plane. Flattened gamma0 is beta0 over that (Small 2011, doi:10.1109/TGRS.2011.2120616).
//
// The area belongs to the image's samples, so it is found for each window of the image as that comes. A tile of the map
// is too small for it: in mountains, the ground that lays over a tile is several times as wide as the tile.

const (
	stripLines = 256  // of the image, whose ground is read at once
	leastArea  = 0.05 // of level ground's; less is shadow
)

// profile is the ground that one line cuts through a strip.
type profile struct {
	line   int
	pixels []float64
	// areas are from the column before, for each metre of track: across the line of sight, and of the lit ground itself.
	areas       [2][]float64
	first, last int // the columns outside these are seen outside the window
}

// areaWorkspace holds one strip's buffers.
type areaWorkspace struct {
	strip
	heights, rises []float32 // of one line; rises are from one row to the next
	slants, angles []float64
	profiles       [2]profile
	steps          [2][]float64
	begun          [2][]float64 // the next line, for each kind of area
	perMetre       []float64    // one over each pixel's depth in slant range
	planes         [2][]float32 // before they are averaged
}

var areaWorkspaces = sync.Pool{New: func() any { return new(areaWorkspace) }}

// cut finds the heights, slant ranges and look angles of the ground that the line of a row sees.
func (w *areaWorkspace) cut(line int) {
	width, row := w.Width, (line-w.top)/w.stride
	w.heights, w.rises, w.slants, w.angles = resize(w.heights, width), resize(w.rises, width), resize(w.slants, width), resize(w.angles, width)
	all, heights, rises := w.reliefs, w.heights[:width], w.rises[:width]
	level, perMetre, last := float32(row)-w.lean, w.leanPerMetre, w.Height-2
	for x, rough := range all[row*width:][:width] {
		at := level - perMetre*rough
		y := min(max(int(at), 0), last)
		before := all[y*width+x]
		rise := all[(y+1)*width+x] - before
		heights[x], rises[x] = before+(at-float32(y))*rise, rise
	}
	w.ranges.row(row, heights, w.slants)
	w.looks.row(row, heights, w.angles)
}

// present finds the areas across the line of sight: slant range times the rise of the look angle above all that came before.
func (w *areaWorkspace) present(areas []float64) {
	slants, highest := w.slants[:len(areas)], w.angles[0]
	for i, look := range w.angles[:len(areas)] {
		areas[i] = 0
		if look > highest {
			areas[i], highest = slants[i]*(look-highest), look
		}
	}
}

// unproject takes presented areas to those of the lit ground itself.
func (w *areaWorkspace) unproject(presented, areas []float64) {
	clear(areas)
	for i := 1; i < len(areas); i++ {
		if presented[i] > 0 {
			shown, deep := w.slants[i]*(w.angles[i]-w.angles[i-1]), w.slants[i]-w.slants[i-1]
			sideways := w.across * float64(w.rises[i-1]+w.rises[i]) / (2 * w.along)
			areas[i] = presented[i] * math.Sqrt(shown*shown+deep*deep+sideways*sideways) / shown
		}
	}
}

// follow makes the profile of a line of a window.
func (w *areaWorkspace) follow(p *Plan, window image.Rectangle, line, kinds int, c *profile) {
	w.cut(line)
	c.line = line
	c.pixels, c.areas[0], c.areas[1] = resize(c.pixels, w.Width), resize(c.areas[0], w.Width), resize(c.areas[1], w.Width)
	p.radar.PixelsIn(float64(line), w.slants, c.pixels)
	w.present(c.areas[0])
	if kinds > 1 {
		w.unproject(c.areas[0], c.areas[1])
	}
	c.first, c.last = 0, w.Width-1
	for left := float64(window.Min.X - 1); c.first < c.last && c.pixels[c.first+1] < left; {
		c.first++
	}
	for right := float64(window.Max.X); c.last > c.first && c.pixels[c.last-1] > right; {
		c.last--
	}
}

// spread takes the ground at a line between profiles a and b. It shares each area evenly between its two pixels,
// and weighs that by a triangle round each sample from left on. The sum of steps up to k+1 is then what sample k gets.
// Only the ends of a stretch are marked, so a long one costs no more.
func spread(a, b *profile, line float64, kind, left int, steps []float64) {
	clear(steps)
	part := (line - float64(a.line)) / float64(b.line-a.line)
	const shortest = 1e-6 // pixels; a slope that faces the radar squarely has no length in range
	first, last := min(a.first, b.first), max(a.last, b.last)
	origin, end := float64(left-1), float64(len(steps)-3)
	from, density := a.pixels[first]+part*(b.pixels[first]-a.pixels[first])-origin, 0.0
	pixelsA := a.pixels[first+1 : last+1]
	pixelsB, areasA, areasB := b.pixels[first+1:][:len(pixelsA)], a.areas[kind][first+1:][:len(pixelsA)], b.areas[kind][first+1:][:len(pixelsA)]
	for i, pixel := range pixelsA {
		to := pixel + part*(pixelsB[i]-pixel) - origin
		length := to - from
		if length*length < shortest*shortest {
			to, length = from+shortest, shortest
		}
		next := (areasA[i] + part*(areasB[i]-areasA[i])) / length // negative where the ground lays over, and so is met from its far end
		switch change := next - density; {
		case from <= 0:
			steps[0] += change
		case from < end:
			k := int(from)
			past, near := from-float64(k), steps[k:k+3]
			after := 0.5 * change * past * past
			before := after + change*(0.5-past)
			near[0], near[1], near[2] = near[0]+before, near[1]+(change-before-after), near[2]+after
		}
		from, density = to, next
	}
}

// findAreas fills planes[0] with the scattering area of a few lines of the image, and any planes[1] with the area of their lit ground.
// The ground is taken twice between each line and the next, since once would stripe steep slopes.
func (w *areaWorkspace) findAreas(p *Plan, window image.Rectangle, planes [][]float32) error {
	if err := w.read(p, window); err != nil {
		return err
	}
	width := window.Dx()
	for i := range 2 {
		w.steps[i], w.begun[i] = resize(w.steps[i], width+4), resize(w.begun[i], width)
	}
	w.perMetre = resize(w.perMetre, width)
	line, left := float64(window.Min.Y+window.Dy()/2), float64(window.Min.X)-0.5
	near := p.radar.Slant(line, left)
	for x := range w.perMetre {
		far := p.radar.Slant(line, left+float64(x+1))
		w.perMetre[x], near = 1/(far-near), far
	}
	above, below := &w.profiles[0], &w.profiles[1]
	w.follow(p, window, (window.Min.Y-1)&^(w.stride-1), len(planes), below)
	for y := -1; y < window.Dy(); y++ {
		line := window.Min.Y + y
		if line >= below.line {
			above, below = below, above
			w.follow(p, window, above.line+w.stride, len(planes), below)
		}
		for kind, plane := range planes {
			spread(above, below, float64(line)+0.25, kind, window.Min.X, w.steps[0])
			spread(above, below, float64(line)+0.75, kind, window.Min.X, w.steps[1])
			w.endLine(w.begun[kind], plane[max(y, 0)*width:][:width]) // The line before the first is written over.
		}
	}
	return nil
}

// endLine ends the line that is begun, and begins the next, with the steps of the ground between them. A triangle round each line weighs those.
func (w *areaWorkspace) endLine(begun []float64, areas []float32) {
	upper, lower := w.steps[0][0], w.steps[1][0]
	uppers, lowers, perMetre, begun := w.steps[0][1:][:len(areas)], w.steps[1][1:][:len(areas)], w.perMetre[:len(areas)], begun[:len(areas)]
	for x := range areas {
		upper, lower = upper+uppers[x], lower+lowers[x]
		areas[x] = float32((begun[x] + 0.375*upper + 0.125*lower) * perMetre[x])
		begun[x] = 0.125*upper + 0.375*lower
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
