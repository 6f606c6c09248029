package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/stimuli"
)

// The catalog's inputs are too small for a survey to find oversampling or swell in.
func TestOversampledSwellIsTheSameOnEveryBackendAndInTiles(t *testing.T) {
	sea := stimuli.Paint(263, 390, func(x, y float64) float64 { return 0.1 * math.Exp(0.5*math.Sin(x/5+y/4)) })
	both := compute.Image{Width: sea.Width, Height: sea.Height, Planes: 2}
	for seed := range uint64(2) {
		both.Pix = append(both.Pix, stimuli.WideSpeckle(sea, 1, [2]float64{0.6, 1.5}, seed).Pix...)
	}
	for i := range 700 {
		both.Pix[i], both.Pix[len(both.Pix)-1-i] = float32(math.NaN()), float32(math.NaN())
	}
	input, flags := saveBackscatter(t, "sea.tif", both), []string{"--joint", "--units", "intensity"}
	told := mustRun(t, append([]string{"despeckle", input, "-o", filepath.Join(t.TempDir(), "out.tif"), "--json", "--backend", "cpu"}, flags...)...).stdout
	if !strings.Contains(told, `"oversampled": "1x2"`) || !strings.Contains(told, `"wavelength"`) {
		t.Fatalf("it finds %s", told)
	}
	want := despeckled(t, input, flags...)
	for _, other := range []string{"--tile 96", "--backend reference", "--backend vulkan"} {
		t.Run(other, func(t *testing.T) {
			if strings.HasPrefix(other, "--backend") {
				testenv.Heavy(t)
			}
			if worst := worstChange(despeckled(t, input, append(flags, strings.Fields(other)...)...), want, 0); !(worst < 3e-3) {
				t.Errorf("a pixel moves by %g", worst)
			}
		})
	}
}
