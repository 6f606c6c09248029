package compare

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

// The page holds two pictures of each method, so a region is small.
const (
	DefaultSide = 768
	MaxSide     = 2048
)

// BytesPerPixel estimates the memory of a comparison.
const BytesPerPixel = 500

// Scene is one region of one band.
type Scene struct {
	Path, TruthPath   string
	Files             []string // all that was read
	Band              int      // from 1
	Units, TruthUnits string   // how each was read, and why
	Bounds, Region    image.Rectangle
	Survey            tile.Survey // of the whole band
	Intensity, Truth  compute.Image
}

// Load reads a region of the first band that the options choose, and surveys the
// band for a model of intensity. An empty region stands for the middle of the data.
func Load(ctx context.Context, path string, options infile.Options, region image.Rectangle, model tile.Spec) (*Scene, error) {
	file, err := infile.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	source := file.Source(file.Chosen[0])
	s := &Scene{Path: path, Files: file.Files(), Band: file.Chosen[0] + 1, Bounds: source.Bounds(), Region: region}
	if !region.In(s.Bounds) {
		return nil, fmt.Errorf("%s: the region reaches past the image's %dx%d pixels", path, source.Width, source.Height)
	}
	surveyed, err := band.Scan(ctx, source, tile.Intensity, options.Memory)
	if err != nil {
		return nil, infile.Blame(path, err)
	}
	surveyed.Bytes = false // every method is given the same intensity
	if surveyed, err = surveyed.Estimate(ctx, tile.Spec{Estimator: model.Estimator, Reads: tile.Intensity}); err != nil {
		return nil, infile.Blame(path, err)
	}
	s.Units = describeUnits(surveyed)
	if region.Empty() {
		s.Region = middleOfData(surveyed)
	}
	s.Survey = surveyed.ForModel()
	s.Intensity, err = readRegion(surveyed, s.Region)
	return s, infile.Blame(path, err)
}

// LoadTruth reads the same region of an image without speckle. If it has several bands, it takes the input's.
func (s *Scene) LoadTruth(ctx context.Context, path string, options infile.Options) error {
	options.Bands, options.IQ = nil, false
	file, err := infile.Open(ctx, path, options)
	if err != nil {
		return err
	}
	defer file.Close()
	index := file.Chosen[0]
	if len(file.Chosen) > 1 && s.Band <= len(file.Info.Bands) {
		index = s.Band - 1
	}
	source := file.Source(index)
	if source.Bounds() != s.Bounds {
		return fmt.Errorf("%s: the truth is %dx%d pixels, and the input %dx%d", path, source.Width, source.Height, s.Bounds.Dx(), s.Bounds.Dy())
	}
	surveyed, err := band.Scan(ctx, source, tile.Intensity, options.Memory)
	if err == nil {
		s.TruthUnits = describeUnits(surveyed)
		s.Truth, err = readRegion(surveyed, s.Region)
	}
	s.TruthPath, s.Files = path, append(s.Files, file.Files()...)
	return infile.Blame(path, err)
}

func describeUnits(b *band.Band) string { return fmt.Sprintf("%s (%s)", b.Units, b.Reason) }

func readRegion(b *band.Band, region image.Rectangle) (compute.Image, error) {
	m, err := b.Window(region)
	if err != nil {
		return m, err
	}
	if data, _ := quality.Pairs(m, m); len(data) == 0 {
		return m, errors.New("the region holds no data")
	}
	return m, nil
}

// middleOfData is a region of the default size at the image's centre, or if there is no data there, round the nearest.
func middleOfData(b *band.Band) image.Rectangle {
	centre := b.Bounds().Size().Div(2)
	nearest, least := centre, -1
	if !b.HasData(image.Rectangle{centre, centre.Add(image.Pt(1, 1))}) {
		for _, cell := range tile.PatchWindows(b.Width, b.Height, 4096, b.HasData) {
			at := cell.Min.Add(cell.Size().Div(2))
			if d := at.Sub(centre); least < 0 || d.X*d.X+d.Y*d.Y < least {
				nearest, least = at, d.X*d.X+d.Y*d.Y
			}
		}
	}
	size := image.Pt(min(b.Width, DefaultSide), min(b.Height, DefaultSide))
	corner := image.Pt(min(max(nearest.X-size.X/2, 0), b.Width-size.X), min(max(nearest.Y-size.Y/2, 0), b.Height-size.Y))
	return image.Rectangle{corner, corner.Add(size)}
}
