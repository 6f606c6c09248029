package despeckle

import (
	"slices"

	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle/internal/classic"
	"github.com/bipole/bipole/models/internal/fill"
	"github.com/bipole/bipole/models/internal/looks"
)

// filter is one value of Params.Filter.
type filter struct {
	name               string
	uses               []string // its parameters
	reads              tile.Quantity
	window, iterations int // its defaults
	widest             int // its own limit on the window, if it has one
	halo               func(Params) int
	build              func(classic.Band, Params, measured) *op.Image // nil for fill
}

func (f filter) has(parameter string) bool { return slices.Contains(f.uses, parameter) }

// measured is what is known of a whole band, so that no tile differs from another.
type measured struct {
	looks.Finding
	bright float64 // the level of point targets, over the mean
}

var filters = []filter{
	{name: "fill", uses: []string{"looks", "quality", "strength", "noise"}, reads: tile.Intensity, halo: func(Params) int { return fill.WidestHalo }},
	{
		name: "boxcar", uses: []string{"window"}, reads: tile.Intensity, window: 7, halo: Params.radius,
		build: func(b classic.Band, p Params, _ measured) *op.Image { return b.Boxcar(p.radius()) },
	},
	adaptive("lee", classic.Band.Lee),
	adaptive("refined-lee", classic.Band.RefinedLee),
	{
		name: "lee-sigma", uses: []string{"window", "looks", "sigma-share"}, reads: tile.Intensity, window: 7, widest: 17,
		halo: func(p Params) int { return max(p.radius(), 2) },
		build: func(b classic.Band, p Params, m measured) *op.Image {
			return b.LeeSigma(p.radius(), m.Looks, p.SigmaShare, m.bright)
		},
	},
	adaptive("kuan", classic.Band.Kuan),
	{
		name: "frost", uses: []string{"window", "damping"}, reads: tile.Intensity, window: 7, halo: Params.radius,
		build: func(b classic.Band, p Params, _ measured) *op.Image { return b.Frost(p.radius(), p.Damping) },
	},
	adaptive("gamma-map", classic.Band.GammaMAP),
	{
		name: "median", uses: []string{"window", "iterations", "compress-range"}, reads: tile.Amplitude,
		window: 3, widest: 2*classic.MaxMedianRadius + 1, iterations: 3, halo: iteratedHalo,
		build: func(b classic.Band, p Params, _ measured) *op.Image {
			return p.iterate(b, p.Iterations, func(b classic.Band) *op.Image { return b.Median(p.radius()) })
		},
	},
	{
		name: "sigma", uses: []string{"window", "looks", "deviations", "spot", "iterations", "compress-range"}, reads: tile.Amplitude,
		window: 5, widest: 17, iterations: 1, halo: iteratedHalo,
		build: func(b classic.Band, p Params, m measured) *op.Image {
			return p.iterate(b, p.Iterations, func(b classic.Band) *op.Image {
				return b.Sigma(p.radius(), m.Looks, p.Deviations, p.Spot, p.CompressRange)
			})
		},
	},
	{
		name: "geometric", uses: []string{"iterations", "compress-range"}, reads: tile.Amplitude,
		iterations: 3, halo: func(p Params) int { return p.Iterations * classic.GeometricReach },
		build: func(b classic.Band, p Params, _ measured) *op.Image {
			return p.iterate(b, 1, func(b classic.Band) *op.Image { return b.Geometric(p.Iterations, p.CompressRange) })
		},
	},
}

// adaptive is a filter that needs only its window and the looks.
func adaptive(name string, build func(b classic.Band, radius int, looks float64) *op.Image) filter {
	return filter{
		name: name, uses: []string{"window", "looks"}, reads: tile.Intensity, window: 7, halo: Params.radius,
		build: func(b classic.Band, p Params, m measured) *op.Image { return build(b, p.radius(), m.Looks) },
	}
}

func iteratedHalo(p Params) int { return p.Iterations * p.radius() }

// iterate repeats a pass over amplitude, compressed if that is asked for.
func (p Params) iterate(b classic.Band, passes int, pass func(classic.Band) *op.Image) *op.Image {
	if p.CompressRange {
		b = b.Compress()
	}
	for range passes {
		b.Values = pass(b)
	}
	if p.CompressRange {
		return b.Expand()
	}
	return b.Values
}
