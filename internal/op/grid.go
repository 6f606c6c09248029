package op

import "math"

// A Profile is an interpolation kernel, with distance measured in coarse pixels.
type Profile struct {
	Radius float64
	Weight func(distance float64) float64
}

// Profiles for Shrink and Grow.
var (
	// Box is the mean of a block, or the nearest coarse pixel.
	Box = Profile{0.5, func(float64) float64 { return 1 }}
	// Tent is linear interpolation.
	Tent = Profile{1, func(d float64) float64 { return 1 - d }}
	// Cubic is Catmull-Rom interpolation.
	Cubic = Profile{2, func(d float64) float64 {
		if d < 1 {
			return (1.5*d-2.5)*d*d + 1
		}
		return ((2.5-0.5*d)*d-4)*d + 2
	}}
)

func (p Profile) at(distance float64) float64 {
	if distance = math.Abs(distance); distance >= p.Radius {
		return 0
	}
	return p.Weight(distance)
}

// Grid is Factor (a power of two) times coarser than an image. Each of its pixels
// lies at the centre of a block, sizes round up, and it reaches Margin pixels
// past each border, where it holds the image's mirror.
type Grid struct{ Factor, Margin int }

// Grids is a grid whose axes differ.
type Grids struct{ X, Y Grid }

// Shrink moves an image to the grid.
func (g Grid) Shrink(source *Image, profile Profile) *Image {
	return Grids{g, g}.Shrink(source, profile)
}

// Grow moves an image back from the grid, to the width and height of fine.
func (g Grid) Grow(source *Image, profile Profile, fine Shape) *Image {
	return Grids{g, g}.Grow(source, profile, fine)
}

// Shrink is [Grid.Shrink].
func (g Grids) Shrink(source *Image, profile Profile) *Image {
	if g.same() {
		return source
	}
	return Resample(source, g.X.length(source.Width), g.Y.length(source.Height), g.X.shrinking(profile), g.Y.shrinking(profile))
}

// Grow is [Grid.Grow].
func (g Grids) Grow(source *Image, profile Profile, fine Shape) *Image {
	if g.same() {
		return source
	}
	return Resample(source, fine.Width, fine.Height, g.X.growing(profile), g.Y.growing(profile))
}

// same reports whether the grid is the image's own.
func (g Grids) same() bool { return g == Grids{Grid{1, 0}, Grid{1, 0}} }

func (g Grid) length(fine int) int { return CeilDiv(fine, g.Factor) + 2*g.Margin }

func (g Grid) shrinking(profile Profile) Axis {
	overhang := int(math.Ceil((profile.Radius - 0.5) * float64(g.Factor)))
	taps := normalised(g.Factor+2*overhang, func(t int) float64 {
		return profile.at((float64(t-overhang)+0.5)/float64(g.Factor) - 0.5)
	})
	return Axis{[][]float64{taps}, -overhang - g.Margin*g.Factor, g.Factor}
}

func (g Grid) growing(profile Profile) Axis {
	reach := int(math.Ceil(profile.Radius - 0.5))
	axis := Axis{First: g.Margin - reach, Step: 1}
	for phase := range g.Factor {
		position := (float64(phase)+0.5)/float64(g.Factor) - 0.5
		axis.Phases = append(axis.Phases, normalised(2*reach+1, func(t int) float64 {
			return profile.at(float64(t-reach) - position)
		}))
	}
	return axis
}

// Shrink moves an image to a [Grid] without a margin.
func Shrink(source *Image, factor int, profile Profile) *Image {
	return Grid{Factor: factor}.Shrink(source, profile)
}

// Grow moves an image back from a [Grid] without a margin.
func Grow(source *Image, factor int, profile Profile, fine Shape) *Image {
	return Grid{Factor: factor}.Grow(source, profile, fine)
}
