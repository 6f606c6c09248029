package looks

import (
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// Repeated reports whether patches were enlarged by repeating pixels: most steps in value, along a row, follow two equal samples.
func Repeated(patches []compute.Image) bool {
	balances := hostimage.MapAll(patches, func(patch compute.Image) (afterEqualLessOthers int) {
		for i := 2; i < len(patch.Pix); i++ {
			a, b, c := patch.Pix[i-2], patch.Pix[i-1], patch.Pix[i]
			if step := b - c; step != 0 && step == step { // NaN is none
				if a == b {
					afterEqualLessOthers++
				} else {
					afterEqualLessOthers--
				}
			}
		}
		return afterEqualLessOthers
	})
	total := 0
	for _, balance := range balances {
		total += balance
	}
	return total > 0
}
