package simd

import (
	"math"
	"slices"
	"sync"
)

// Power is what a [Scaling] raises its samples to.
type Power int

// The powers.
const (
	ToRoot Power = iota
	Unchanged
	ToSquare
)

// Scaling converts a multiple of Lanes samples, with the same bits on every tier. With h = Half:
//
//	Out[x] = √In[x]·h·h, In[x]·h·h or (In[x]·h)²
//
// Each lane gets the sum of its results, which is not finite if one of them is not, and the least of its samples.
type Scaling struct {
	Out, In     []float32
	Power       Power
	Half        float32
	Sums, Least [Lanes]float32
}

func scale(p *Scaling) {
	p.Sums = [Lanes]float32{}
	for x, v := range p.In {
		least := v
		switch p.Power {
		case ToRoot:
			v = float32(math.Sqrt(float64(v))) * p.Half * p.Half
		case Unchanged:
			v = v * p.Half * p.Half
		default:
			v = (v * p.Half) * (v * p.Half)
		}
		if x >= Lanes {
			least = min(least, p.Least[x%Lanes])
		}
		p.Out[x], p.Least[x%Lanes] = v, least
		p.Sums[x%Lanes] += float32(v) // the conversion forbids a fused multiply-add
	}
}

// scaler is the host's way to Scale, for a piece of a scene at a time.
type scaler struct {
	Scaling
	room [4 * Block]float32
}

var (
	fastest = Tiers()[0]
	scalers = sync.Pool{New: func() any { return new(scaler) }}
)

// scale converts a piece into room, and gives the sum of the results and the least of the samples.
// Both are NaN for a piece that is not whole cache lines.
func (s *scaler) scale(piece []float32, power Power, half float32) (sum float64, least float32) {
	if len(piece)%Lanes != 0 || len(piece) == 0 {
		return math.NaN(), float32(math.NaN())
	}
	s.Out, s.In, s.Power, s.Half = s.room[:], piece, power, half
	fastest.Scale(&s.Scaling)
	s.In, least = nil, s.Least[0]
	for lane, part := range s.Sums {
		sum += float64(part)
		if s.Least[lane] < least {
			least = s.Least[lane]
		}
	}
	return sum, least
}

// SumUsual adds up a power of the samples, to about 10⁻⁷. usual says that it could: that they are all
// positive, finite, and far from float32's limits. Their number must be a multiple of Lanes too.
func SumUsual(samples []float32, power Power) (sum float64, usual bool) {
	s := scalers.Get().(*scaler)
	defer scalers.Put(s)
	for piece := range slices.Chunk(samples, len(s.room)) {
		part, least := s.scale(piece, power, 1)
		sum += part
		if !(least > 1e-15 && part <= math.MaxFloat32) {
			return 0, false
		}
	}
	return sum, true
}

// ScaleUsual converts samples in place, as a [Scaling] does. It leaves to unusual every piece
// that may hold a sample which is not positive, or a result which is not under the ceiling.
func ScaleUsual(samples []float32, power Power, half, ceiling float32, unusual func(piece []float32)) {
	s := scalers.Get().(*scaler)
	defer scalers.Put(s)
	for piece := range slices.Chunk(samples, len(s.room)) {
		if sum, least := s.scale(piece, power, half); least > 0 && sum < float64(ceiling) {
			copy(piece, s.room[:])
		} else {
			unusual(piece)
		}
	}
}

// AllFinite reports whether no sample is NaN or infinite.
func AllFinite(samples []float32) bool {
	s := scalers.Get().(*scaler)
	defer scalers.Put(s)
	for piece := range slices.Chunk(samples, len(s.room)) {
		if sum, _ := s.scale(piece, Unchanged, 0); sum != 0 && slices.ContainsFunc(piece, func(v float32) bool { return v-v != 0 }) {
			return false
		}
	}
	return true
}
