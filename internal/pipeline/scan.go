package pipeline

import (
	"context"
	"maps"
	"slices"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
)

// scan passes over a band once, for the one quantity that the input is read as.
// If its units are a guess, it passes over all such bands at once, and keeps those for their turn.
func (in *Input) scan(ctx context.Context, index int, quantity tile.Quantity) (*band.Band, error) {
	sourceOf := func(index int) band.Source {
		source := in.watched(in.Source(index))
		source.Verdict = in.Verdicts[index]
		return source
	}
	memory := in.engine.Budget.Survey
	if _, known := in.scanned[index]; !known {
		together := slices.DeleteFunc(in.Backscatter(), func(index int) bool {
			_, apart := in.Verdicts[index]
			return apart || !in.Source(index).IsOpen()
		})
		if slices.Contains(together, index) {
			maps.Copy(in.scanned, band.ScanTogether(ctx, together, sourceOf, quantity, memory))
		} else {
			b, err := band.Scan(ctx, sourceOf(index), quantity, memory)
			in.scanned[index] = band.Outcome{Band: b, Err: err}
		}
	}
	return in.scanned[index].Band, in.scanned[index].Err
}
