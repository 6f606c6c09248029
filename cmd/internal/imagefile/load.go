// Package imagefile loads and saves the images of models that need all of an image at once.
package imagefile

import (
	"context"
	"fmt"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// Need is what a model asks of an image.
type Need struct {
	// Colour keeps each chosen band as a plane: three for a colour image, one for a grey one.
	// Without it there is one plane: the luma of a colour image, or the mean of other bands.
	Colour bool
	Kind   Kind
	// BytesPerPixel estimates the model's own memory, so that too large an image is refused before it is read.
	BytesPerPixel int64
}

// Image is a file in memory.
type Image struct {
	compute.Image // NaN is no-data
	Path          string
	Files         []string    // what it was read from
	Info          raster.Info // of the file
	// White is the value of full brightness: 255 for 8-bit samples, otherwise the greatest magnitude, or 1 if that is 0.
	White float32
	// Units is what backscatter was converted from, or empty if the samples are as stored.
	Units  band.Units
	Reason string // why those units
	Border int64  // samples of zero border that were taken as no-data
}

// Load reads a file, within a budget of memory bytes.
func Load(ctx context.Context, path string, options infile.Options, memory int64, need Need) (*Image, error) {
	options.Memory = memory / 4
	file, err := infile.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	width, height, planes := file.Info.Width, file.Info.Height, len(file.Chosen)
	perPixel := 4*int64(planes+1) + need.BytesPerPixel
	if bytes := float64(width) * float64(height) * float64(perPixel); bytes > float64(memory) {
		return nil, fmt.Errorf("%s: its %dx%d pixels need about %v at once, and the budget is %v: give more --memory, or a smaller image",
			path, width, height, bytesize.Size(min(bytes, 1<<62)), bytesize.Size(memory))
	}

	m := &Image{Image: compute.NewImage(width, height, planes), Path: path, Files: file.Files(), Info: file.Info}
	for p, index := range file.Chosen {
		if err := m.read(ctx, file.Source(index), need.Kind, m.Plane(p).Pix); err != nil {
			return nil, infile.Blame(path, err)
		}
	}
	if !need.Colour && planes > 1 {
		m.Image = grey(m.Image, file.Info.Colour && planes == 3 && len(options.Bands) == 0)
	}
	m.White = m.white(file.Info.Bands[file.Chosen[0]])
	return m, nil
}

// grey merges planes by the weights of Rec. 601, or evenly.
func grey(m compute.Image, colour bool) compute.Image {
	merged := compute.NewImage(m.Width, m.Height, 1)
	for p := range m.Planes {
		weight := 1 / float32(m.Planes)
		if colour {
			weight = [3]float32{0.299, 0.587, 0.114}[p]
		}
		for i, v := range m.Plane(p).Pix {
			merged.Pix[i] += weight * v
		}
	}
	return merged
}

func (m *Image) white(first raster.Band) float32 {
	if first.Type == raster.Uint8 && !first.Scaled && m.Units == "" {
		return 255
	}
	var greatest float32
	for _, v := range m.Pix {
		if v = max(v, -v); v > greatest {
			greatest = v
		}
	}
	if greatest == 0 {
		return 1
	}
	return greatest
}

// Normalized is a copy of the samples divided by White.
func (m *Image) Normalized() compute.Image {
	scaled := hostimage.New(hostimage.Shape(m.Image))
	for i, v := range m.Pix {
		scaled.Pix[i] = v / m.White
	}
	return scaled
}
