package raster

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/gdal"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/spool"
	"github.com/bipole/bipole/raster/internal/tiff"
	"github.com/bipole/bipole/raster/internal/web"
)

var foreignFormats = []struct{ magic, name string }{
	{"NITF", "NITF"}, {"NSIF", "NITF"}, {"\x00\x00\x00\x0cjP", "JPEG 2000"}, {"\xff\x4f\xff\x51", "JPEG 2000"},
	{"\x89HDF", "HDF5"}, {"\x0e\x03\x13\x01", "HDF4"},
	{"CDF\x01", "netCDF"}, {"CDF\x02", "netCDF"}, {"CDF\x05", "netCDF"}, {"EHFA_HEADER_TAG", "Erdas Imagine"},
	{"BM", "BMP"}, {"RIFF", "WebP"}, {"P5", "PGM"}, {"P6", "PPM"},
}

func isVRT(start []byte) bool { return bytes.Contains(start, []byte("<VRTDataset")) }

func nameForeignFormat(start []byte) error {
	if isVRT(start) {
		return dataset.Foreign("VRT")
	}
	for _, format := range foreignFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return dataset.Foreign(format.name)
		}
	}
	return errUnknownFormat
}

// openThroughGDAL reads a temporary TIFF that gdal_translate makes of a file that we could not read for a reason.
func (o *opener) openThroughGDAL(ctx context.Context, path string, reason error) (*dataset.Dataset, error) {
	if !gdal.Available() {
		return nil, fmt.Errorf("%w; with GDAL's gdal_translate on PATH, any format that GDAL knows is read", reason)
	}
	name, err := filepath.Abs(path) // A relative one could look like a flag or a driver's prefix.
	if err != nil {
		return nil, err
	}
	if archive, member, ok := splitZipPath(name); ok {
		name = "/vsizip/{" + archive + "}/" + member
	}
	foreign, _ := errors.AsType[dataset.Foreign](reason)
	source, description, err := o.describe(ctx, gdal.Source{Name: name, Network: o.network})
	if description.Driver == "ENVI" && foreign == "" { // GDAL takes any file beside a header for its samples.
		return nil, reason
	}
	var d *dataset.Dataset
	if err == nil {
		d, err = o.translate(ctx, source, description, string(foreign))
	}
	if err != nil {
		return nil, fmt.Errorf("%w; through GDAL: %w", reason, err)
	}
	if description.Driver == "GTiff" && len(description.Files) == 1 {
		o.keepOwnReference(path, d)
	}
	return d, nil
}

// openByName opens a layer, a /vsi path or a URL.
func (o *opener) openByName(ctx context.Context, name string) (*dataset.Dataset, error) {
	if !gdal.Available() {
		return nil, errors.New("no such file; a layer's name, a /vsi path or a URL is read only with GDAL's gdal_translate on PATH")
	}
	if file, ok := strings.CutPrefix(name, "GTIFF_DIR:1:"); ok { // By this name GDAL ignores the first page's .aux.xml.
		return o.open(ctx, file)
	}
	if address, ok := web.URL(name); ok {
		return o.openURL(ctx, address)
	}
	return o.openSpelling(ctx, gdal.Spelling(name))
}

func (o *opener) openSpelling(ctx context.Context, name string) (*dataset.Dataset, error) {
	source, description, err := o.describe(ctx, gdal.Source{Name: name, Network: o.network || gdalname.Remote(name)})
	if err != nil {
		return nil, err
	}
	return o.translate(ctx, source, description, "")
}

// describe notes the files behind a source, and asks GDAL about it unless that would open a connection unasked.
// It gives the source under the name that GDAL reads best.
func (o *opener) describe(ctx context.Context, source gdal.Source) (gdal.Source, gdal.Description, error) {
	files, remote := gdal.Sources(source.Name)
	if len(remote) > 0 && !source.Network {
		return source, gdal.Description{}, fmt.Errorf("it reads %.200q from a server: give --network to allow that", gdalname.Public(remote[0]))
	}
	rewritten := slices.ContainsFunc(remote, gdal.IsBareURL)
	if rewritten {
		folder, err := o.newFolder()
		if err != nil {
			return source, gdal.Description{}, err
		}
		if source.Name, err = gdal.WithoutBareURLs(source.Name, folder); err != nil {
			return source, gdal.Description{}, spool.Explain(err)
		}
	}
	description, err := source.Describe(ctx)
	if !rewritten { // The copies are no inputs.
		files = append(files, description.Files...)
	}
	o.noteWithSidecars(files)
	if err == nil {
		source, description = source.Placed(ctx, description)
		err = source.CheckLengths(ctx)
	}
	return source, description, err
}

