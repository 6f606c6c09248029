package raster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/snap"
	"github.com/bipole/bipole/raster/internal/spool"
)

const defaultMemory = 128 << 20

// ReadOptions changes how a file is read. The zero value reads it as GDAL does.
type ReadOptions struct {
	// Memory is the budget in bytes for decoded blocks; 0 means 128 MiB.
	Memory int64
	// NoData replaces the file's no-data value. It is compared with samples as stored.
	NoData *float64
	// IgnoreNoData drops the file's no-data value. A mask still applies.
	IgnoreNoData bool
	// IQ reads each pair of bands as the I and Q of one complex band.
	IQ bool
	// Window, unless it is empty, promises that no pixel outside it will be read. Of a file that goes
	// through gdal_translate, only that part is then fetched and decoded.
	Window image.Rectangle
	// Network lets a file, such as a VRT, read what it names on a server. A URL that is opened needs no leave.
	Network bool
}

// Reader reads windows of a raster.
type Reader struct {
	path      string
	data      *dataset.Dataset
	files     []string
	iq        bool
	inflating []*spool.Stream
}

// Open opens a file, or a [Member] of a product. With gdal_translate on PATH it also opens GDAL's name for a layer,
// such as NETCDF:"f.h5":layer, a /vsi path, or a URL. Only a name that is on a server opens a connection.
func Open(path string, options ReadOptions) (*Reader, error) {
	return OpenContext(context.Background(), path, options)
}

// OpenContext is Open that stops when ctx is done. Opening takes long only where gdal_translate is needed.
func OpenContext(ctx context.Context, path string, options ReadOptions) (*Reader, error) {
	o := opener{memory: cmp.Or(max(options.Memory, 0), defaultMemory), iq: options.IQ, window: options.Window, network: options.Network, noted: map[string]bool{}}
	data, err := o.open(ctx, path)
	if err == nil && options.IQ {
		err = checkPairs(data.Bands)
	}
	if err != nil {
		_ = closeAll(o.closers) // The first error is the one to report.
		return nil, named(path, err)
	}
	data.Closers = o.closers
	for i := range data.Bands {
		band := &data.Bands[i]
		band.Scale = cmp.Or(band.Scale, 1) // 0 can only mean "not set".
		snap.ReadLogUnit(band)
		if options.IgnoreNoData {
			band.ReplaceNoData(nil)
		} else if options.NoData != nil {
			band.ReplaceNoData(new(*options.NoData))
		}
	}
	return &Reader{path: path, data: data, files: o.files, iq: options.IQ, inflating: o.inflating}, nil
}

func named(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", gdalname.Public(path), outfile.Cause(err))
}

// Info describes the raster. The caller may change the result.
func (r *Reader) Info() Info {
	info := describe(r.data)
	if r.iq {
		info.Bands, info.Colour = pairBands(info.Bands), false
	}
	return info
}

// Files lists the files on disk that the raster is read from: data, header, sidecars, a VRT's sources, or the zip that holds it.
func (r *Reader) Files() []string { return slices.Clone(r.files) }

// Read fills the start of dst with a window of a band, counted from 0. The window must lie inside the raster.
// Scale and offset are applied, a complex sample becomes its intensity, and no-data becomes NaN.
// Concurrent calls decode in parallel.
func (r *Reader) Read(band int, window image.Rectangle, dst []float32) error {
	bands := len(r.data.Bands)
	if r.iq {
		bands /= 2
	}
	err := checkWindow(&r.data.Header, bands, band, window, len(dst))
	if err != nil || window.Empty() {
		return named(r.path, err)
	}
	dst = dst[:window.Dx()*window.Dy()]
	if r.iq {
		err = r.readPair(band, window, dst)
	} else {
		err = r.data.Pixels.Read(band, window, dst, &r.data.Bands[band].Decoder)
	}
	if err == nil && r.data.Mask != nil {
		err = r.applyMask(band, window, dst)
	}
	return named(r.path, err)
}

func checkWindow(h *dataset.Header, bands, band int, window image.Rectangle, length int) error {
	switch bounds := image.Rect(0, 0, h.Width, h.Height); {
	case band < 0 || band >= bands:
		return fmt.Errorf("no band has index %d: there are %d", band, bands)
	case window != window.Canon() || !window.In(bounds):
		return fmt.Errorf("the window %v is not inside %v", window, bounds)
	case length < window.Dx()*window.Dy():
		return fmt.Errorf("%d values are too few for the window %v", length, window)
	}
	return nil
}

func (r *Reader) applyMask(band int, window image.Rectangle, dst []float32) error {
	if !r.data.MaskByBand {
		band = 0
	} else if r.iq {
		band *= 2
	}
	decoder := sample.Plain(r.data.MaskType)
	return inSlices(window, dst, func(part image.Rectangle, dst, mask []float32) error {
		if err := r.data.Mask.Read(band, part, mask, &decoder); err != nil {
			return fmt.Errorf("mask: %w", err)
		}
		for i, m := range mask {
			if m == 0 {
				dst[i] = sample.NaN
			}
		}
		return nil
	})
}

// inSlices visits a window a few rows at a time, with their part of dst and scratch of the same size.
func inSlices(window image.Rectangle, dst []float32, visit func(part image.Rectangle, dst, scratch []float32) error) error {
	width := window.Dx()
	rows := min(window.Dy(), max(1, 1<<18/width))
	buffer := sample.Borrow(4 * rows * width)
	defer buffer.Return()
	for y := window.Min.Y; y < window.Max.Y; y += rows {
		part := image.Rect(window.Min.X, y, window.Max.X, min(y+rows, window.Max.Y))
		count := width * part.Dy()
		if err := visit(part, dst[:count], sample.View[float32](buffer.Data)[:count]); err != nil {
			return err
		}
		dst = dst[count:]
	}
	return nil
}

// Verify tests the checksum of a zip's deflated member, which covers all of it, and so inflates what has not been read.
// Reading the last row does the same. Call it after reading only a part. Other files need nothing.
func (r *Reader) Verify(ctx context.Context) error {
	for _, member := range r.inflating {
		if err := member.Finish(ctx); err != nil {
			return named(r.path, err)
		}
	}
	return nil
}

// Close frees the files, temporary ones too. No Read may be under way.
func (r *Reader) Close() error {
	closers := r.data.Closers
	r.data.Closers = nil
	return named(r.path, closeAll(closers))
}

func closeAll(closers []io.Closer) (err error) {
	for _, closer := range slices.Backward(closers) {
		err = errors.Join(err, closer.Close())
	}
	return err
}
