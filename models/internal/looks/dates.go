package looks

import (
	"image"
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
)

// Shared is the speckle of two dates, and how much of it they have in common.
type Shared struct {
	Speckle
	Share float64 // the correlation of their speckle's intensity, which is the square of their coherence
}

// Between compares patches of the same places on two dates. What lasts from one to the other is
// texture, or else speckle of ground that has not moved. Only speckle leans towards dark.
func Between(earlier, later []compute.Image) (Shared, bool) {
	changing, known := changingSpeckle(earlier, later)
	blocks, even := evenBlocks(later)
	if !known || len(blocks) == 0 {
		return Shared{}, false
	}
	own := withoutTexture(blocks, even)
	if own.Looks >= changing.Looks || (own.fine() && !even.cutsTails() && leansLike(blocks, changing.Looks, even.speckle().Looks)) {
		return Shared{Speckle: changing}, true
	}
	return Shared{own, intensityCorrelation(1-trigamma(changing.Looks)/trigamma(own.Looks), own.Looks)}, true
}

// leansLike reports whether the most even blocks have much the third cumulant of many looks, and not that of few.
func leansLike(blocks []*block, many, few float64) bool {
	mean, _ := leanOf(blocks[:(len(blocks)+2)/3])
	return mean < (2*lean(many)+lean(few))/3
}

// intensityCorrelation is that of two samples of speckle whose logarithms have a correlation.
func intensityCorrelation(ofLogs, looks float64) float64 {
	low, high := 0.0, 1.0
	for range 20 {
		middle, covariance, term := (low+high)/2, 0.0, 1.0
		for k := 1.0; k < 200; k++ {
			term *= middle * k / (looks + k - 1)
			covariance += term / (k * k)
		}
		if covariance < ofLogs*trigamma(looks) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// OfMean is the speckle of the mean of some dates, from patches of it. Dates that are far apart
// share less than neighbours do, so it may have more looks than their share allows.
func (s Shared) OfMean(patches []compute.Image, dates int) Speckle {
	independent := min(s.Looks*float64(dates), Most)
	mean := Speckle{min(s.Looks/(s.Share+(1-s.Share)/float64(dates)), Most), s.Correlation}
	if blocks, even := evenBlocks(patches); len(blocks) > 0 {
		measured := even.speckle()
		// Shared speckle has a longer bright tail than the variance of its logarithm shows.
		lasting := max(1-measured.Looks/independent, 0)
		mean.Looks = min(max(mean.Looks, measured.Looks*(1-0.35*lasting/max(s.Looks, 1))), independent)
	}
	return mean
}

// changingSpeckle measures what differs between two dates.
func changingSpeckle(earlier, later []compute.Image) (Speckle, bool) {
	ratios := make([]compute.Image, len(earlier))
	for p, patch := range earlier {
		ratios[p] = hostimage.New(hostimage.Shape(patch))
		for i, v := range patch.Pix {
			// The logarithm of the ratio has twice the variance of either date's.
			ratios[p].Pix[i] = float32(math.NaN())
			if v > 0 && later[p].Pix[i] > 0 {
				ratios[p].Pix[i] = float32(math.Exp(math.Log(float64(later[p].Pix[i])/float64(v)) / math.Sqrt2))
			}
		}
	}
	blocks, even := evenBlocks(ratios)
	if len(blocks) == 0 {
		return Speckle{Looks: 1}, false
	}
	return even.speckle(), true
}

// Gain is the typical ratio of the later date to the earlier, or 1 if they share no ground.
func Gain(earlier, later []compute.Image) float64 {
	var ratios []float64
	for p := range earlier {
		a, b := meanLogs(earlier[p], cellSize), meanLogs(later[p], cellSize)
		for i, v := range b.Pix {
			if d := float64(v - a.Pix[i]); !math.IsNaN(d) {
				ratios = append(ratios, d)
			}
		}
	}
	if len(ratios) == 0 {
		return 1
	}
	slices.Sort(ratios)
	return math.Exp(ratios[len(ratios)/2])
}

// meanLogs is the logarithm of each square's mean, or NaN.
func meanLogs(patch compute.Image, side int) compute.Image {
	m := compute.NewImage(patch.Width/side, patch.Height/side, 1)
	for i := range m.Pix {
		sum := 0.0
		for j := range side * side {
			sum += float64(patch.At(i%m.Width*side+j%side, i/m.Width*side+j/side, 0))
		}
		m.Pix[i] = float32(math.NaN())
		if sum > 0 {
			m.Pix[i] = float32(math.Log(sum / float64(side*side)))
		}
	}
	return m
}

// shiftOf is where the ground of the earlier date lies in the later, if it is plainly elsewhere. It looks 24 pixels far.
func shiftOf(earlier, later []compute.Image) image.Point {
	const fewPatches = 6
	for _, side := range []int{1, 4} {
		var a, b []compute.Image
		for p := range earlier[:min(len(earlier), fewPatches*side)] {
			a, b = append(a, detail(meanLogs(earlier[p], side))), append(b, detail(meanLogs(later[p], side)))
		}
		if shift, plain := bestShift(a, b); plain {
			return shift.Mul(side)
		}
	}
	return image.Point{}
}

// detail is each pixel less four others a little way off, and 0 where that is not known. Bright points count only as far as other detail.
func detail(logs compute.Image) compute.Image {
	const away, most = 3, 3
	m := compute.NewImage(logs.Width, logs.Height, 1)
	for y := away; y < m.Height-away; y++ {
		for x := away; x < m.Width-away; x++ {
			d := logs.At(x, y, 0) - (logs.At(x-away, y, 0)+logs.At(x+away, y, 0)+logs.At(x, y-away, 0)+logs.At(x, y+away, 0))/4
			if hostimage.Finite(d) {
				m.Set(x, y, 0, min(max(d, -most), most))
			}
		}
	}
	return m
}

// bestShift reports the peak of the correlation if it lies within reach, and is no chance. Straight borders correlate at many shifts, so it must also stand well above the correlation in place.
func bestShift(a, b []compute.Image) (shift image.Point, plain bool) {
	const reach = 7
	correlate := func(dx, dy int) (sum, squares float64) {
		for p, m := range a {
			for y := reach; y < m.Height-reach && m.Width > 2*reach; y++ {
				others := b[p].Pix[(y+dy)*m.Width+dx+reach:]
				for x, v := range m.Pix[y*m.Width+reach:][:m.Width-2*reach] {
					product := float64(v * others[x])
					sum, squares = sum+product, squares+product*product
				}
			}
		}
		return sum, squares
	}
	inPlace, _ := correlate(0, 0)
	best, chance := inPlace, 0.0
	for dy := -reach; dy <= reach; dy++ {
		for dx := -reach; dx <= reach; dx++ {
			if sum, squares := correlate(dx, dy); sum > best {
				best, chance, shift = sum, 2.5*math.Sqrt(squares), image.Pt(dx, dy) // neighbours are not independent
			}
		}
	}
	return shift, best > 5*chance && best-inPlace > max(2*chance, 0.15*best) && max(shift.X, -shift.X, shift.Y, -shift.Y) < reach
}
