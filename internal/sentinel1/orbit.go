package sentinel1

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	orbitDegree = 7
	// orbitMargin is how many seconds of the orbit are fitted on either side of the image.
	orbitMargin = 120
)

// orbit is the Earth-fixed path of the satellite. Position and velocity each have a polynomial of their own,
// which keeps closer to the geolocation grid than a cubic between neighbouring state vectors does.
type orbit struct {
	first, last        float64 // seconds after the image's first line
	position, velocity []r3.Vec
}

func fitOrbit(a *annotation, duration float64) (*orbit, error) {
	var times, states []float64
	for _, v := range a.Orbit {
		t := v.Time.since(a.Image.Start)
		if t < -orbitMargin || t > duration+orbitMargin || (len(times) > 0 && t <= times[len(times)-1]) {
			continue
		}
		times = append(times, t)
		for _, n := range []number{v.Position.X, v.Position.Y, v.Position.Z, v.Velocity.X, v.Velocity.Y, v.Velocity.Z} {
			states = append(states, float64(n))
		}
	}
	const fewest, slack = 4, 2
	if len(times) < fewest || times[0] > slack || times[len(times)-1] < duration-slack {
		return nil, errors.New("the orbit's state vectors do not cover the image")
	}
	o := &orbit{first: times[0], last: times[len(times)-1]}
	terms := min(orbitDegree+1, len(times))
	powers := mat.NewDense(len(times), terms, nil)
	for i, t := range times {
		for k, power := 0, 1.0; k < terms; k, power = k+1, power*o.scaled(t) {
			powers.Set(i, k, power)
		}
	}
	var fit mat.Dense
	if err := fit.Solve(powers, mat.NewDense(len(times), 6, states)); err != nil {
		return nil, fmt.Errorf("the orbit cannot be fitted: %w", err)
	}
	for k := terms - 1; k >= 0; k-- {
		c := fit.RawRowView(k)
		o.position, o.velocity = append(o.position, r3.Vec{X: c[0], Y: c[1], Z: c[2]}), append(o.velocity, r3.Vec{X: c[3], Y: c[4], Z: c[5]})
	}
	for i, t := range times {
		s, v := o.at(t)
		miss := r3.Norm(r3.Sub(s, r3.Vec{X: states[6*i], Y: states[6*i+1], Z: states[6*i+2]}))
		if sound := miss < 20 && r3.Norm(s) > 6.5e6 && r3.Norm(s) < 8e6 && r3.Norm(v) > 6e3 && r3.Norm(v) < 9e3; !sound {
			return nil, errors.New("the orbit's state vectors are damaged: they lie on no satellite's path")
		}
	}
	return o, nil
}

func (o *orbit) scaled(t float64) float64 { return 2*(t-o.first)/(o.last-o.first) - 1 }

func (o *orbit) at(t float64) (position, velocity r3.Vec) {
	x := o.scaled(t)
	for k := range o.position {
		position, velocity = r3.Add(r3.Scale(x, position), o.position[k]), r3.Add(r3.Scale(x, velocity), o.velocity[k])
	}
	return position, velocity
}

// closest finds the time of zero Doppler. Well past the orbit's ends it is only an estimate, and the state is the end's.
func (o *orbit) closest(point r3.Vec) (t float64, position, velocity r3.Vec) {
	const beyond = 10 // seconds for which the polynomials still hold
	t = (o.first + o.last) / 2
	for range 12 {
		held := min(max(t, o.first-beyond), o.last+beyond)
		position, velocity = o.at(held)
		ray, speed2 := r3.Sub(point, position), r3.Norm2(velocity)
		// Newton's step, with the acceleration of a circular orbit.
		step := r3.Dot(ray, velocity) / (speed2 * max(1+r3.Dot(ray, position)/r3.Norm2(position), 0.5))
		settled := held != t || step*step < 1e-12
		t = held + step
		if settled {
			break
		}
	}
	return t, position, velocity
}
