package segment

import (
	"math"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

// examples lists the indices of some pixels of the background, and some of the foreground.
type examples [2][]int

const maxExamples = 4096 // of each class

// The values of s, and the lack of one.
const (
	unlabelled = iota - 1
	background
	foreground
)

// collect spreads its picks evenly over each class, however small the class is.
func collect(pixels int, label func(i int) int) (e examples) {
	var counts, seen, next [2]int
	for i := range pixels {
		if class := label(i); class != unlabelled {
			counts[class]++
		}
	}
	for i := range pixels {
		class := label(i)
		if class == unlabelled {
			continue
		}
		if seen[class] == next[class] {
			e[class] = append(e[class], i)
			// A fixed stride could fall on the same few columns in every row.
			stride, picked := op.CeilDiv(counts[class], maxExamples), len(e[class])
			next[class] = picked*stride + int(float64(op.Random(picked, 0, 0, 0))*float64(stride))
		}
		seen[class]++
	}
	return e
}

// hint is a rough mask as a class, or unlabelled, for each pixel. It is nil if there is none.
type hint []int8

func newHint(rough compute.Image) hint {
	h := make(hint, len(rough.Pix))
	for i, v := range rough.Pix {
		switch {
		case v >= 0.75:
			h[i] = foreground
		case !(v <= 0.25):
			h[i] = unlabelled
		}
	}
	return h
}

func (h hint) labels(f features) examples {
	return collect(len(h), func(i int) int {
		if !f.valid(i) {
			return unlabelled
		}
		return int(h[i])
	})
}

// doubtForeground lowers the evidence for foreground on the foreground marks.
func (h hint) doubtForeground(evidence compute.Image, logOdds float64) {
	for i, marked := range h {
		if marked == foreground {
			evidence.Pix[i] -= float32(logOdds)
		}
	}
}

// holdBackground lowers the evidence for foreground on the background marks by near, and by up to far more as they lie
// further from any foreground mark. A rough outline may cut off a little of its object, but nothing across the picture.
func (h hint) holdBackground(evidence compute.Image, remoteness []float32, near, far float64) {
	for i, marked := range h {
		if marked == background {
			evidence.Pix[i] -= float32(near) + float32(far)*remoteness[i]
		}
	}
}

// remoteness is 0 within a quarter of the foreground marks' size from them, and rises to 1 at twice that.
func (h hint) remoteness(width int) []float32 {
	distance, area := make([]float32, len(h)), 0.0
	for i, marked := range h {
		distance[i] = math.MaxFloat32
		if marked == foreground {
			distance[i], area = 0, area+1
		}
	}
	// Each pass brings the distances from above and the left, and turns the picture round for the next.
	for range 2 {
		for i := range distance {
			if i%width > 0 {
				distance[i] = min(distance[i], distance[i-1]+1)
			}
			if i >= width {
				distance[i] = min(distance[i], distance[i-width]+1)
			}
		}
		slices.Reverse(distance)
	}
	slack := float32(max(math.Sqrt(area)/4, 2))
	for i, d := range distance {
		distance[i] = min(max(d/slack-1, 0), 1)
	}
	return distance
}

// relabel takes examples from a result. It leaves out pixels where the hint disagrees, lest the classes drift from what was asked for.
func (h hint) relabel(probability compute.Image) examples {
	return collect(len(probability.Pix), func(i int) int {
		q, class := probability.Pix[i], background
		if q > 0.5 {
			class = foreground
		}
		if q != q || (h != nil && int(h[i]) == 1-class) {
			return unlabelled
		}
		return class
	})
}
