package segment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bipole/bipole/internal/op"
)

// blocks is the image's brightness in small squares, in which noise has averaged out. NaN is no-data.
type blocks struct {
	side, columns int
	levels        []float64
	whole         []float64 // the levels of the blocks that the border and no-data leave whole, and so equally noisy
}

func (b blocks) at(x, y int) int { return y/b.side*b.columns + x/b.side }

// blocks takes the mean of all planes, and under speckle its logarithm.
func (f features) blocks() blocks {
	b := blocks{side: min(6, max(1, min(f.Width, f.Height)/8))}
	b.columns = op.CeilDiv(f.Width, b.side)
	b.levels = make([]float64, b.columns*op.CeilDiv(f.Height, b.side))
	counts, x := make([]float64, len(b.levels)), make([]float64, f.Planes)
	for i := range f.Width * f.Height {
		if f.read(i, x) {
			at := b.at(i%f.Width, i/f.Width)
			b.levels[at] += floats.Sum(x)
			counts[at] += float64(f.Planes)
		}
	}
	for at, count := range counts {
		b.levels[at] /= count
		if f.speckle {
			b.levels[at] = math.Log(b.levels[at])
		}
		if int(count) == b.side*b.side*f.Planes {
			b.whole = append(b.whole, b.levels[at])
		}
	}
	return b
}

// split makes the first labels by a threshold on the blocks, and says whether it parts two distinct classes.
func (f features) split(p Params) (labels examples, distinct bool) {
	b := f.blocks()
	levels := slices.DeleteFunc(slices.Clone(b.levels), math.IsNaN)
	threshold, found := bestThreshold(levels, f.speckle)
	return collect(f.Width*f.Height, func(i int) int {
		switch {
		case !f.valid(i):
			return unlabelled
		case found && (b.levels[b.at(i%f.Width, i/f.Width)] <= threshold) == p.darkForeground():
			return foreground
		}
		return background
	}), found && areDistinct(b.whole, levels, threshold)
}

// areDistinct judges by the whole blocks, or by all of them if no-data leaves few whole.
func areDistinct(whole, all []float64, threshold float64) bool {
	levels := whole
	if 2*len(whole) < len(all) {
		levels = all
	}
	slices.Sort(levels)
	return levels[0] <= threshold && threshold < levels[len(levels)-1] && (hasValley(levels, threshold) || liesApart(levels, threshold))
}

// liesApart reports whether the smaller class of sorted levels lies far outside the spread of the
// larger, as small flooded fields do, whose mixed blocks fill the valley. One Gaussian, cut, gives 2 to 3.
func liesApart(levels []float64, threshold float64) bool {
	const deviations, quartileRange, stray = 3.5, 1.35, 4 // so few blocks may lie far out by chance
	cut := slices.IndexFunc(levels, func(v float64) bool { return v > threshold })
	small, large := levels[:cut], levels[cut:]
	if len(small) > len(large) {
		small, large = large, small
	}
	spread := (large[3*len(large)/4] - large[len(large)/4]) / quartileRange
	return len(small) > stray && math.Abs(small[len(small)/2]-large[len(large)/2]) > deviations*spread
}

// hasValley reports whether the histogram of sorted levels dips, by more than chance, between its peaks on the two sides of a threshold.
func hasValley(levels []float64, threshold float64) bool {
	const bins, deepest, deviations = 24, 0.8, 3
	low, high := levels[len(levels)/400], levels[len(levels)-1-len(levels)/400]
	if low == high {
		low, high = levels[0], levels[len(levels)-1]
	}
	var counts [bins]float64
	bin := func(v float64) int { return int(min(max((v-low)/(high-low)*bins, 0), bins-1)) }
	for _, v := range levels {
		if v >= low && v <= high {
			counts[bin(v)]++
		}
	}
	cut := min(bin(threshold)+1, bins-1)
	dark, bright := floats.MaxIdx(counts[:cut]), cut+floats.MaxIdx(counts[cut:])
	peak, valley := min(counts[dark], counts[bright]), slices.Min(counts[dark:bright+1])
	return valley < deepest*peak && peak-valley > deviations*math.Sqrt(peak+valley)
}

// bestThreshold is the greatest level of the darker class, in the split that two Gaussians of one variance
// fit best. Unlike Otsu's it counts the classes' shares, and so finds a small class beside a large one.
// Where no such split beats a single Gaussian, it is Otsu's. With darkOnly, a bright tail such as a town is no class.
func bestThreshold(levels []float64, darkOnly bool) (threshold float64, found bool) {
	slices.Sort(levels)
	var total, squares, below float64
	for _, v := range levels {
		total, squares = total+v, squares+v*v
	}
	n, least := float64(len(levels)), math.Inf(1)
	otsu, leastWithin := 0.0, math.Inf(1)
	for i := 1; i < len(levels); i++ {
		below += levels[i-1]
		if levels[i] == levels[i-1] {
			continue
		}
		dark, bright := float64(i), n-float64(i)
		within := max(squares-below*below/dark-(total-below)*(total-below)/bright, 1e-12*squares)
		if within < leastWithin {
			otsu, leastWithin, found = levels[i-1], within, true
		}
		cost := n/2*math.Log(within) - dark*math.Log(dark/n) - bright*math.Log(bright/n)
		if cost < least && dark >= n/200 && bright >= n/200 && (!darkOnly || dark < 0.9*n) {
			threshold, least = levels[i-1], cost
		}
	}
	if single := n / 2 * math.Log(squares-total*total/n); least < single {
		return threshold, found
	}
	return otsu, found
}
