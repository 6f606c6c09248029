package pipeline

import (
	"context"
	"fmt"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
)

// Companions are the other bands with which a joint model filters one: those of backscatter that are chosen, and have data.
func (in *Input) Companions(ctx context.Context, index int, model tile.Spec) ([]*band.Band, error) {
	return in.others(index, func(other int) (*band.Band, error) { return in.Band(ctx, other, model) })
}

func (in *Input) others(index int, get func(other int) (*band.Band, error)) (others []*band.Band, err error) {
	all := in.Backscatter()
	if len(all) > tile.MostJointBands {
		return nil, fmt.Errorf("it has %d bands, and --joint takes at most %d: choose --bands, or for dates give --stack", len(all), tile.MostJointBands)
	}
	for _, other := range all {
		if other == index {
			continue
		}
		b, err := get(other)
		if err != nil {
			return nil, err
		}
		if b.Mean > 0 {
			others = append(others, b)
		}
	}
	return others, nil
}

// surveyJointly keeps the survey, since every other band asks for it again.
func (in *Input) surveyJointly(ctx context.Context, index int, model tile.Spec) (*band.Band, error) {
	scan := func(index int) (*band.Band, error) {
		scanned, err := in.scan(ctx, index, model.Reads)
		if err != nil {
			return nil, in.InBand(index, err)
		}
		scanned.Source = in.Source(index)
		return scanned, nil
	}
	others, err := in.others(index, scan)
	if err != nil {
		return nil, err
	}
	scanned, err := scan(index)
	if err != nil {
		return nil, err
	}
	b, err := scanned.Estimate(ctx, model, others...)
	if err == nil {
		in.Surveys[index] = b.Survey
	}
	return b, in.InBand(index, err)
}
