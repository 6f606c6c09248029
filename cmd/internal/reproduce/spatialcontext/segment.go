package spatialcontext

import (
	"context"
	"fmt"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/segment"
)

func foregroundAndBackground(ctx context.Context, r *reproduce.Run) error {
	truth := stimuli.Blobs(192, 192, 1)
	noisy := stimuli.Noisy(truth, 1.5, 1, 1)
	alone, meanField, gibbs := segment.Defaults(), segment.Defaults(), segment.Defaults()
	alone.Smoothness, gibbs.Method = 0, segment.Gibbs
	var masks [3]compute.Image
	var wrong [3]float64
	for i, p := range []segment.Params{alone, meanField, gibbs} {
		result, err := segment.Segment(ctx, r.Device, noisy, p)
		if err != nil {
			return err
		}
		masks[i], wrong[i] = result.Mask, 100*quality.Differing(result.Mask, truth)
	}
	r.Claim("segment-context", "The smoothness prior corrects most errors of the local cues for foreground",
		max(wrong[1], wrong[2]) < 2, "%.1f%% mislabelled by mean field, and %.1f%% by Gibbs sampling", wrong[1], wrong[2]).
		Against("without the prior", wrong[0] < 2, "%.1f%% mislabelled", wrong[0])
	apart := 100 * quality.Differing(masks[1], masks[2])
	r.Claim("segment-mean-field", "Mean field approximates the Gibbs sampler", apart < 1, "their labels differ at %.2f%% of the pixels", apart)
	drawPanels(r, "segment", func() []picture.Panel {
		panels := []picture.Panel{greyPanel("input", noisy)}
		for i, name := range []string{"no context", "mean field", "Gibbs"} {
			panels = append(panels, greyPanel(fmt.Sprintf("%s: %.1f%% wrong", name, wrong[i]), masks[i]))
		}
		return panels
	})
	return nil
}
