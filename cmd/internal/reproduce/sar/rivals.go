package sar

import (
	"context"
	"strings"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/models/despeckle"
)

// filtered runs one of the paper's statistical filters on Eq. 1's compression, and returns the compressed result.
func filtered(ctx context.Context, r *reproduce.Run, amplitude compute.Image, mean float64, settings string) (compute.Image, error) {
	p := despeckle.Defaults()
	p.CompressRange = true
	if err := param.Set(&p, strings.Fields(settings)...); err != nil {
		return compute.Image{}, err
	}
	result, _, err := tiler.InMemory(ctx, r.Device, p, amplitude, band.Amplitude, false)
	return quality.Map(result, func(v float64) float64 { return v / (mean + v) }), err
}

// rivals is Fig. 9.
func (s *scene) rivals(ctx context.Context, r *reproduce.Run) error {
	views := []view{shown("Logarithm", s.logarithm), shown("Multi-scale BCS/FCS", s.output)}
	ours := s.clarity(s.output)
	// The paper tuned the sigma filter by eye, and gives no value. Here it gets the best of several ranges.
	var sigmas []string
	for _, deviations := range []string{"1.5", "2", "3", "4", "6"} {
		sigmas = append(sigmas, "filter=sigma window=5 deviations="+deviations)
	}
	for _, rival := range []struct {
		id, name string
		settings []string
	}{
		{"median", "3 iterations of a 3×3 median", []string{"filter=median window=3 iterations=3"}},
		{"sigma", "a 5×5 sigma filter", sigmas},
		{"geometric-3", "3 iterations of the geometric filter", []string{"filter=geometric iterations=3"}},
		{"geometric-4", "4 iterations of the geometric filter", []string{"filter=geometric iterations=4"}},
	} {
		var best compute.Image
		for i, settings := range rival.settings {
			result, err := filtered(ctx, r, s.amplitude, s.mean, settings)
			if err != nil {
				return err
			}
			if i == 0 || s.clarity(result) > s.clarity(best) {
				best = result
			}
		}
		views = append(views, shown(strings.TrimPrefix(rival.name, "a "), best))
		theirs := s.clarity(best)
		r.Claim("beats-"+rival.id, "The model outperforms "+rival.name+" (Fig. 9)", ours > theirs,
			"edge contrast over noise is %.1f, against %.1f", ours, theirs)
	}
	sheet(r, "fig9-filters", 2, views...)
	return nil
}
