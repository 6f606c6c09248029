// Package sentinel1 reads a Sentinel-1 GRD product: its calibrated power, its thermal noise, and where each sample lies.
//
// Whole line and pixel numbers are the centres of samples, from 0. Heights are above the WGS 84 ellipsoid.
package sentinel1

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/raster"
)

// polarisations has the co-polarised ones first.
var polarisations = []string{"VV", "HH", "VH", "HV"}

// Quantity is the area by which backscatter is measured.
type Quantity string

// The quantities. Both sigma0 and gamma0 are on the ellipsoid.
const (
	Sigma0 Quantity = "sigma0"
	Beta0  Quantity = "beta0"
	Gamma0 Quantity = "gamma0"
)

// Options say what to read of a product.
type Options struct {
	Quantity Quantity
	// Bands chooses polarisations by name, or by number from 1. Empty means all that are there.
	Bands      []string
	KeepNoise  bool
	KeepBorder bool
	// An end that meets another slice has no border, however dark its ground is.
	JoinedAtStart, JoinedAtEnd bool
}

// Product is an open product. It is safe for concurrent use.
type Product struct {
	Lines, Pixels int
	// Geometry solves where the samples lie. Calibration does without it.
	Geometry     func() (*Geometry, error)
	Channels     []*Channel
	Georeference raster.Georeference // the control points of the image
	Metadata     map[string]string   // of the acquisition, under the names that GDAL gives them
	Acquisition  Acquisition
	Notices      []string

	folder  *folder
	readers map[string]*raster.Reader // by polarisation
}

