package looks

import "github.com/bipole/bipole/compute"

// Repeated reports whether patches were enlarged by repeating pixels: most steps in value, along a row, follow two equal samples.
func Repeated(patches []compute.Image) bool {
	var steps, afterEqual int
	for _, patch := range patches {
		for i := 2; i < len(patch.Pix); i++ {
			if a, b, c := patch.Pix[i-2], patch.Pix[i-1], patch.Pix[i]; b < c || b > c { // NaN is neither
				steps++
				if a == b {
					afterEqual++
				}
			}
		}
	}
	return 2*afterEqual > steps
}
