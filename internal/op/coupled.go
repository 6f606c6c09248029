package op

// The planes of a [Coupled] diffusion are channels: plane = orientation·CoupledScales + scale.
const (
	CoupledScales       = 3
	CoupledOrientations = 8
	CoupledPlanes       = CoupledScales * CoupledOrientations
)

// Coupled is a red-black [Diffusion] whose planes are linked too: each to those of the next
// scales, which have ends, and to those of the next orientations, which go round. With c the
// channels so linked to a pixel's own, and K(c) their link, its target is
//
//	T(p) = (Source(p) + Σ P(p,q)·F(q) + Σ K(c)·F(c)) / (D(p) + Σ P(p,q) + Σ K(c))
//
// A sweep sets F += Factor·(T − F) where x + y + plane is even, and then where it is odd.
type Coupled struct {
	Source, Links, Start *Image
	ChannelLinks
	Sweeps int
	Factor float64
}

// ChannelLinks are the two values of K, neither negative.
type ChannelLinks struct{ Scale, Orientation float64 }

// Neighbour is a plane, and the link to it.
type Neighbour struct {
	Plane int
	Link  float64
}

// Neighbours are those of a plane. At an end of the scales, one has no link.
func (k ChannelLinks) Neighbours(plane int) [4]Neighbour {
	round := func(planes int) int { return (plane + planes + CoupledPlanes) % CoupledPlanes }
	finer, coarser := Neighbour{round(-1), k.Scale}, Neighbour{round(1), k.Scale}
	switch plane % CoupledScales {
	case 0:
		finer.Link = 0
	case CoupledScales - 1:
		coarser.Link = 0
	}
	return [4]Neighbour{finer, coarser, {round(-CoupledScales), k.Orientation}, {round(CoupledScales), k.Orientation}}
}

// Sources implements Op.
func (c *Coupled) Sources() []*Image { return []*Image{c.Source, c.Links, c.Start} }

// Couple takes one or more sweeps of coupled diffusion.
func Couple(source, links, start *Image, channels ChannelLinks, sweeps int, factor float64) *Image {
	require(sweeps > 0, "a coupled diffusion of %d sweeps", sweeps)
	require(source.Planes == CoupledPlanes && start.Shape == source.Shape && links.Shape == source.WithPlanes(linkPlanes),
		"coupled diffusion of %v from %v with %v links", source.Shape, start.Shape, links.Shape)
	return newImage(source.Shape, &Coupled{source, links, start, channels, sweeps, factor})
}
