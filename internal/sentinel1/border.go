package sentinel1

import (
	"cmp"
	"context"
	"image"
	"slices"
	"sync"

	"github.com/bipole/bipole/raster"
)

const (
	cleanProcessor = 2.9  // the first IPF that leaves no border noise
	deepestBorder  = 2000 // samples from the edge
	faintCount     = 30
	solidRun       = 8   // so many samples must be bright on average to end the border
	borderStrip    = 256 // lines that are examined together, and samples of each at a time
)

// border is the faint rubbish along the edges of old products. Each line and column is followed inward from
// both its ends, in the co-polarised image, until true data begins. Strips of them are examined when first needed.
type border struct {
	counts *raster.Reader
	noise  *noise // or nil
	size   image.Point
	edges  [4]edge // left, right, top, bottom
}

// edge is one side of the image. In its own terms, X is the depth from it and Y runs along it.
type edge struct {
	turned, far bool // it is the top or the bottom; it is the right or the bottom
	joined      bool // to another slice
	strips      []func() ([]int, error)
}

func (p *Product) findBorder(ctx context.Context, images map[string]string, processor float64, options Options, memory int64) error {
	if processor >= cleanProcessor {
		return nil
	}
	co := "VV"
	if images[co] == "" {
		co = "HH"
	}
	// It only refines the threshold, so the mask can do without.
	n, _ := readNoise(p.folder, p.xmlName(cmp.Or(images[co], images[p.Channels[0].Polarisation])))
	switch {
	case processor == 0 && (n == nil || !n.early):
		return nil
	case images[co] == "":
		p.Notices = append(p.Notices, "the border noise of this old product is kept, for want of the co-polarised image")
		return nil
	case n != nil && n.flaw() != "":
		n = nil
	}
	counts, err := p.openImage(ctx, images, co, memory)
	if err != nil {
		return err
	}
	b := newBorder(counts, n, image.Pt(p.Pixels, p.Lines))
	b.edges[2].joined, b.edges[3].joined = options.JoinedAtStart, options.JoinedAtEnd
	for _, c := range p.Channels {
		c.border = b
	}
	p.Notices = append(p.Notices, "this product is older than IPF 2.90, so faint samples along its edges are taken as no-data (--keep-border keeps them)")
	return nil
}

func newBorder(counts *raster.Reader, n *noise, size image.Point) *border {
	b := &border{counts: counts, noise: n, size: size}
	for i := range b.edges {
		e := &b.edges[i]
		e.turned, e.far = i >= 2, i%2 == 1
		length := e.inward(image.Rectangle{Max: size}, size).Dy()
		for first := 0; first < length; first += borderStrip {
			e.strips = append(e.strips, sync.OnceValues(func() ([]int, error) { return b.depths(e, first, min(first+borderStrip, length)) }))
		}
	}
	return b
}

// inward takes a window of the image to the edge's terms.
func (e *edge) inward(r image.Rectangle, size image.Point) image.Rectangle {
	if e.turned {
		r, size.X = image.Rect(r.Min.Y, r.Min.X, r.Max.Y, r.Max.X), size.Y
	}
	if e.far {
		r.Min.X, r.Max.X = size.X-r.Max.X, size.X-r.Min.X
	}
	return r
}

// pixel is the place in the image of a point in the edge's terms.
func (e *edge) pixel(depth, along int, size image.Point) image.Point {
	switch {
	case e.turned && e.far:
		return image.Pt(along, size.Y-1-depth)
	case e.turned:
		return image.Pt(along, depth)
	case e.far:
		return image.Pt(size.X-1-depth, along)
	}
	return image.Pt(depth, along)
}

func offset(p image.Point, window image.Rectangle) int {
	return (p.Y-window.Min.Y)*window.Dx() + p.X - window.Min.X
}

// depths finds how many samples are border, in each of the lines from first up to end along an edge.
func (b *border) depths(e *edge, first, end int) ([]int, error) {
	across := e.inward(image.Rectangle{Max: b.size}, b.size).Dx()
	deepest := min(deepestBorder, across)
	depths := slices.Repeat([]int{deepest}, end-first)
	for from := 0; from < deepest && slices.Contains(depths, deepest); from += borderStrip {
		to := min(from+borderStrip+solidRun, across)
		window := image.Rectangle{e.pixel(from, first, b.size), e.pixel(to-1, end-1, b.size)}.Canon()
		window.Max = window.Max.Add(image.Pt(1, 1))
		excess, err := b.excess(window)
		if err != nil {
			return nil, err
		}
		for i := range depths {
			at := func(depth int) float32 { return excess[offset(e.pixel(depth, first+i, b.size), window)] }
			for depth := from; depth < min(from+borderStrip, depths[i]); depth++ {
				var sum float32
				for next := depth; next < min(depth+solidRun, to) && at(depth) >= 1; next++ {
					sum += min(at(next), solidRun/2) // one bright speck is not yet data
				}
				if sum >= solidRun {
					depths[i] = depth
				}
			}
		}
	}
	return depths, nil
}

// excess is each sample's power over the least that data has on average. True data holds the
// thermal noise, so where that is known to be faint, calm water is not mistaken for border.
func (b *border) excess(window image.Rectangle) ([]float32, error) {
	const faint = faintCount * faintCount
	samples := make([]float32, window.Dx()*window.Dy())
	if err := b.counts.Read(0, window, samples); err != nil {
		return nil, err
	}
	for i, count := range samples {
		samples[i] = 0
		if count > 0 {
			samples[i] = count * count / faint
		}
	}
	if b.noise != nil {
		b.noise.each(window, func(y int, noise []float32) {
			row := samples[(y-window.Min.Y)*len(noise):]
			for x, power := range noise {
				if power > 0 && power < faint {
					row[x] *= faint / max(power, faint/4) // tables fade to zero outside the data
				}
			}
		})
	}
	return samples, nil
}

// mask makes the border no-data in a window's samples.
func (b *border) mask(window image.Rectangle, samples []float32) error {
	for i := range b.edges {
		e := &b.edges[i]
		part := e.inward(window, b.size)
		for along := part.Min.Y; along < part.Max.Y && part.Min.X < deepestBorder && !e.joined; along++ {
			depths, err := e.strips[along/borderStrip]()
			if err != nil {
				return err
			}
			for depth := part.Min.X; depth < min(part.Max.X, depths[along%borderStrip]); depth++ {
				samples[offset(e.pixel(depth, along, b.size), window)] = nan
			}
		}
	}
	return nil
}
