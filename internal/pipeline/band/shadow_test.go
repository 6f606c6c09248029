package band

import (
	"math"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/internal/tile"
)

func TestAShadowAtTheEdgeIsNoBorder(t *testing.T) {
	const width, height = 262, 260
	outside := func(x, y int) bool { return 2*x+y < 150 }
	for _, padded := range []bool{false, true} {
		ground := scenetest.Speckled(width, height, 1)
		for i := range ground.Pix {
			// It is darkest at the bottom right, and at the middle of the top edge.
			x, y := float64(i%width), float64(i/width)
			ground.Pix[i] = float32(min(math.Hypot(x-width, y-height), 2*math.Hypot(x-170, y), 60) / 40)
		}
		m, padding := stimuli.SensorSpeckle(ground, 1, 1), int64(0)
		for i, v := range m.Pix {
			m.Pix[i] = max(v-0.5, 0)
			if padded && outside(i%width, i/width) {
				m.Pix[i] = 0
				padding++
			}
		}
		// Zeros of the ground that touch the padding cannot be told from it.
		if b, _ := surveyed(t, sourceOf(m, Intensity), tile.Intensity); b.Border < padding-20 || b.Border > padding*11/10 {
			t.Errorf("%d pixels are border, and %d are padding", b.Border, padding)
		}
	}
}
