package raster

import (
	"context"
	"errors"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/flat"
	"github.com/bipole/bipole/raster/internal/npy"
	"github.com/bipole/bipole/raster/internal/spool"
	"github.com/bipole/bipole/raster/internal/tiff"
)

// opener finds a file's format, and remembers what it opened on the way.
type opener struct {
	memory    int64
	iq        bool
	window    image.Rectangle
	network   bool
	files     []string
	noted     map[string]bool
	closers   []io.Closer
	inflating []*spool.Stream // the deflated members of zips
}

var errUnknownFormat = errors.New("not a TIFF, ENVI, .npy, PNG, JPEG or GIF file")

func (o *opener) open(ctx context.Context, path string) (d *dataset.Dataset, err error) {
	archive, member, zipped := splitZipPath(path)
	switch {
	case zipped:
		d, err = o.openZipped(archive, member)
	case gdalname.Is(path):
		return o.openByName(ctx, path)
	case IsProduct(path):
		err = errors.New("a SAFE folder, a zip or a .dim holds several rasters: name one of its measurement TIFFs or .img files")
	case hasExtension(path, ".hdr"):
		if path, err = dataBeside(path); err == nil {
			d, err = o.openOnDisk(path)
		}
	default:
		d, err = o.openOnDisk(path)
	}
	if _, foreign := errors.AsType[dataset.Foreign](err); foreign || errors.Is(err, errUnknownFormat) {
		return o.openThroughGDAL(ctx, path, err)
	}
	return d, err
}

func (o *opener) openOnDisk(path string) (*dataset.Dataset, error) {
	file, err := o.openFile(path)
	if err != nil {
		return nil, err
	}
	d, err := o.openENVI(path, file)
	if d == nil && err == nil {
		if d, err = o.openByContent(file); errors.Is(err, errUnknownFormat) && hasExtension(path, ".img") {
			err = errNoHeader
		}
	}
	if err != nil {
		return nil, err
	}
	return d, o.readSidecars(path, d)
}

func (o *opener) openFile(path string) (*io.SectionReader, error) {
	status, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if status.IsDir() {
		return nil, errors.New("a folder, not a file")
	}
	if !status.Mode().IsRegular() { // Opening a pipe would wait for its writer.
		return nil, errors.New("not an ordinary file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	o.closers = append(o.closers, file)
	o.note(path)
	return io.NewSectionReader(file, 0, status.Size()), nil
}

// note records a file that is part of the input.
func (o *opener) note(path string) {
	if absolute, _ := filepath.Abs(path); !o.noted[absolute] { // It fails only if no file can be opened.
		o.files, o.noted[absolute] = append(o.files, path), true
	}
}

var pictureMagics = []string{"\x89PNG", "\xff\xd8\xff", "GIF8"}

func readStart(file *io.SectionReader) ([]byte, error) {
	start := make([]byte, min(file.Size(), 256))
	return start, dataset.ReadAt(file, start, 0)
}

// sureSignature is the length of one that is no accident.
const sureSignature = 4

// signatureLength is how many of a file's first bytes are the mark of a format.
func signatureLength(start []byte) int {
	if tiff.Recognise(string(start)) || isVRT(start) {
		return sureSignature
	}
	magics := append([]string{npy.Magic}, pictureMagics...)
	for _, format := range foreignFormats {
		magics = append(magics, format.magic)
	}
	for _, magic := range magics {
		if strings.HasPrefix(string(start), magic) {
			return len(magic)
		}
	}
	return 0
}

// partBands makes each band of a flat array cheap to read, however many are interleaved.
func (o *opener) partBands(d *dataset.Dataset) {
	if array, ok := d.Pixels.(flat.Array); ok {
		var closers []io.Closer
		d.Pixels, closers = array.Parted(&d.Header, o.memory)
		o.closers = append(o.closers, closers...)
	}
}

func (o *opener) openByContent(file *io.SectionReader) (*dataset.Dataset, error) {
	if file.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	start, err := readStart(file)
	if err != nil {
		return nil, err
	}
	switch magic := string(start); {
	case tiff.Recognise(magic):
		return o.openTIFF(file)
	case strings.HasPrefix(magic, npy.Magic):
		d, err := npy.Open(file, file.Size())
		if err == nil {
			o.partBands(d)
		}
		return d, err
	case slices.ContainsFunc(pictureMagics, func(picture string) bool { return strings.HasPrefix(magic, picture) }):
		return openPicture(file, file.Size())
	}
	return nil, nameForeignFormat(start)
}

func (o *opener) openTIFF(file *io.SectionReader) (*dataset.Dataset, error) {
	d, err := tiff.Open(file, file.Size(), o.memory)
	if err == nil {
		o.closers = append(o.closers, d.Closers...)
	}
	return d, err
}
