package tile

import (
	"image"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// PatchSize is the side of the patches in a [Sample], where the scene is that large.
const PatchSize = 128

// Survey is all that a model knows of a whole band, in the quantity that it
// reads. It does not depend on the tiling or the number of threads.
type Survey struct {
	Mean      float64 // of the valid pixels; 0 if they are all 0
	Estimates Estimates
}

// ScaleOf is the usual Plan.Scale: the band's mean, or 1 for a band of zeros.
func (s Survey) ScaleOf() float64 {
	if s.Mean > 0 {
		return s.Mean
	}
	return 1
}

// Estimates are finite numbers, by name. Users save them, so a name keeps its
// meaning for good, and a model must do without one that is absent.
type Estimates map[string]float64

// Estimator measures a band for a model. The zero value measures nothing.
type Estimator struct {
	// Name holds the method and every setting that changes its result. Saved estimates serve any model whose estimator has their name.
	Name    string
	Patches int  // how many it wants at most
	Joint   bool // it wants those of the file's other bands too
	Run     func(Sample) Estimates
}

// Sample is what an [Estimator] sees of a band.
type Sample struct {
	Mean    float64
	Patches []compute.Image // spread evenly over the data, NaN for no-data
	// Companions are the same places in each of the file's other bands, for a joint estimator.
	Companions [][]compute.Image
	// Bytes says that the file holds 8-bit samples of no stated units, which were read as amplitude.
	// They may be a picture made for display.
	Bytes bool
}

// PatchWindows picks at most count cells of a band's grid of PatchSize, spread
// evenly over those that have data.
func PatchWindows(width, height, count int, hasData func(image.Rectangle) bool) []image.Rectangle {
	var cells []image.Rectangle
	for y := 0; y < height && count > 0; y += PatchSize {
		for x := 0; x < width; x += PatchSize {
			if cell := image.Rect(x, y, min(x+PatchSize, width), min(y+PatchSize, height)); hasData(cell) {
				cells = append(cells, cell)
			}
		}
	}
	if len(cells) <= count {
		return cells
	}
	// Each pick lies at another place in its share of the cells, so that the picks do not line up in a column.
	picked := make([]image.Rectangle, count)
	for i := range picked {
		first, end := i*len(cells)/count, (i+1)*len(cells)/count
		picked[i] = cells[first+int(float64(op.Random(i, 0, 0, 0))*float64(end-first))]
	}
	return picked
}