func (o *opener) noteWithSidecars(files []string) {
	for _, file := range files {
		if gdalname.Is(file) {
			continue
		}
		o.note(file)
		for _, ending := range []string{".hdr", filepath.Ext(file) + ".hdr", filepath.Ext(file) + ".aux.xml", filepath.Ext(file) + ".msk"} {
			if sidecar, found := beside(file, ending); found {
				o.note(sidecar)
			}
		}
	}
}

// translate makes one raster of as many TIFFs as the source has kinds of band. It takes only the window that will be read.
func (o *opener) translate(ctx context.Context, source gdal.Source, description gdal.Description, format string) (*dataset.Dataset, error) {
	var part gdal.Part
	if bounds := image.Rect(0, 0, description.Size[0], description.Size[1]); !o.window.Empty() && !bounds.In(o.window) {
		part.Window = cmp.Or(o.window.Intersect(bounds), image.Rect(0, 0, 1, 1))
	}
	groups := description.Groups()
	o.memory /= int64(len(groups))
	var whole *dataset.Dataset
	bands, pixels := make([]dataset.Band, len(description.Bands)), make(stack, len(description.Bands))
	for _, part.Bands = range groups {
		part.Type = ""
		d, err := o.openTranslation(ctx, source, part)
		if _, stillForeign := errors.AsType[dataset.Foreign](err); stillForeign { // GDAL kept an odd depth.
			part.Type = description.WidestType(part.Bands)
			d, err = o.openTranslation(ctx, source, part)
		}
		if err != nil {
			return nil, err
		}
		if len(d.Bands) < len(part.Bands) {
			return nil, errors.New("gdal_translate left out bands")
		}
		for i, band := range part.Bands {
			bands[band], pixels[band] = d.Bands[i], stacked{d.Pixels, i}
		}
		whole = cmp.Or(whole, d)
	}
	if len(groups) > 1 {
		whole.Bands, whole.Pixels, whole.Colour = bands, pixels, false
	}
	if window := part.Window; !window.Empty() {
		whole.Width, whole.Height = description.Size[0], description.Size[1]
		whole.Geo, whole.Pixels = whole.Geo.From(float64(-window.Min.X), float64(-window.Min.Y)), windowed{whole.Pixels, window}
		if whole.Mask != nil {
			whole.Mask = windowed{whole.Mask, window}
		}
	}
	whole.Format, whole.Compression = cmp.Or(format, description.Driver, "a format of GDAL's")+", through gdal_translate", "as GDAL reads it"
	return whole, nil
}

// windowed is a raster of which only one window is at hand.
type windowed struct {
	dataset.Pixels
	held image.Rectangle
}

func (w windowed) Read(band int, window image.Rectangle, dst []float32, decoder *sample.Decoder) error {
	if !window.In(w.held) {
		return fmt.Errorf("the window %v is not inside %v, which the file was opened for", window, w.held)
	}
	return w.Pixels.Read(band, window.Sub(w.held.Min), dst, decoder)
}

// keepOwnReference prefers a TIFF's own tags to GDAL's wording of them, which may name another CRS.
func (o *opener) keepOwnReference(path string, d *dataset.Dataset) {
	file, err := o.openFile(path)
	if err != nil {
		return
	}
	if own, err := tiff.Reference(file, file.Size()); err == nil && len(own.Keys) > 0 {
		own.RPC = d.Geo.RPC
		d.Geo = own
	}
}

func (o *opener) openTranslation(ctx context.Context, source gdal.Source, part gdal.Part) (*dataset.Dataset, error) {
	folder, err := o.newFolder()
	if err != nil {
		return nil, err
	}
	// Except on Windows, an open file needs no name, and then a kill leaves nothing.
	defer os.RemoveAll(folder)
	target := filepath.Join(folder, "translated.tif")
	if err := source.Translate(ctx, target, part); err != nil {
		return nil, err
	}
	inputs := o.files
	defer func() { o.files = inputs }()
	return o.openOnDisk(target)
}

// newFolder makes a temporary one, which is removed with the reader at the latest.
func (o *opener) newFolder() (string, error) {
	folder, err := os.MkdirTemp("", "bipole-gdal-")
	if err == nil {
		o.closers = append(o.closers, temporaryFolder(folder))
	}
	return folder, spool.Explain(err)
}

type temporaryFolder string

func (f temporaryFolder) Close() error { return os.RemoveAll(string(f)) }
