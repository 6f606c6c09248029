package bcs

import (
	"math"
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
)

// schedule is how one scale is computed. The paper's runs everything at full
// size. The default's short cuts, and what they cost, are in docs/internals.md and docs/models/bcs.md.
type schedule struct {
	exact bool
	// cells is the grid of the simple cells. On it a large scale's kernels are as small as the smallest scale's.
	cells op.Grid
	// last is the factor of the grid of the last competition, which rectifies and so needs twice the detail.
	last int
	// detail, unless it is 0, is a finer grid on which only the complex cells are summed, to stand in for that.
	detail int
	simple []op.Kernel
	rounds []round
	// foresees is set if the last inhibition is extrapolated from the earlier ones, and not pooled.
	foresees bool
}

// round is one turn of the feedback loop.
type round struct {
	factor int // of its grid
	lobes  []op.Kernel
}

// faintSimpleTap is the share of a simple cell's peak under which the default schedule drops a tap.
const faintSimpleTap = 0.06

// lobeTaps is how many the default schedule keeps of a bipole's lobe.
const lobeTaps = 3

// coarseGain restores the simple cells' response to speckle that is too fine for a coarse grid.
const coarseGain = 1.025

func (p Params) schedule(scale int) schedule {
	s := schedule{exact: p.Exact, cells: op.Grid{Factor: 1}, last: 1}
	width, length := p.SimpleWidth[scale], p.BipoleLength[scale]
	for !p.Exact && width >= 1.5 && length >= 16 {
		s.last = s.cells.Factor
		s.cells.Factor, width, length = 2*s.cells.Factor, width/2, length/2
	}
	s.simple = p.simpleKernels(width)
	gain := 1.0
	if s.cells.Factor > 1 {
		// A border mirrors orientation too, so the cells must be computed past it, not mirrored there.
		s.cells.Margin, gain = int(math.Ceil(3*p.SimpleAspect*width))+1, coarseGain
	}
	for k := 0; k < orientations && !p.Exact; k++ {
		s.simple[k] = strongTaps(s.simple[k], faintSimpleTap)
		amplify(s.simple[k], gain)
	}

	// A later round blurs the errors of an earlier one, so only the last needs the cells' own
	// grid, and in the largest scale, which weighs least, not even that.
	early, last := 1, 1
	if !p.Exact && length >= 8 {
		early = 2
		if p.gentle() && p.SpatialSurround[scale] >= float64(4*s.cells.Factor) && 4*s.cells.Factor <= tile.Align {
			early, s.foresees = 4, p.Loops > 1
		}
		if s.cells.Factor > 2 {
			last = 2
		}
	}
	if s.foresees && s.last < s.cells.Factor {
		s.last, s.detail = s.cells.Factor, s.last
	}
	if lobes := p.bipoleLobes(length); p.Loops > 0 {
		s.rounds = append(slices.Repeat([]round{s.round(lobes, early)}, p.Loops-1), s.round(lobes, last))
	}
	return s
}

// gentle reports whether a round of the loop feeds back under half of its input, as the paper's does.
func (p Params) gentle() bool {
	const cellAndLobes = 3
	return cellAndLobes*p.FeedbackGain*p.CooperationSaturation*p.CompetitionSaturation < p.CooperationDecay*p.CompetitionDecay/2
}

// round moves the right lobes to a grid that is coarser than the cells' by a power of two.
func (s schedule) round(lobes []op.Kernel, coarseness int) round {
	r := round{factor: coarseness * s.cells.Factor}
	for _, lobe := range lobes {
		for factor := 1; factor < coarseness; factor *= 2 {
			lobe = halved(lobe)
		}
		if !s.exact {
			lobe = condensed(lobe)
		}
		r.lobes = append(r.lobes, lobe)
	}
	r.lobes = withLeftLobes(r.lobes)
	return r
}

// factorAfter is that of the grid of the competition that follows round i, or with −1 of the first.
func (s schedule) factorAfter(i int) int {
	if i+1 < len(s.rounds) {
		return s.rounds[i+1].factor
	}
	return s.last
}

// strongTaps are those of at least a share of the kernel's peak.
func strongTaps(kernel op.Kernel, share float64) op.Kernel {
	peak := 0.0
	for _, tap := range kernel {
		peak = max(peak, math.Abs(tap.Weight))
	}
	return slices.DeleteFunc(kernel, func(tap op.Tap) bool { return math.Abs(tap.Weight) < share*peak })
}

