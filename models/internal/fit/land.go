package main

import (
	"math"

	"github.com/bipole/bipole/internal/op"
)

// surveyor draws ground as a radar sees it, in dB: parcels between long borders, with woods, water, towns and roads.
// Its figures follow Sentinel-1's farmland: neighbouring fields differ by 1 to 3 dB, and roads lie 2 to 10 dB under them.
type surveyor struct {
	random
	textures []field
	spread   float64 // of the fields' levels
	smallest float64 // parcel, in pixels
	lined    float64 // the share of the borders that carry a ditch, a hedge or a road
	wild     float64 // the share of the parcels that are no fields
}

// ground gives dB at a place. The place is in a frame that a slanting view may have stretched.
type ground func(x, y float64) float64

// paint returns the intensity of a new scene.
func (s *surveyor) paint() field {
	s.spread, s.smallest, s.lined, s.wild = s.logBetween(0.6, 3.2), s.logBetween(14, 110), s.between(0, 0.7), s.between(0, 0.45)
	stretch := 1.0
	if s.chance(0.55) {
		stretch = s.logBetween(1.2, 4.5) // range and azimuth differ in their spacing; windows turn the scene
	}
	land := s.divide(sceneSide/2, sceneSide/2*stretch, 1.6*sceneSide, 1.6*sceneSide*stretch, s.between(0, math.Pi))
	for s.chance(0.35) {
		land = s.overgrow(land)
	}
	for s.chance(0.5) {
		land = s.road(land, stretch)
	}
	if s.chance(0.13) { // the open sea or a desert, or its coast
		waves, level := s.swell(), -s.between(0, 8)
		if s.chance(0.2) {
			waves = s.dunes()
		}
		shore, inland, offshore := s.curve(sceneSide/2, sceneSide/2, s.between(0, 2*math.Pi), sceneSide), land, s.between(-20, 4*sceneSide)
		open := func(x, y float64) float64 { return level + waves(x, y/stretch) }
		land = func(x, y float64) float64 { return blend(inland, open, shore(x, y/stretch)+offshore, x, y) }
	}
	relief := s.texture(s.logBetween(0.1, 0.8), len(s.textures)/2, len(s.textures))
	grain := s.texture(s.logBetween(0.04, 0.5), 0, len(s.textures)/2)
	f := newField(sceneSide)
	for i := range f.pix {
		x, y := float64(i%sceneSide), float64(i/sceneSide)
		f.pix[i] = float32(land(x, y*stretch) + relief(x, y*stretch) + grain(x, y))
	}
	for range int(s.logBetween(1, 14)) - 1 {
		s.building(f)
	}
	// A sensor blurs intensity. Blurring in part in dB keeps dark lines as deep as real ones are.
	soften := func(sigma float64) {
		f = f.filter(op.Gaussian(sigma*s.logBetween(0.8, 1.25)), op.Gaussian(sigma*s.logBetween(0.8, 1.25)))
	}
	blur := s.between(0.15, 0.8)
	soften(blur)
	for i, v := range f.pix {
		f.pix[i] = float32(math.Exp(float64(v) * math.Ln10 / 10))
	}
	soften(blur)
	return f
}

// texture is a random field of the given deviation, from a range of the stock.
func (s *surveyor) texture(deviation float64, finest, coarsest int) ground {
	f := s.textures[finest+s.IntN(coarsest-finest)]
	left, top := s.between(0, float64(f.side)), s.between(0, float64(f.side))
	return func(x, y float64) float64 { return deviation * f.bilinear(left+x, top+y) }
}

// divide cuts a rectangle, whose length lies at an angle, into parcels.
func (s *surveyor) divide(x, y, length, width, angle float64) ground {
	if length*width < s.smallest*s.smallest*s.logBetween(1, 6) {
		return s.cover(s.chance(s.wild), angle)
	}
	if (length < width) != s.chance(0.25) {
		length, width, angle = width, length, angle+math.Pi/2
	}
	share := s.between(0.25, 0.75)
	sin, cos := math.Sincos(angle)
	part := func(middle, length float64) ground { return s.divide(x+middle*cos, y+middle*sin, length, width, angle) }
	cut := (share - 0.5) * length
	before, after := part(cut-share*length/2, share*length), part(cut+(1-share)*length/2, (1-share)*length)
	distance := s.curve(x+cut*cos, y+cut*sin, angle+s.logBetween(0.01, 0.5)*s.NormFloat64(), width)
	both := func(x, y float64) float64 { return blend(before, after, distance(x, y)+0.5, x, y) }
	if s.chance(s.lined) {
		return s.line(both, distance)
	}
	return both
}

// blend is a, b, or a mix, as share goes from 0 to 1.
func blend(a, b ground, share, x, y float64) float64 {
	switch {
	case share <= 0:
		return a(x, y)
	case share >= 1:
		return b(x, y)
	}
	return (1-share)*a(x, y) + share*b(x, y)
}