// Open reads a product's metadata, and opens its images with memory bytes for their caches. The caller closes it.
func Open(ctx context.Context, name string, options Options, memory int64) (*Product, error) {
	f, err := openFolder(name)
	if err != nil {
		return nil, err
	}
	p := &Product{folder: f, readers: map[string]*raster.Reader{}}
	if err := p.load(ctx, options, memory); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func (p *Product) load(ctx context.Context, options Options, memory int64) error {
	m, err := readManifest(p.folder)
	if err != nil {
		return err
	}
	images, err := p.findImages(m)
	if err != nil {
		return err
	}
	if err := p.choose(images, m.polarisations, options.Bands); err != nil {
		return err
	}

	var a annotation
	var parsing errgroup.Group
	name := "annotation/" + p.xmlName(images[p.Channels[0].Polarisation])
	parsing.Go(func() error {
		return p.folder.decode(name, &a, "antennaPatternList", "noiseList", "dcEstimateList", "replicaInformationList")
	})
	for _, c := range p.Channels {
		parsing.Go(func() error { return c.readGain(p.folder, p.xmlName(images[c.Polarisation]), options.Quantity) })
		if !options.KeepNoise {
			parsing.Go(func() (err error) {
				c.noise, err = readNoise(p.folder, p.xmlName(images[c.Polarisation]))
				return err
			})
		}
	}
	if err := cmp.Or(parsing.Wait(), checkKind(a.Header.Type)); err != nil {
		return err
	}
	p.Lines, p.Pixels, p.Metadata = a.Image.Lines, a.Image.Pixels, a.metadata()
	p.Acquisition = newAcquisition(&a, m)
	p.Geometry = func() (*Geometry, error) {
		g, err := newGeometry(&a)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return g, nil
	}

	memory /= int64(max(len(p.Channels), min(len(images), 2))) // the border may need another image
	for _, c := range p.Channels {
		if c.counts, err = p.openImage(ctx, images, c.Polarisation, memory); err != nil {
			return err
		}
		c.distrustNoise(a.Denoised)
		if c.noise != nil {
			c.Notices = append(c.Notices, c.noise.notices...)
		}
	}
	if p.Georeference = p.Channels[0].counts.Info().Georeference; p.Georeference.String() == "none" {
		p.Georeference = a.controlPoints()
	}
	if options.KeepBorder {
		return nil
	}
	return p.findBorder(ctx, images, m.processor, options, memory)
}

func checkKind(kind string) error {
	if kind = strings.ToUpper(strings.TrimSpace(kind)); kind != "" && !strings.Contains(kind, "GRD") {
		return fmt.Errorf("the product is %.8s, and only GRD can be calibrated or geocoded: get the GRD of the same acquisition", kind)
	}
	return nil
}

// nameWords splits the name of an image or an annotation. Cloud buckets shorten it to the like of iw-vv.
func nameWords(name string) []string {
	return strings.Split(strings.ToUpper(strings.TrimSuffix(path.Base(name), path.Ext(name))), "-")
}

// xmlName is the name of an image's annotation, which ends those of its tables too. A COG may have kept the original's.
func (p *Product) xmlName(image string) string {
	stem := strings.TrimSuffix(path.Base(image), path.Ext(image))
	if plain := strings.TrimSuffix(stem, "-cog") + ".xml"; p.folder.files["annotation/"+plain].open != nil {
		return plain
	}
	return stem + ".xml"
}

// findImages names the measurement of each polarisation that has one.
func (p *Product) findImages(m manifest) (map[string]string, error) {
	if err := checkKind(m.kind); err != nil {
		return nil, err
	}
	images := map[string]string{}
	for _, name := range slices.Concat(p.folder.match("measurement/*.tiff"), p.folder.match("measurement/*.tif")) {
		for _, word := range nameWords(name) {
			switch {
			case word == "SLC":
				return nil, checkKind(word)
			case !slices.Contains(polarisations, word):
			case images[word] != "":
				return nil, fmt.Errorf("%s and %s are both %s: a GRD product has one image of each", images[word], name, word)
			default:
				images[word] = name
			}
		}
	}
	if len(images) == 0 {
		return nil, errors.New("the product holds no measurement TIFF")
	}
	return images, nil
}

func (p *Product) choose(images map[string]string, listed, wanted []string) error {
	present := slices.DeleteFunc(slices.Clone(polarisations), func(name string) bool { return images[name] == "" })
	if len(wanted) == 0 {
		wanted = present
		for _, name := range listed {
			if images[name] == "" {
				p.Notices = append(p.Notices, fmt.Sprintf("the manifest lists %s, but its image is absent: it is left out", name))
			}
		}
	}
	for _, word := range wanted {
		name := strings.ToUpper(strings.TrimSpace(word))
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(present) {
			name = present[number-1]
		}
		switch {
		case images[name] != "":
			p.Channels = append(p.Channels, &Channel{Polarisation: name, Number: slices.Index(present, name) + 1})
		case slices.Contains(listed, name):
			return fmt.Errorf("the manifest lists %s, but its image is absent: the product holds %s", name, strings.Join(present, ", "))
		default:
			return fmt.Errorf("there is no polarisation %q: the product holds %s", word, strings.Join(present, ", "))
		}
	}
	return nil
}

func (p *Product) openImage(ctx context.Context, images map[string]string, polarisation string, memory int64) (*raster.Reader, error) {
	if r := p.readers[polarisation]; r != nil {
		return r, nil
	}
	name := images[polarisation]
	r, err := raster.OpenContext(ctx, p.folder.files[name].path, raster.ReadOptions{Memory: memory})
	if err != nil {
		return nil, err
	}
	p.readers[polarisation] = r
	if info := r.Info(); info.Width != p.Pixels || info.Height != p.Lines {
		return nil, fmt.Errorf("%s has %dx%d pixels, but its annotation is for %dx%d", name, info.Width, info.Height, p.Pixels, p.Lines)
	} else if info.Bands[0].Type.Complex() {
		return nil, checkKind("SLC")
	}
	return r, nil
}

// Unpack starts to inflate a zip's later polarisations down to a line, since each takes one
// processor and would otherwise wait for its turn. Call stop before closing the product.
func (p *Product) Unpack(ctx context.Context, end int) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var group sync.WaitGroup
	for i := 1; i < len(p.Channels) && p.folder.archive != nil; i++ {
		group.Go(func() {
			var err error // the read that needs the line will meet it too
			for line := 0; line < end && err == nil && ctx.Err() == nil; line += 256 {
				err = p.Channels[i].counts.Read(0, image.Rect(0, line, 1, line+1), make([]float32, 1))
			}
		})
	}
	return func() {
		cancel()
		group.Wait()
	}
}

// Verify tests the checksums of a zip's images, side by side.
func (p *Product) Verify(ctx context.Context) error {
	var group errgroup.Group
	for _, r := range p.readers {
		group.Go(func() error { return r.Verify(ctx) })
	}
	return group.Wait()
}

// Files lists the files on disk that make up the product.
func (p *Product) Files() []string {
	if p.folder.archive != nil {
		return p.Channels[0].counts.Files()
	}
	var paths []string
	for _, pattern := range []string{manifestName, "annotation/*.xml", "annotation/calibration/*.xml", "measurement/*"} {
		for _, name := range p.folder.match(pattern) {
			paths = append(paths, p.folder.files[name].path)
		}
	}
	return paths
}

// Close frees the product's files.
func (p *Product) Close() error {
	err := p.folder.close()
	for _, r := range p.readers {
		err = errors.Join(err, r.Close())
	}
	return err
}
