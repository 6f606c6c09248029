package warp

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/raster"
)

// Layers describes the bands that follow the backscatter.
func (r Request) Layers() (bands []raster.Band) {
	if r.Incidence {
		bands = append(bands, raster.Band{Name: "local_incidence_angle", Unit: "degrees"})
	}
	if r.Mask {
		bands = append(bands, raster.Band{Name: "layover_shadow_mask"})
	}
	if r.Area {
		bands = append(bands, raster.Band{Name: "scattering_area"})
	}
	if r.GammaToSigma {
		bands = append(bands, raster.Band{Name: "gamma_to_sigma_ratio"})
	}
	return bands
}

// layersOf makes the requested layers of a window, from its planes before they are flattened. They are no-data where the power is.
func (p *Plan) layersOf(window image.Rectangle, l *lattice, planes [][]float32) (layers [][]float32, err error) {
	values := planes[powerPlane]
	add := func(wanted bool, layerOf func(image.Rectangle, *lattice) ([]float32, error)) {
		if wanted && err == nil {
			var layer []float32
			layer, err = layerOf(window, l)
			for i := range layer {
				if values[i] != values[i] {
					layer[i] = nan
				}
			}
			layers = append(layers, layer)
		}
	}
	add(p.request.Incidence, p.incidence)
	add(p.request.Mask, p.mask)
	add(p.request.Area, func(image.Rectangle, *lattice) ([]float32, error) {
		areas := make([]float32, len(values))
		for i, a := range planes[areaPlane] {
			areas[i] = max(a, 0) // Shadow is what is left of a sum.
		}
		return areas, nil
	})
	add(p.request.GammaToSigma, func(image.Rectangle, *lattice) ([]float32, error) {
		ratios := slices.Clone(planes[areaPlane])
		blankShadow(ratios, planes[areaPlane], l)
		for i, ground := range planes[groundPlane] {
			ratios[i] /= ground
		}
		return ratios, nil
	})
	return layers, err
}

// incidence is the angle between the ground's normal and the direction to the radar, in degrees.
func (p *Plan) incidence(window image.Rectangle, l *lattice) ([]float32, error) {
	at := p.sampleAt(window)
	rimmed, err := p.newLattice(l.Width+2, l.Height+2, func(x, y float64) earth.Place { return at(x-1, y-1) })
	if err != nil {
		return nil, err
	}
	stride := rimmed.Width
	heights := make([]float32, stride*rimmed.Height)
	if err := p.ground.Relief(&rimmed.Mesh, heights, nil); err != nil {
		return nil, err
	}

	// Each axis of the map has its length of a sample, and its part of the unit vector to the radar.
	var fields []field
	for _, next := range []int{1, l.Across()} {
		axis := func(k, i int) r3.Vec {
			if i+next >= len(l.Places) || (next == 1 && (i+1)%l.Across() == 0) {
				i -= next
			}
			return r3.Sub(l.points[k][i+next], l.points[k][i])
		}
		level := func(k, i int) r3.Vec { // without the slope of the base
			up := l.Places[i].Up()
			return r3.Sub(axis(k, i), r3.Scale(r3.Dot(axis(k, i), up), up))
		}
		fields = append(fields,
			l.field(func(k, i int) float64 { return r3.Norm(level(k, i)) / nodeStep }),
			l.field(func(k, i int) float64 { return r3.Cos(level(k, i), r3.Sub(l.solved[k][i].Radar, l.points[k][i])) }))
	}
	var rows [4][]float64
	fine := make([]float32, l.Width*l.Height)
	for y := range l.Height {
		first := (y+1)*stride + 1
		for k, f := range fields {
			rows[k] = resize(rows[k], l.Width)
			f.row(y, heights[first:], rows[k])
		}
		for x := range l.Width {
			i, lookX, lookY := first+x, rows[1][x], rows[3][x]
			slopeX, slopeY := float64(heights[i+1]-heights[i-1])/(2*rows[0][x]), float64(heights[i+stride]-heights[i-stride])/(2*rows[2][x])
			cos := (math.Sqrt(1-lookX*lookX-lookY*lookY) - slopeX*lookX - slopeY*lookY) / math.Sqrt(1+slopeX*slopeX+slopeY*slopeY)
			fine[y*l.Width+x] = float32(math.Acos(min(cos, 1)) * 180 / math.Pi)
		}
	}
	angles := make([]float32, area(window))
	average(fine, image.Pt(l.Width, l.Height), p.samples, angles)
	return angles, nil
}