// curve gives the signed distance from a line through a point, whose normal lies at an angle. Some lines bend or wander.
func (s *surveyor) curve(x0, y0, angle, length float64) ground {
	sin, cos := math.Sincos(angle)
	var bend, wander float64
	if s.chance(0.35) {
		bend = s.logBetween(0.03, 0.5) * s.NormFloat64() / length
	}
	if s.chance(0.2) {
		wander = s.logBetween(0.5, 5)
	}
	course := s.texture(wander, 2*len(s.textures)/3, len(s.textures))
	return func(x, y float64) float64 {
		along := (y-y0)*cos - (x-x0)*sin
		distance := (x-x0)*cos + (y-y0)*sin + bend*along*along
		if wander > 0 {
			distance += course(along, 0)
		}
		return distance
	}
}

// line lays a dark or a bright line along a curve, at times with its opposite beside it, as a hedge has its shadow.
func (s *surveyor) line(land, distance ground) ground {
	halfWidth, level, beside := s.logBetween(0.7, 3.6), -s.logBetween(1.5, 11), 0.0
	if s.chance(0.3) {
		level = s.logBetween(1, 8)
	}
	if s.chance(0.25) {
		beside = -level * s.between(0.2, 0.7)
	}
	uneven := s.texture(s.logBetween(0.03, 0.4), len(s.textures)/3, len(s.textures))
	return func(x, y float64) float64 {
		d := distance(x, y)
		cover := func(d float64) float64 { return min(max(halfWidth+0.5-math.Abs(d), 0), 1) }
		if added := level*cover(d) + beside*cover(d-2*halfWidth); added != 0 {
			return land(x, y) + added*(1+uneven(x, y))
		}
		return land(x, y)
	}
}

// road crosses the whole scene, with the same width at any angle.
func (s *surveyor) road(land ground, stretch float64) ground {
	distance := s.curve(s.between(0, sceneSide), s.between(0, sceneSide), s.between(0, 2*math.Pi), sceneSide)
	return s.line(land, func(x, y float64) float64 { return distance(x, y/stretch) })
}

// overgrow puts a wood, a lake or a town with a ragged outline over part of the land.
func (s *surveyor) overgrow(land ground) ground {
	outline, ragged := s.texture(1, len(s.textures)-4, len(s.textures)), s.texture(s.logBetween(0.02, 0.3), 6, 16)
	other, height, steepness := s.cover(true, 0), s.between(0, 1.5), s.logBetween(2, 20)
	return func(x, y float64) float64 {
		return blend(land, other, steepness*(outline(x/2, y/2)+ragged(x, y)-height), x, y)
	}
}

// cover is a field, or if wild a wood, water or a town.
func (s *surveyor) cover(wild bool, angle float64) ground {
	level, kind := s.spread*s.NormFloat64(), s.Float64()
	switch {
	case !wild:
		texture := s.texture(s.logBetween(0.05, 0.6), 4, len(s.textures))
		if s.chance(0.1) { // furrows
			furrows := s.texture(s.logBetween(0.3, 1.2), 2, 12)
			sin, cos := math.Sincos(angle)
			return func(x, y float64) float64 { return level + furrows(x*cos+y*sin, (y*cos-x*sin)/30) }
		}
		if s.chance(0.03) {
			texture = s.rows(angle)
		}
		return func(x, y float64) float64 { return level + texture(x, y) }
	case kind < 0.35:
		crowns := s.texture(s.logBetween(0.4, 2), 1, 14)
		return func(x, y float64) float64 { return level + 1 + crowns(x, y) }
	case kind < 0.58:
		level, waves := -s.logBetween(3, 22), s.texture(s.logBetween(0.05, 1), 8, len(s.textures))
		if s.chance(0.2) {
			waves = s.swell()
		}
		return func(x, y float64) float64 { return level + waves(x, y) }
	}
	houses, density := s.texture(1, 2, 12), s.texture(0.4, 14, len(s.textures))
	contrast, glint := s.logBetween(1, 4), s.logBetween(0.05, 0.6)
	return func(x, y float64) float64 {
		h := houses(x, y) * (1 + density(x, y))
		return level + contrast*(h+glint*min(max(h, 0), 3)*max(h, 0))
	}
}

// building adds a small bright or dark block.
func (s *surveyor) building(f field) {
	x0, y0, level := s.between(0, sceneSide), s.between(0, sceneSide), s.logBetween(2, 16)
	if s.chance(0.35) {
		level = -s.logBetween(2, 9)
	}
	length, width := s.logBetween(1, 12), s.logBetween(0.8, 3.5)
	sin, cos := math.Sincos(s.between(0, math.Pi))
	if s.chance(0.4) {
		sin, cos = math.Sincos(0.1 * s.NormFloat64())
	}
	for i := range f.pix {
		x, y := float64(i%sceneSide)-x0, float64(i/sceneSide)-y0
		if depth := min(length-math.Abs(x*cos+y*sin), width-math.Abs(y*cos-x*sin)) + 0.5; depth > 0 {
			f.pix[i] += float32(level * min(depth, 1))
		}
	}
}
