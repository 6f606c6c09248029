package safe

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/raster"
)

const (
	// Margin is how many samples at the start of each line are zero.
	Margin = 10
	// Rim is how many after those, and how many last lines, are border noise in an early product.
	Rim = 14
	// TargetPower is the sum of sigma0 that a target adds to the co-polarised band.
	TargetPower = 2000
)

// Gain is the count of a sigma0 of 1.
func (p Product) Gain(line, pixel float64) float64 {
	return 600 - 60*pixel/float64(p.Pixels) + 10*line/float64(p.Lines)
}

func (p Product) rangeNoise(line, pixel float64) float64 {
	return 2400 - 1000*pixel/float64(p.Pixels) + 200*line/float64(p.Lines)
}

// noiseBlock leaves the image's right half and last quarter as a gap.
func (p Product) noiseBlock() image.Rectangle { return image.Rect(0, 0, p.Pixels/2, p.Lines*3/4) }

func (p Product) noiseFactor(line float64) float64 { return 1.1 + 0.3*line/float64(p.Lines) }

// Noise is the thermal noise in a sample, as sigma0.
func (p Product) Noise(line, pixel int) float64 {
	y, x := float64(line), float64(pixel)
	noise := p.rangeNoise(y, x) / (p.Gain(y, x) * p.Gain(y, x))
	if !p.Early && image.Pt(pixel, line).In(p.noiseBlock()) {
		noise *= p.noiseFactor(y)
	}
	return noise
}

// sigma0 is the co-polarised band without noise or speckle.
func (r *Radar) sigma0() compute.Image {
	m := compute.NewImage(r.Pixels, r.Lines, 1)
	add := func(x, y int, power float64) {
		if x >= 0 && x < m.Width && y >= 0 && y < m.Height {
			m.Pix[y*m.Width+x] += float32(power)
		}
	}
	locate := func(east, north float64) (line, pixel float64) {
		return r.Locate(r.Place(east, north), r.Height(east, north))
	}
	if r.Backscatter == nil {
		for i := range m.Pix {
			m.Pix[i] = Ground
		}
	} else {
		// Each bit of ground adds its echo where it is seen, so slopes that face the radar are bright.
		reach, step := 0.7*r.Spacing*float64(max(r.Before+r.Lines+r.After, r.Pixels)), r.Spacing/2
		for north := -reach; north < reach; north += step {
			for east := -reach; east < reach; east += step {
				line, pixel := locate(east, north)
				x, y, power := math.Floor(pixel), math.Floor(line), r.Backscatter(east, north)/4
				if r.Gamma0 {
					power *= r.presented(east, north)
				}
				for _, corner := range [][2]float64{{x, y}, {x + 1, y}, {x, y + 1}, {x + 1, y + 1}} {
					add(int(corner[0]), int(corner[1]), power*(1-math.Abs(pixel-corner[0]))*(1-math.Abs(line-corner[1])))
				}
			}
		}
	}
	for _, target := range r.Targets {
		const variance, radius = 2.25, 8
		line, pixel := locate(target[0], target[1])
		for y := int(line) - radius; y <= int(line)+radius; y++ {
			for x := int(pixel) - radius; x <= int(pixel)+radius; x++ {
				distance := math.Hypot(float64(x)-pixel, float64(y)-line)
				add(x, y, TargetPower/(2*math.Pi*variance)*math.Exp(-distance*distance/(2*variance)))
			}
		}
	}
	return m
}

// presented is the area that the ground shows the radar, for each unit of its area on a map.
func (r *Radar) presented(east, north float64) float64 {
	at := func(east, north float64) r3.Vec { return r.Place(east, north).At(r.Height(east, north)) }
	_, ray := r.closest(at(east, north))
	normal := r3.Cross(r3.Sub(at(east+0.5, north), at(east-0.5, north)), r3.Sub(at(east, north+0.5), at(east, north-0.5)))
	return max(-r3.Dot(normal, r3.Unit(ray)), 0)
}

// counts is one polarisation's image.
func (r *Radar) counts(sigma0 compute.Image, polarisation string) []float32 {
	share, seed := float32(1), r.Seed
	if polarisation[0] != polarisation[1] {
		share, seed = 0.2, seed+1
	}
	m := compute.NewImage(r.Pixels, r.Lines, 1)
	for i, power := range sigma0.Pix {
		m.Pix[i] = share*power + float32(r.Noise(i/r.Pixels, i%r.Pixels))
	}
	if r.Looks > 0 {
		m = stimuli.Speckle(m, r.Looks, seed)
	}
	for i, power := range m.Pix {
		switch line, pixel := i/r.Pixels, i%r.Pixels; {
		case pixel < Margin:
			m.Pix[i] = 0
		case r.Early && (pixel < Margin+Rim || line >= r.Lines-Rim):
			m.Pix[i] = float32(1 + i*7%19)
		default:
			m.Pix[i] = float32(min(max(math.Sqrt(float64(power))*r.Gain(float64(line), float64(pixel)), 1), 65000))
		}
	}
	return m.Pix
}

func save(path string, info raster.Info, sampleType raster.SampleType, samples []float32) error {
	info.Bands = make([]raster.Band, 1)
	w, err := raster.Create(path, info, raster.WriteOptions{Type: sampleType})
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := w.Write(0, image.Rect(0, 0, info.Width, info.Height), samples); err != nil {
		return err
	}
	return w.Commit()
}

// DEMGrid is a geographic grid of side×side cells, each of about the given metres, round the middle.
func (p Product) DEMGrid(side int, metres float64) raster.Grid {
	corner, next := p.Place(-metres*float64(side)/2, metres*float64(side)/2), p.Place(metres, metres)
	return raster.Grid{EPSG: earth.LonLat, Transform: [6]float64{corner.Lon, next.Lon - p.Middle.Lon, 0, corner.Lat, 0, p.Middle.Lat - next.Lat}}
}

// WriteDEM writes a window of a north-up grid as a GeoTIFF of the heights, less that of a level geoid.
func (p Product) WriteDEM(path string, grid raster.Grid, window image.Rectangle, geoid float64) error {
	projection, err := earth.ByCode(grid.EPSG)
	if err != nil {
		return err
	}
	t := &grid.Transform
	t[0], t[3] = t[0]+t[1]*float64(window.Min.X), t[3]+t[5]*float64(window.Min.Y)
	heights := make([]float32, window.Dx()*window.Dy())
	for i := range heights {
		place := projection.Place(t[0]+t[1]*(float64(i%window.Dx())+0.5), t[3]+t[5]*(float64(i/window.Dx())+0.5))
		heights[i] = float32(p.Height(p.Offset(place)) - geoid)
	}
	return save(path, raster.Info{Width: window.Dx(), Height: window.Dy(), Georeference: raster.ByGrid(grid)}, raster.Float32, heights)
}
