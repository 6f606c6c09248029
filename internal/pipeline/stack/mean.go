package stack

import (
	"cmp"
	"image"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/raster"
)

// meanBounds is what the mean of a stack covers, in the first date's pixels.
func (s *Stack) meanBounds() image.Rectangle { return cmp.Or(s.Options.Region, s.bounds) }

func (s *Stack) meanGrid() raster.Info {
	bounds := s.meanBounds()
	grid := raster.Info{Width: bounds.Dx(), Height: bounds.Dy(), Georeference: s.dates[0].info.Georeference.From(bounds.Min)}
	for _, b := range s.series {
		grid.Bands = append(grid.Bands, raster.Band{Name: b.name})
	}
	return grid
}

// CheckMeanName refuses a name for the mean that is not that of a format for measurements.
func CheckMeanName(path string) error { return outfile.CheckExtension(path, ".tif", ".tiff", ".npy") }

func (p *pooling) checkMean() error {
	if p.Mean == "" {
		return nil
	}
	return cmp.Or(CheckMeanName(p.Mean), p.CheckOutput(p.Mean, p.meanGrid(), p.files()))
}

func (p *pooling) createMean() (err error) {
	if p.Mean == "" {
		return nil
	}
	var first band.Survey
	if at := slices.IndexFunc(p.series, func(s *series) bool { return len(s.members) > 0 }); at >= 0 {
		first = p.series[at].members[0].found
	}
	content := p.Backscatter(p.Mean, first)
	p.mean, err = p.CreateOutput(pipeline.Target{
		Path: p.Mean, Grid: p.meanGrid(), Contents: slices.Repeat([]pipeline.Content{content}, len(p.series)), Record: p.Record(""),
	}, p.Depth)
	return err
}

// writeMean takes a tile of intensity, which it changes.
func (p *pooling) writeMean(outputBand int, window image.Rectangle, m compute.Image) error {
	bounds := p.meanBounds()
	kept := window.Intersect(bounds)
	if p.mean == nil || kept.Empty() {
		return nil
	}
	return p.mean.WriteIntensity(outputBand, kept.Sub(bounds.Min), hostimage.Crop(m, kept.Sub(window.Min)).Pix)
}
