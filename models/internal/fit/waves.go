package main

import "math"

// swell is a train of waves whose height and phase drift over a few wavelengths. A second train crosses some.
func (s *surveyor) swell() ground {
	train := func() ground {
		wavelength, deviation := s.logBetween(5, 36), s.logBetween(0.25, 1.8)
		phase, groups := s.crests(wavelength, s.between(0, math.Pi)), wavelength*s.logBetween(0.6, 2.5)
		inPhase, inQuadrature := s.drift(groups), s.drift(groups)
		return func(x, y float64) float64 {
			sin, cos := math.Sincos(phase(x, y))
			return deviation * (inPhase(x, y)*cos + inQuadrature(x, y)*sin)
		}
	}
	first := train()
	if s.chance(0.8) {
		return first
	}
	second := train()
	return func(x, y float64) float64 { return first(x, y) + 0.6*second(x, y) }
}

// dunes have a short bright face and a long dark one, and crests that wander.
func (s *surveyor) dunes() ground {
	wavelength, height := s.logBetween(7, 40), s.logBetween(0.8, 5)
	phase, wander, heights := s.crests(wavelength, s.between(0, math.Pi)), s.drift(wavelength*s.logBetween(0.8, 3)), s.drift(2*wavelength)
	return func(x, y float64) float64 {
		p := phase(x, y) + 1.5*wander(x, y)
		return height * (1 + 0.3*heights(x, y)) * (math.Sin(p) + 0.4*math.Sin(2*p) + 0.15*math.Sin(3*p))
	}
}

// rows of crops or of trees are straight and even.
func (s *surveyor) rows(angle float64) ground {
	phase, height := s.crests(s.logBetween(3, 16), angle+math.Pi/2), s.logBetween(0.4, 3)
	return func(x, y float64) float64 { return height * math.Sin(phase(x, y)) }
}

// crests gives the phase of a plane wave that travels at an angle.
func (s *surveyor) crests(wavelength, angle float64) ground {
	sin, cos := math.Sincos(angle)
	start := s.between(0, 2*math.Pi)
	return func(x, y float64) float64 { return start + 2*math.Pi*(x*cos+y*sin)/wavelength }
}

// drift is a random field of unit variance that is as smooth as noise under a Gaussian of some width.
func (s *surveyor) drift(sigma float64) ground {
	middle := len(s.textures) * 2 / 3
	field, step := s.texture(1, middle, middle+1), 1.3*textureSigma(middle)/sigma
	return func(x, y float64) float64 { return field(step*x, step*y) }
}
