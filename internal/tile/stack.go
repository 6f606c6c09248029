package tile

import (
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// StackModel is a set of parameters that can filter the dates of one place together.
type StackModel interface {
	// Stacking checks the parameters and describes the work.
	Stacking() (StackSpec, error)
}

// StackSpec describes such a model. It reads intensity, and is calibrated. Its Plan is that of a date by itself.
type StackSpec struct {
	Spec
	Patches   int // how many places a Series wants to see at most
	Rounds    int // how many a Series has
	NewSeries func() Series
}

// Series is the work on one band of a stack. The dates are taken one at a time, so that memory
// does not grow with their number: each round adds every date into a few planes of totals,
// the totals are pooled into a guide, and then each date is filtered by itself with that guide.
type Series interface {
	// Add brings the next date, which is numbered from 0. earlier and later are patches
	// of the same places in the date before and in this one; there may be none.
	Add(survey Survey, earlier, later []compute.Image)
	// Rounds is called once, after the last Add.
	Rounds() []Round
	// Pool reads the last round's first plane over its second, with a Scale of 1, and all the
	// totals as its guide. It is given patches of that quotient, and its result is a [Pooled].
	Pool(patches []compute.Image) Plan
	// Date filters one date.
	Date(date int) Plan
}

// Pooled is what the dates have in common: the guide with which each is filtered, and their mean intensity.
type Pooled[T any] struct{ Guide, Mean T }

// PooledResult is the result of a Series' Pool.
func PooledResult(shape op.Shape, p Pooled[op.Expr]) Result { return Planes(shape, p.Guide, p.Mean) }

// PooledOf names the images of a tile of that result.
func PooledOf(images []compute.Image) Pooled[compute.Image] {
	return Pooled[compute.Image]{Guide: images[0], Mean: images[1]}
}

// Round is one pass over the dates.
type Round struct {
	// Totals says how each plane is combined: op.Total or op.Greatest. They start as 0, and no-data changes nothing.
	Totals []op.Combine
	// Plan gives a date's planes: its output, then its stages. Its guide is the totals of the earlier rounds.
	Plan func(date int) Plan
}

// Planes is a result whose output is the first value, and whose stages are the others.
func Planes(shape op.Shape, values ...op.Expr) Result {
	result := Result{Output: op.Map(shape, values[0])}
	for _, value := range values[1:] {
		result.Stages = append(result.Stages, Stage{Image: op.Map(shape, value)})
	}
	return result
}
