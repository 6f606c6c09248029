package product

import (
	"errors"
	"image"
	"math"
	"strings"

	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// product is read as a file whose bands are calibrated power.
type product struct {
	*sentinel1.Product
	quantity      sentinel1.Quantity
	before, after rim // the file has these lines too
	// The first product of a map answers for these.
	ground *terrain.Ground // nil without a DEM
	unread []string        // the files of slices that lie off the map
}

func (p *product) Info() raster.Info {
	block := p.Channels[0].Block()
	info := raster.Info{Width: p.Pixels, Height: p.before.lines + p.Lines + p.after.lines, BlockWidth: block.X, BlockHeight: block.Y, Georeference: p.Georeference, Metadata: p.Metadata}
	for _, c := range p.Channels {
		name := strings.ToUpper(string(p.quantity[:1])) + strings.ReplaceAll(string(p.quantity[1:]), "-", "_") + "_" + c.Polarisation
		info.Bands = append(info.Bands, raster.Band{Name: name, Unit: string(band.Intensity), Type: raster.Float32, NoData: new(math.NaN())})
	}
	return info
}

func (p *product) Read(index int, window image.Rectangle, samples []float32) error {
	window = window.Sub(p.origin())
	for _, part := range []struct {
		top, end int
		read     func(int, image.Rectangle, []float32) error
	}{{-p.before.lines, 0, p.before.read}, {0, p.Lines, p.readOwn}, {p.Lines, p.Lines + p.after.lines, p.after.read}} {
		if lines := window.Intersect(image.Rect(0, part.top, p.Pixels, part.end)); !lines.Empty() {
			if err := part.read(index, lines, samples[(lines.Min.Y-window.Min.Y)*window.Dx():][:lines.Dx()*lines.Dy()]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *product) readOwn(index int, window image.Rectangle, samples []float32) error {
	return p.Channels[index].Read(window, samples)
}

// origin is where the image's first sample lies in the file.
func (p *product) origin() image.Point { return image.Pt(0, p.before.lines) }

func (p *product) Files() []string {
	files := append(p.Product.Files(), p.unread...)
	if p.ground == nil {
		return files
	}
	return append(files, p.ground.Files()...)
}

func (p *product) polarisations() (names []string) {
	for _, c := range p.Channels {
		names = append(names, c.Polarisation)
	}
	return names
}

func (p *product) Close() error {
	if p.ground == nil {
		return p.Product.Close()
	}
	return errors.Join(p.Product.Close(), p.ground.Close())
}
