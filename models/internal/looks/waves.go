package looks

import (
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
)

// The wavelengths that are looked for, in pixels. Longer waves stand out of speckle by themselves.
const shortestWave, LongestWave = 4.5, 32

const (
	mostWaves    = 2
	spectrumSide = tile.PatchSize / 2 // The patches are halved.
)

// Wave is the frequency of swell, dunes or crop rows, in cycles for each pixel.
type Wave struct{ X, Y float64 }

// Length is the wavelength.
func (w Wave) Length() float64 { return 1 / math.Hypot(w.X, w.Y) }

func waveNames(i int) (x, y string) {
	return fmt.Sprint("wave", i+1, "_x"), fmt.Sprint("wave", i+1, "_y")
}

// WavesFrom reads what [WaveEstimates] found, and leaves out what it could not have.
func WavesFrom(estimates tile.Estimates) (waves []Wave) {
	for i := range mostWaves {
		x, y := waveNames(i)
		if w := (Wave{estimates[x], estimates[y]}); w.Length() >= shortestWave && w.Length() <= LongestWave {
			waves = append(waves, w)
		}
	}
	return waves
}

// WaveEstimates finds the peaks of the patches' mean spectrum. Land may hide those of the sea, so if
// there are none it looks again in the more even half of the patches, and so on.
func WaveEstimates(patches []compute.Image) tile.Estimates {
	const mostPatches = 16
	patches = slices.DeleteFunc(slices.Clone(patches), func(m compute.Image) bool { return len(m.Pix) < tile.PatchSize*tile.PatchSize })
	spectra := hostimage.MapAll(reduce(spread(patches, mostPatches), [2]int{2, 2}, [2]int{2, 2}), spectrumOf)
	spectra = sortedBy(slices.DeleteFunc(spectra, func(s *spectrum) bool { return s == nil }), func(s *spectrum) float64 { return s.near(0, 0) })
	found := tile.Estimates{}
	for ; len(spectra) > 0 && len(found) == 0; spectra = spectra[:len(spectra)/2] {
		for i, wave := range wavesIn(spectra) {
			x, y := waveNames(i)
			found[x], found[y] = wave.X, wave.Y
		}
	}
	return found
}

func wavesIn(spectra []*spectrum) (waves []Wave) {
	var sum spectrum
	for _, s := range spectra {
		floats.Add(sum[:], s[:])
	}
	chance := math.Exp(0.2 + 1.2/math.Sqrt(float64(len(spectra))))
	for range mostWaves {
		wave, prominence := sum.peak(waves)
		if prominence < chance {
			break
		}
		waves = append(waves, wave)
	}
	return waves
}

// spectrum is the power of log intensity, row by row, by cycles across a patch.
type spectrum [spectrumSide * spectrumSide]float64

// spectrumOf sums to 1. It is nil for a patch that is flat, or mostly no-data.
func spectrumOf(patch compute.Image) *spectrum {
	var level average
	logs := hostimage.Map(patch, func(v float32) float32 { return hostimage.Log(max(v, 1e-6)) })
	for _, v := range logs.Pix {
		if hostimage.Finite(v) {
			level.add(float64(v))
		}
	}
	var cells [len(spectrum{})]complex128
	total := 0.0
	for i, v := range logs.Pix {
		if d := float64(v) - level.mean(); hostimage.Finite(v) {
			cells[i], total = complex(d, 0), total+d*d
		}
	}
	if total == 0 || 2*int(level.count) < len(cells) {
		return nil
	}
	for range 2 { // along the rows, and then along what were the columns
		for y := range spectrumSide {
			fourier.CoefficientsRadix2(cells[y*spectrumSide:][:spectrumSide])
		}
		for y := range spectrumSide {
			for x := range y {
				cells[y*spectrumSide+x], cells[x*spectrumSide+y] = cells[x*spectrumSide+y], cells[y*spectrumSide+x]
			}
		}
	}
	var power spectrum
	for i, c := range cells {
		power[i] = (real(c)*real(c) + imag(c)*imag(c)) / (total * float64(len(cells)))
	}
	return &power
}

func (s *spectrum) at(x, y int) float64 {
	return s[y&(spectrumSide-1)*spectrumSide+x&(spectrumSide-1)]
}

// near sums the nine cells round one.
func (s *spectrum) near(x, y int) (sum float64) {
	for i := range 9 {
		sum += s.at(x+i%3-1, y+i/3-1)
	}
	return sum
}

// usual is the median of near over the longer waves.
func (s *spectrum) usual() float64 {
	const reach = spectrumSide / 4
	var sums []float64
	for y := 0; y <= reach; y += 2 {
		for x := -reach; x <= reach; x += 2 {
			sums = append(sums, s.near(x, y))
		}
	}
	slices.Sort(sums)
	return max(sums[len(sums)/2], 1e-9)
}

// peak finds, away from some waves, the frequency whose power is the most times that of the lower ones in its direction.
// Edges, lines and texture have less power at each frequency than at those.
func (s *spectrum) peak(known []Wave) (wave Wave, prominence float64) {
	var best image.Point
	var ground float64
	usual := s.usual()
	for y := range spectrumSide / 2 {
		for x := 1 - spectrumSide/2; x < spectrumSide/2; x++ {
			w := Wave{float64(x) / tile.PatchSize, float64(y) / tile.PatchSize}
			if w.Length() < shortestWave || w.Length() > LongestWave || slices.ContainsFunc(known, w.resembles) {
				continue
			}
			lower := usual
			for _, share := range [...]float64{0.15, 0.3, 0.45} {
				lower = max(lower, s.near(int(math.Round(share*float64(x))), int(math.Round(share*float64(y)))))
			}
			if ratio := s.near(x, y) / lower; ratio > prominence {
				best, ground, prominence = image.Pt(x, y), lower/9, ratio
			}
		}
	}
	reach, total := 1+int(math.Hypot(float64(best.X), float64(best.Y))/5), 1e-30
	for y := best.Y - reach; y <= best.Y+reach; y++ {
		for x := best.X - reach; x <= best.X+reach; x++ {
			excess := max(s.at(x, y)-ground, 0)
			wave, total = Wave{wave.X + excess*float64(x), wave.Y + excess*float64(y)}, total+excess
		}
	}
	return Wave{wave.X / total / tile.PatchSize, wave.Y / total / tile.PatchSize}, prominence
}

// resembles reports whether one filter serves two waves. A wave is the same as its opposite.
func (w Wave) resembles(other Wave) bool {
	return min(math.Hypot(w.X-other.X, w.Y-other.Y), math.Hypot(w.X+other.X, w.Y+other.Y)) < 0.5/other.Length()
}
