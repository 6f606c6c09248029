package tiler

import (
	"image"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/internal/tile"
)

// JointPlan plans a joint model for a band, with one or more others as its guide.
func JointPlan(model tile.Spec, own *band.Band, companions []*band.Band) tile.Plan {
	surveys := make([]tile.Survey, len(companions))
	for i, b := range companions {
		surveys[i] = b.ForModel()
	}
	plan := model.Joint(own.ForModel(), surveys)
	plan.Guide = tile.Guide{Planes: len(companions), Read: func(plane int, window image.Rectangle, samples []float32) error {
		if err := companions[plane].ReadScaled(window, surveys[plane].ScaleOf(), ceiling, samples); err != nil || simd.AllFinite(samples) {
			return err
		}
		for i, v := range samples {
			if !hostimage.Finite(v) {
				samples[i] = tile.NoCompanion
			}
		}
		return nil
	}}
	return plan
}
