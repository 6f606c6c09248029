package simd

import (
	"math"
	"slices"
)

// Orientations is the number of kernels in an [OrientedBank].
const Orientations = 12

// OrientedBank filters one plane with odd kernels at evenly spaced orientations, with under half the products of a
// [Filtering] for each. Mirrored, kernel k is kernel 12−k, so the two are D+S and D−S, where S is odd along y alone and
// D along x alone; kernel 0 is an S, and kernel 6 a D. And all of them take the same two sums of each [Quartet].
//
// Plane k of Out, which starts k·Step samples after the first, is Gain times kernel k's sum, of whose bits Mask keeps some.
type OrientedBank struct {
	Pass
	Lines   []int // where the rows start in In.Data
	Kernels OrientedKernels
	Step    int
	Gain    float32
	Mask    uint32
}

// OrientedKernels are those of an [OrientedBank]. On the centre's column a quartet is only two pixels, which S weighs, and on its row two that D does.
type OrientedKernels struct {
	OnColumn, OnRow []Quartet
	// A far quartet lies under few kernels. Those of OffAxes[low][high] lie only under kernels 2·low to 6 − 2·high and their mirror images.
	OffAxes [trims][trims][]Quartet
}

const trims = 3

// AddOffAxes puts a quartet in the list that takes the fewest products.
func (k *OrientedKernels) AddOffAxes(q Quartet) {
	const pairs = Orientations / 2
	unused := func(kernel int) bool {
		return (kernel == pairs || q.S[kernel] == 0) && (kernel == 0 || q.D[kernel%pairs] == 0)
	}
	low, high := 0, 0
	for low < trims-1 && unused(2*low) && unused(2*low+1) {
		low++
	}
	for low+high < trims-1 && unused(pairs-2*high) && unused(pairs-2*high-1) {
		high++
	}
	k.OffAxes[low][high] = append(k.OffAxes[low][high], q)
}

// The masks of an [OrientedBank].
const Signed, Magnitude uint32 = math.MaxUint32, math.MaxInt32

// Quartet is four pixels that mirror each other. For Out[r][x], they lie in the columns x+Left and x+Right of the
// rows Lines[r+Up] and Lines[r+Down]. S weighs the lower two less the upper, and D the right two less the left.
type Quartet struct {
	Left, Right, Up, Down int
	S, D                  [Orientations / 2]float32
}

func orient(p *OrientedBank) {
	const pairs = Orientations / 2
	var offAxes []Quartet
	for _, lists := range p.Kernels.OffAxes {
		offAxes = append(offAxes, slices.Concat(lists[:]...)...)
	}
	for r := range p.Rows {
		for x := range p.Columns {
			var s, d [pairs]float32
			pixel := func(row, column int) float32 { return p.In.Data[p.Lines[r+row]+x+column] }
			weigh := func(sums, weights *[pairs]float32, sample float32) {
				for k, weight := range weights {
					sums[k] += weight * sample
				}
			}
			for _, q := range p.Kernels.OnColumn {
				weigh(&s, &q.S, pixel(q.Down, q.Right)-pixel(q.Up, q.Left))
			}
			for _, q := range p.Kernels.OnRow {
				weigh(&d, &q.D, pixel(q.Down, q.Right)-pixel(q.Up, q.Left))
			}
			for _, q := range offAxes {
				falling, rising := pixel(q.Down, q.Right)-pixel(q.Up, q.Left), pixel(q.Down, q.Left)-pixel(q.Up, q.Right)
				weigh(&s, &q.S, falling+rising)
				weigh(&d, &q.D, falling-rising)
			}
			put := func(k int, sum float32) {
				p.Out.row(r)[k*p.Step+x] = p.Gain * math.Float32frombits(math.Float32bits(sum)&p.Mask)
			}
			put(0, s[0])
			put(pairs, d[0])
			for k := 1; k < pairs; k++ {
				put(k, d[k]+s[k])
				put(Orientations-k, d[k]-s[k])
			}
		}
	}
}
