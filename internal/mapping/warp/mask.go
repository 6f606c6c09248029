package warp

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
)

// The bits of the mask.
const (
	layover = 1 // other ground lies at the same range
	shadow  = 2 // nearer ground hides it
)

// sweep is a frame over a tile whose rows are the radar's lines, running away from it. Its unit is one of the tile's samples.
type sweep struct {
	at               func(x, y float64) earth.Place // in the tile's frame
	middleX, middleY float64
	awayX, awayY     float64 // along a row, as a unit vector
	half             int     // from the middle to the tile's farthest corner
	metres           float64 // along a row
}

func newSweep(at func(x, y float64) earth.Place, l *lattice) sweep {
	s := sweep{at: at, middleX: float64(l.Width / 2), middleY: float64(l.Height / 2)}
	i, solved := l.Height/2/nodeStep*l.Across()+l.Width/2/nodeStep, l.solved[0]
	right, below := solved[i+1], solved[i+l.Across()]
	s.awayX, s.awayY = below.Line-solved[i].Line, solved[i].Line-right.Line
	length := math.Copysign(math.Hypot(s.awayX, s.awayY), s.awayX*(right.Range-solved[i].Range)+s.awayY*(below.Range-solved[i].Range))
	s.awayX, s.awayY = s.awayX/length, s.awayY/length
	s.half = int(max(s.middleX, s.middleY)*(math.Abs(s.awayX)+math.Abs(s.awayY))) + 2
	s.metres = r3.Norm(r3.Sub(s.place(1, 0).At(0), s.place(0, 0).At(0)))
	return s
}

// place takes coordinates from the tile's middle.
func (s sweep) place(away, along float64) earth.Place {
	return s.at(s.middleX+away*s.awayX-along*s.awayY, s.middleY+away*s.awayY+along*s.awayX)
}

// within is the sweep over the tile, and margin samples past it at both ends of each row.
func (s sweep) within(margin, firstRow int) func(x, y float64) earth.Place {
	return func(x, y float64) earth.Place { return s.place(x-float64(s.half+margin), y+float64(firstRow-s.half)) }
}

// margin is how far off ground can be, and still lay over the tile or shade it.
func (s sweep) margin(ground *terrain.Ground, l *lattice) (int, error) {
	tan := l.tanIncidence(0)
	perMetre := 1.1 * max(tan, 1/tan) / s.metres
	margin := int(9500 * perMetre)
	for range 3 {
		mesh := terrain.NewMesh(2*(s.half+margin), 2*s.half, 2*s.half, s.within(margin, 0))
		span, err := ground.Span(&mesh)
		if err != nil {
			return 0, err
		}
		margin = min(margin, int((span.High-span.Low)*perMetre)+1)
	}
	return margin, nil
}

// mask finds layover and shadow. Slopes show only their causes, so it follows each line outward with the
// extremes so far of range and look angle. A pixel has the bits of any of its samples.
func (p *Plan) mask(window image.Rectangle, l *lattice) ([]float32, error) {
	mask := make([]float32, area(window))
	if !p.ground.HasRelief() {
		return mask, nil
	}
	s := newSweep(p.sampleAt(window), l)
	margin, err := s.margin(p.ground, l)
	if err != nil {
		return nil, err
	}
	side, width := 2*s.half+1, 2*(s.half+margin)+1
	swept, row := make([]uint8, side*side), make([]uint8, width)
	reliefs, ranges, looks := make([]float32, width*nodeStep), make([]float64, width), make([]float64, width)
	for first := 0; first < side; first += nodeStep {
		strip, err := p.newLattice(width, min(nodeStep, side-first), s.within(margin, first))
		if err == nil {
			err = p.ground.Relief(&strip.Mesh, reliefs[:width*strip.Height], nil)
		}
		if err != nil {
			return nil, err
		}
		rangeField, lookField := strip.ranges(), strip.lookAngles()
		for y := range strip.Height {
			rangeField.row(y, reliefs[y*width:], ranges)
			lookField.row(y, reliefs[y*width:], looks)
			flag(ranges, looks, row)
			copy(swept[(first+y)*side:][:side], row[margin:])
		}
	}
	for y := range l.Height {
		for x := range l.Width {
			dx, dy := float64(x)-s.middleX, float64(y)-s.middleY
			away, along := dx*s.awayX+dy*s.awayY+float64(s.half), dy*s.awayX-dx*s.awayY+float64(s.half)
			if bits := swept[int(along+0.5)*side+int(away+0.5)]; bits != 0 {
				pixel := &mask[y/p.samples*window.Dx()+x/p.samples]
				*pixel = float32(uint8(*pixel) | bits)
			}
		}
	}
	return mask, nil
}

// flag sets the bits of one line's samples, which run away from the radar.
func flag(ranges, looks []float64, bits []uint8) {
	farthest, highest := math.Inf(-1), math.Inf(-1)
	for i, slant := range ranges {
		bits[i] = 0
		if slant < farthest {
			bits[i] = layover
		} else {
			farthest = slant
		}
		if looks[i] < highest {
			bits[i] |= shadow
		} else {
			highest = looks[i]
		}
	}
	nearest := math.Inf(1)
	for i := len(ranges) - 1; i >= 0; i-- {
		if ranges[i] > nearest {
			bits[i] |= layover
		} else {
			nearest = ranges[i]
		}
	}
}