// condensed parts a lobe by distance into lobeTaps stretches of equal weight, and keeps the most central tap of each.
// Unlike the strongest taps, which lie next to the cell, those keep the lobe's reach.
func condensed(lobe op.Kernel) (few op.Kernel) {
	lobe = slices.SortedStableFunc(slices.Values(lobe), func(a, b op.Tap) int { return a.DX*a.DX + a.DY*a.DY - b.DX*b.DX - b.DY*b.DY })
	var stretches [lobeTaps]op.Kernel
	before := 0.0
	for _, tap := range lobe {
		stretch := int((before + tap.Weight/2) * lobeTaps)
		stretches[stretch], before = append(stretches[stretch], tap), before+tap.Weight
	}
	for _, stretch := range stretches {
		if len(stretch) > 0 {
			few = append(few, mostCentral(stretch))
		}
	}
	return few
}

// mostCentral is the tap that lies nearest to the others, in place and orientation, with the weight of them all.
func mostCentral(taps op.Kernel) (central op.Tap) {
	least := math.Inf(1)
	for _, tap := range taps {
		spread, total := 0.0, 0.0
		for _, other := range taps {
			dx, dy, turn := tap.DX-other.DX, tap.DY-other.DY, orientationSteps(tap.Plane, other.Plane)
			spread, total = spread+other.Weight*float64(dx*dx+dy*dy+16*turn*turn), total+other.Weight
		}
		if spread < least {
			central, least = op.Tap{DX: tap.DX, DY: tap.DY, Plane: tap.Plane, Weight: total}, spread
		}
	}
	return central
}

// halved moves a kernel to a grid twice as coarse, sharing each tap among the pixels round it.
func halved(kernel op.Kernel) (coarse op.Kernel) {
	for _, tap := range kernel {
		for corner := range 4 {
			share := op.Tap{DX: (tap.DX + corner&1) >> 1, DY: (tap.DY + corner>>1) >> 1, Plane: tap.Plane}
			at := slices.IndexFunc(coarse, func(t op.Tap) bool { return t.DX == share.DX && t.DY == share.DY && t.Plane == share.Plane })
			if at < 0 {
				at, coarse = len(coarse), append(coarse, share)
			}
			coarse[at].Weight += tap.Weight / 4
		}
	}
	return coarse
}

// simpleCells filters the contrast on the grid of the cells. On a coarse grid, the results are coefficients of a spline.
func (s schedule) simpleCells(contrast *op.Image) *op.Image {
	if s.cells.Factor > 1 {
		contrast = splineCoefficients(s.cells.Shrink(contrast, lanczos))
	}
	return op.Bank(contrast, s.simple)
}

// complexCells is c (Eq. 15) on a grid that is factor times coarser than full.
func (s schedule) complexCells(simple *op.Image, full op.Shape, factor int) op.Expr {
	finer := op.Grid{Factor: s.cells.Factor / factor, Margin: s.cells.Margin}
	return finer.Grow(simple, spline, coarser(full, factor)).At().Abs()
}

// blur is a round Gaussian mean of the data.
func (s schedule) blur(image *op.Image, data mask, sigma float64) *op.Image {
	grid := s.blurGrid(image.Shape, sigma, 1.25)
	average := func(m *op.Image) *op.Image {
		return finishBlur(grid.Shrink(m, op.Tent), grid, op.Tent, quadratic, sigma)
	}
	mean := data.normalise(average(image), average)
	return grid.Grow(mean, quadratic, image.Shape)
}

// blurGrid is the coarsest grid on which σ is at least narrowest.
func (s schedule) blurGrid(shape op.Shape, sigma, narrowest float64) op.Grid {
	grid := op.Grid{Factor: 1}
	for !s.exact && sigma/float64(2*grid.Factor) >= narrowest {
		grid.Factor *= 2
	}
	if shape.Width%grid.Factor != 0 || shape.Height%grid.Factor != 0 {
		// The grid's own mirror would lie off the image's border.
		grid.Margin = int(2*sigma)/grid.Factor + 1
	}
	return grid
}

// halo is how far the influence of a tile's border reaches, to within about a ten-thousandth.
func (p Params) halo() int {
	reach := min(3.2*math.Sqrt(float64(p.Steps)/2), 6*math.Sqrt(p.Delta/p.FillDecay))
	for _, g := range p.Scales {
		cells := 3*max(p.SurroundSize[g], p.CenterSize) + 3*p.SimpleAspect*p.SimpleWidth[g]
		reach = max(reach, cells, 4*p.SpatialSurround[g], float64(p.Loops)*p.BipoleLength[g])
	}
	if p.Exact {
		reach *= 1.5
	}
	return int(math.Ceil(reach))
}
