package sentinel1

import (
	"errors"
	"math"
	"slices"
)

const (
	rangeStep       = 100 // metres; a straight line over it errs by 4 cm at most
	mostConversions = 2000
)

// Ranges takes slant range to pixels. A product gives the inverse, as a polynomial for each second, and one may
// differ from the next by 19 pixels. Each is inverted into a table here, and lines between two take a blend.
type Ranges struct {
	lines       []float64 // of the conversions
	conversions []conversion
	pixels      [][]float64 // of each, at nearest, nearest+rangeStep and so on
	nearest     float64
	middle      float64 // the slant range between the swath's edges
}

// conversion gives slant range from the pixel.
type conversion struct {
	coefficients           []float64
	origin, spacing, width float64 // metres on the ground
}

// at goes straight on past the swath's edges, where the polynomial diverges.
func (c conversion) at(pixel float64) (slant, slope float64) {
	ground := pixel * c.spacing
	held := min(max(ground, 0), c.width)
	for _, k := range slices.Backward(c.coefficients) {
		slant, slope = slant*(held-c.origin)+k, slope*(held-c.origin)+slant
	}
	return slant + slope*(ground-held), slope * c.spacing
}

func newRanges(a *annotation) (*Ranges, error) {
	errDamaged := errors.New("its conversions from ground range to slant range are missing or damaged")
	r := &Ranges{nearest: math.Inf(1)}
	farthest, last := 0.0, float64(a.Image.Pixels-1)
	for _, record := range a.Conversions {
		c := conversion{record.Coefficients, float64(record.Origin), float64(a.Image.Spacing), last * float64(a.Image.Spacing)}
		near, _ := c.at(0)
		far, _ := c.at(last)
		if sound := near > 5e5 && far > near && far < 1.5e6 && len(c.coefficients) <= 32; !sound {
			return nil, errDamaged
		}
		r.lines, r.conversions = append(r.lines, record.Time.since(a.Image.Start)/float64(a.Image.Interval)), append(r.conversions, c)
		r.nearest, farthest = min(r.nearest, near-rangeStep), max(farthest, far+rangeStep)
		r.middle += (near + far) / 2 / float64(len(a.Conversions))
	}
	if len(r.lines) == 0 || len(r.lines) > mostConversions || !slices.IsSorted(r.lines) {
		return nil, errDamaged
	}
	for _, c := range r.conversions {
		pixels, pixel := make([]float64, int((farthest-r.nearest)/rangeStep)+2), 0.0
		for i := range pixels {
			for range 3 {
				slant, slope := c.at(pixel)
				if !(slope > 0.05*c.spacing) {
					return nil, errDamaged
				}
				pixel += (r.nearest + float64(i)*rangeStep - slant) / slope
			}
			pixels[i] = pixel
		}
		r.pixels = append(r.pixels, pixels)
	}
	return r, nil
}

// Slant is the slant range of a sample, which may lie outside the image.
func (r *Ranges) Slant(line, pixel float64) float64 {
	below, above, weight := bracket(r.lines, line)
	before, _ := r.conversions[below].at(pixel)
	after, _ := r.conversions[above].at(pixel)
	return before + weight*(after-before)
}

// Pixel is the column of a slant range in a line. It may lie outside the image.
func (r *Ranges) Pixel(line, slant float64) float64 {
	ranges := [1]float64{slant}
	r.ToPixels([]float64{line}, ranges[:])
	return ranges[0]
}

// ToPixels replaces each slant range by its [Ranges.Pixel]. It is quick where neighbouring lines are close.
func (r *Ranges) ToPixels(lines, ranges []float64) {
	var before, after []float64
	var from, to, perLine float64
	for i, line := range lines[:len(ranges)] {
		if !(line >= from && line < to) {
			below, above, _ := bracket(r.lines, line)
			before, after, from, to, perLine = r.pixels[below], r.pixels[above], line, line+1, 0
			if above > below {
				from, to, perLine = r.lines[below], r.lines[above], 1/(r.lines[above]-r.lines[below])
			}
		}
		k, part := split(ranges[i]-r.nearest, len(before))
		a, b := before[k]+part*(before[k+1]-before[k]), after[k]+part*(after[k+1]-after[k])
		ranges[i] = a + (line-from)*perLine*(b-a)
	}
}

// split finds the step of a table that holds a range past its first, or the nearest step.
func split(metres float64, entries int) (k int, part float64) {
	steps := metres * (1.0 / rangeStep)
	k = min(max(int(steps), 0), entries-2)
	return k, steps - float64(k)
}

// PixelsIn is [Ranges.ToPixels] for one line, and quicker.
func (r *Ranges) PixelsIn(line float64, ranges, pixels []float64) {
	below, above, weight := bracket(r.lines, line)
	before, after, nearest := r.pixels[below], r.pixels[above], r.nearest
	var from, to, start, slope float64
	for i, slant := range ranges[:len(pixels)] {
		if !(slant >= from && slant < to) {
			k, _ := split(slant-nearest, len(before))
			from = nearest + float64(k)*rangeStep
			to, start = from+rangeStep, before[k]+weight*(after[k]-before[k])
			slope = (before[k+1] + weight*(after[k+1]-before[k+1]) - start) * (1.0 / rangeStep)
		}
		pixels[i] = start + slope*(slant-from)
	}
}

// PixelSpan bounds the pixels of the slant ranges from near to far, in the lines from top to bottom.
func (r *Ranges) PixelSpan(top, bottom, near, far float64) (left, right float64) {
	left, right = min(r.Pixel(top, near), r.Pixel(bottom, near)), max(r.Pixel(top, far), r.Pixel(bottom, far))
	for _, line := range r.lines {
		if line > top && line < bottom {
			left, right = min(left, r.Pixel(line, near)), max(right, r.Pixel(line, far))
		}
	}
	return left, right
}
