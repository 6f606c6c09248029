package spatialcontext

import (
	"context"
	"fmt"
	"math"

	"github.com/bipole/bipole/cmd/internal/reproduce"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/vision/membrane"
	"github.com/bipole/bipole/models/smooth"
)

func lineProcess(ctx context.Context, r *reproduce.Run) error {
	clean := stimuli.Blobs(160, 160, 2)
	noisy := stimuli.Noisy(clean, 1, 0.2, 2)
	p := smooth.Defaults()
	p.Detail = false // the notes' one membrane
	result, err := smooth.Smooth(ctx, r.Device, noisy, p)
	if err != nil {
		return err
	}
	p.Penalty = 1e6
	unbroken, err := smooth.Smooth(ctx, r.Device, noisy, p)
	if err != nil {
		return err
	}
	blurs, err := hostimage.Evaluate(ctx, r.Device, func(in []*op.Image) []*op.Image {
		return []*op.Image{op.Blur(in[0], 0.7), op.Blur(in[0], 1), op.Blur(in[0], 1.5), op.Blur(in[0], 2)}
	}, noisy)
	if err != nil {
		return err
	}
	before, blurred := rmsError(noisy, clean), math.Inf(1)
	for _, blur := range blurs {
		blurred = min(blurred, rmsError(blur, clean))
	}
	reproduce.Controlled(r, "line-process-restores", "The line process removes noise and keeps the steps (Fig. 1)",
		result, "without lines", unbroken, func(got smooth.Result) (bool, string) {
			after := rmsError(got.Smooth, clean)
			return after < blurred/2, fmt.Sprintf("RMS error %.3f, from %.3f; the best Gaussian blur leaves %.3f", after, before, blurred)
		})
	onSteps, elsewhere := shareBroken(result.Edges, clean)
	r.Claim("line-process-breaks", "Lines switch on where the intensity steps, and not elsewhere", onSteps > 0.9 && elsewhere < 0.01,
		"on at %.1f%% of the steps and %.2f%% of the other pixels", 100*onSteps, 100*elsewhere).
		Uncontrolled = "A sets both how much the membrane smooths and how soon it breaks"
	drawPanels(r, "fig1-line-process", func() []picture.Panel {
		return []picture.Panel{greyPanel("original", clean), greyPanel("with noise, I", noisy), greyPanel("estimate, J", result.Smooth), greyPanel("lines, q", result.Edges)}
	})
	return lyapunov(ctx, r, noisy)
}

func rmsError(m, truth compute.Image) float64 {
	squares := 0.0
	for i, v := range m.Pix {
		squares += float64((v - truth.Pix[i]) * (v - truth.Pix[i]))
	}
	return math.Sqrt(squares / float64(len(m.Pix)))
}

// shareBroken counts lines at the pixels that differ from their right or lower neighbour, and at the rest.
func shareBroken(lines, clean compute.Image) (onSteps, elsewhere float64) {
	broken, all := map[bool]float64{}, map[bool]float64{}
	for y := range clean.Height - 1 {
		for x := range clean.Width - 1 {
			step := clean.At(x, y, 0) != clean.At(x+1, y, 0) || clean.At(x, y, 0) != clean.At(x, y+1, 0)
			all[step]++
			if lines.At(x, y, 0) > 0.5 {
				broken[step]++
			}
		}
	}
	return broken[true] / all[true], broken[false] / all[false]
}

// lyapunov follows Eq. 4 at one temperature, as the surface and the lines move in turn.
func lyapunov(ctx context.Context, r *reproduce.Run, noisy compute.Image) error {
	const steps, rounding = 40, 1e-5
	process := membrane.LineProcess{Smoothness: 2, Penalty: 0.3, Temperature: 0.05}
	totals, err := hostimage.Evaluate(ctx, r.Device, func(in []*op.Image) (totals []*op.Image) {
		surface := in[0]
		for range steps {
			lines := process.Lines(surface)
			totals = append(totals, op.Reduce(op.Total, process.Energy(in[0], surface, lines)))
			surface = membrane.Diffuse(in[0], surface, process.Links(lines), membrane.Sweeps{Count: 1, Factor: 1})
		}
		return totals
	}, noisy)
	if err != nil {
		return err
	}
	energy, rises := make([]float64, steps), 0
	for i, total := range totals {
		if energy[i] = float64(total.Pix[0]); i > 0 && energy[i] > energy[i-1]+rounding*math.Abs(energy[0]) {
			rises++
		}
	}
	r.Claim("line-process-lyapunov", "The Lyapunov function of the line process never rises (Eq. 4)",
		rises == 0 && energy[steps-1] < energy[0], "it falls from %.0f to %.0f in %d steps, with %d rises", energy[0], energy[steps-1], steps, rises)
	r.Plot("eq4-lyapunov", reproduce.Chart{Title: "Line process", XLabel: "step", YLabel: "L(J, q)", Curves: []reproduce.Curve{{Y: energy}}})
	return nil
}
