package stimuli

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// DotField is that of the square in which dots lie.
const DotField = 100

// Kinematogram describes two frames of random dots.
type Kinematogram struct {
	Dots      int
	Coherence float64 // the share that follow Velocity; the others land anywhere
	Noise     float64 // σ of a coherent dot's position
	Velocity  func(dot int, at r2.Vec) r2.Vec
}

// Translation moves the dots by each of the velocities in turn.
func Translation(velocities ...r2.Vec) func(int, r2.Vec) r2.Vec {
	return func(dot int, _ r2.Vec) r2.Vec { return velocities[dot%len(velocities)] }
}

// Rotation turns the dots about the square's centre, by an angle in radians.
func Rotation(angle float64) func(int, r2.Vec) r2.Vec {
	return func(_ int, at r2.Vec) r2.Vec {
		return r2.Sub(r2.Rotate(at, angle, r2.Vec{X: DotField / 2, Y: DotField / 2}), at)
	}
}

// Frames draws the dots, the coherent ones first. The second frame is shuffled, and truth has each coherent dot's index in it.
func (k Kinematogram) Frames(seed uint64) (first, second []r2.Vec, truth []int) {
	random := generator(seed)
	anywhere := func() r2.Vec { return r2.Vec{X: DotField * random.Float64(), Y: DotField * random.Float64()} }
	order, coherent := random.Perm(k.Dots), int(math.Round(k.Coherence*float64(k.Dots)))
	first, second = make([]r2.Vec, k.Dots), make([]r2.Vec, k.Dots)
	for i, a := range order {
		first[i], second[a] = anywhere(), anywhere()
		if i < coherent {
			jitter := r2.Scale(k.Noise, r2.Vec{X: random.NormFloat64(), Y: random.NormFloat64()})
			second[a] = r2.Add(first[i], r2.Add(k.Velocity(i, first[i]), jitter))
		}
	}
	return first, second, order[:coherent]
}
