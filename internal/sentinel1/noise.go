package sentinel1

import (
	"encoding/xml"
	"fmt"
	"image"
	"slices"
)

// noise is the thermal noise's power, in counts squared.
type noise struct {
	table
	blocks  []noiseBlock
	early   bool // the form from before IPF 2.90
	notices []string
}

// noiseBlock multiplies the noise in a rectangle by a factor that varies by line. Blocks may leave gaps.
type noiseBlock struct {
	bounds image.Rectangle
	factor curve
}

// azimuthVector is a block as the product gives it. Each of its four bounds is optional.
type azimuthVector struct {
	Top     *int32  `xml:"firstAzimuthLine"`
	Left    *int32  `xml:"firstRangeSample"`
	Bottom  *int32  `xml:"lastAzimuthLine"`
	Right   *int32  `xml:"lastRangeSample"`
	Lines   numbers `xml:"line"`
	Factors numbers `xml:"noiseAzimuthLut"`
}

// bounds takes each that is absent from a rectangle.
func (v azimuthVector) bounds(r image.Rectangle) image.Rectangle {
	take := func(edge *int, given *int32, past int) {
		if given != nil {
			*edge = int(*given) + past
		}
	}
	take(&r.Min.X, v.Left, 0)
	take(&r.Min.Y, v.Top, 0)
	take(&r.Max.X, v.Right, 1)
	take(&r.Max.Y, v.Bottom, 1)
	return r
}

// placeBlocks lets a block without a bound reach the image's edge or, if blocks then overlap, the end of its own lines.
// It reports false if they overlap even so.
func placeBlocks(vectors []azimuthVector) ([]noiseBlock, bool) {
	const mostCompared = 1000 // an EW product has some 17
	stated := !slices.ContainsFunc(vectors, func(v azimuthVector) bool { return slices.Contains([]*int32{v.Top, v.Left, v.Bottom, v.Right}, nil) })
	for _, byOwnLines := range []bool{false, true} {
		blocks := make([]noiseBlock, len(vectors))
		for i, v := range vectors {
			widest := image.Rect(0, 0, widestSide, widestSide)
			if byOwnLines {
				widest.Min.Y, widest.Max.Y = int(v.Lines[0]), int(v.Lines[len(v.Lines)-1])+1
			}
			blocks[i] = noiseBlock{v.bounds(widest), curve{v.Lines, v.Factors}}
		}
		if stated || len(blocks) <= mostCompared && !overlap(blocks) {
			return blocks, true
		}
	}
	return nil, false
}

func overlap(blocks []noiseBlock) bool {
	for i, block := range blocks {
		if slices.ContainsFunc(blocks[:i], func(other noiseBlock) bool { return other.bounds.Overlaps(block.bounds) }) {
			return true
		}
	}
	return false
}

func readNoise(f *folder, name string) (*noise, error) {
	type vector struct {
		Line   number  `xml:"line"`
		Pixels numbers `xml:"pixel"`
		Early  numbers `xml:"noiseLut"`
		Values numbers `xml:"noiseRangeLut"`
	}
	var file struct {
		XMLName xml.Name        `xml:"noise"`
		Early   []vector        `xml:"noiseVectorList>noiseVector"`
		Range   []vector        `xml:"noiseRangeVectorList>noiseRangeVector"`
		Blocks  []azimuthVector `xml:"noiseAzimuthVectorList>noiseAzimuthVector"`
	}
	name = "annotation/calibration/noise-" + name
	if err := f.decode(name, &file); err != nil {
		return nil, fmt.Errorf("%w; --keep-noise does without it", err)
	}
	n := &noise{early: len(file.Early) > 0}
	for _, v := range append(file.Early, file.Range...) {
		n.add(v.Line, v.Pixels, append(v.Early, v.Values...))
	}
	err := n.check()
	var vectors []azimuthVector
	for i, v := range file.Blocks {
		if len(v.Lines)+len(v.Factors) == 0 {
			continue
		}
		if fault := (curve{v.Lines, v.Factors}).check(); fault != nil {
			err = fmt.Errorf("azimuth block %d: %w", i+1, fault)
		}
		vectors = append(vectors, v)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the table of noise is damaged: %w; --keep-noise does without it", name, err)
	}
	var placed bool
	if n.blocks, placed = placeBlocks(vectors); !placed {
		n.notices = []string{"the azimuth blocks of the thermal noise do not say where they lie, so only its range vectors are subtracted"}
	}
	return n, nil
}

// flaw says why the table cannot be used, or is "".
func (n *noise) flaw() string {
	switch _, most := n.extremes(); {
	case most <= 0:
		return "the product's table of it is all zeros"
	case n.early && most < 1:
		return "the product's table of it is of an early kind, whose scale is not known"
	}
	return ""
}

// each visits the lines of a window with their noise.
func (n *noise) each(window image.Rectangle, visit func(y int, noise []float32)) {
	scan, row := n.scan(window), make([]float32, window.Dx())
	for y := window.Min.Y; y < window.Max.Y; y++ {
		before, after, weight := scan.line(y)
		before, after = before[:len(row)], after[:len(row)]
		for x := range row {
			row[x] = before[x] + weight*(after[x]-before[x])
		}
		for _, block := range n.blocks {
			if part := block.bounds.Intersect(image.Rect(window.Min.X, y, window.Max.X, y+1)); !part.Empty() {
				factor, within := float32(block.factor.at(float64(y))), row[part.Min.X-window.Min.X:][:part.Dx()]
				for x := range within {
					within[x] *= factor
				}
			}
		}
		visit(y, row)
	}
}
