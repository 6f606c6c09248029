// Package tile is the contract between a model that maps one band to another,
// and the code that streams a scene through it.
package tile

import (
	"image"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// Align divides the scene coordinates of every tile's top left corner, halo
// included, so that coarse grids and chequerboards do not depend on the tiling.
const Align = 16

// Model is a set of parameters that can be streamed.
type Model interface {
	// Tiling checks the parameters and describes the work.
	Tiling() (Spec, error)
}

// TileSizer is a device that gains from larger tiles than a CPU does.
type TileSizer interface {
	// TileSide is that of the largest square tile that suits it, or 0.
	TileSide() int
}

// SideFor is a device's TileSide, or 0 if it has none.
func SideFor(device compute.Device) int {
	if sizer, ok := device.(TileSizer); ok {
		return sizer.TileSide()
	}
	return 0
}

// Fallible is a device that hands its runs to a spare once it has failed, and has by then freed its own memory.
type Fallible interface {
	Spare() compute.Device
	// WithSpareRuns is the device, with at most a number of these runs on the spare at once.
	WithSpareRuns(most int) compute.Device
}

// Quantity is the form in which a model reads backscatter.
type Quantity int

// The quantities.
const (
	Amplitude Quantity = iota
	Intensity
)

// Spec describes a model before any scene is seen.
type Spec struct {
	Name       string            // the command, such as "enhance"
	Settings   map[string]string // every parameter that affects the result, to record in the output
	Reads      Quantity
	Calibrated bool // the result is the quantity read, and returns to the input's scale and units
	// Signed passes on intensity that is zero or negative, as subtracting thermal noise leaves it.
	// Other models read such samples as a floor far below the mean.
	Signed bool
	// Halo bounds that of every Plan, so that a region's surroundings are known before they are surveyed.
	Halo      int
	Estimator Estimator
	// Plan is called once for each band that has any data.
	Plan func(Survey) Plan
	// Joint, unless it is nil, takes the place of Plan for a band whose file has others with data. Its plan's guide
	// has a plane for each of those: its samples over its survey's ScaleOf, and [NoCompanion] for no-data.
	Joint func(own Survey, others []Survey) Plan
}

// NoCompanion is less than any sample of a joint plan's guide.
const NoCompanion = -1e30

// MostJointBands bounds the bands of a file that are filtered together.
const MostJointBands = 8

// Plan is how to process the tiles of one band.
type Plan struct {
	// Halo is how far a tile must reach past the pixels that are kept. A tile ends at the scene's border.
	Halo int
	// Scale divides the samples before the model sees them, which keeps any data
	// in float32's range. A calibrated result is multiplied by it again. It is positive.
	Scale float64
	// Found holds what was estimated from the survey, to print and to record.
	Found map[string]string
	// Notices tell people of what they may not expect.
	Notices []string
	// Build makes the graph for one plane of values. valid is 1 on data and 0 on
	// no-data, where values is 0. It is nil for a tile that has no no-data.
	Build func(values, valid *op.Image) Result
	// Guided takes the place of Build in a [Series] and in a joint plan. guide is the tile's window of Guide, which the pipeline supplies.
	Guided func(values, valid, guide *op.Image) Result
	Guide  Guide
}

// Guide is finite planes on a band's grid.
type Guide struct {
	Planes int
	Read   func(plane int, window image.Rectangle, samples []float32) error
}

// Result is the output of a tile. Every image is one finite plane of the tile's size.
type Result struct {
	Output *op.Image
	Stages []Stage // computed only if they are asked for
}

// Stage is an intermediate picture. Its name serves as a file's stem.
type Stage struct {
	Name  string
	Image *op.Image
}
