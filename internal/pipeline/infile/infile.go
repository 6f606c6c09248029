// Package infile opens an input, chooses its bands, and tells from their names what each holds.
package infile

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/raster"
)

// HeaderWindow is the window to open a file with when only its header is wanted.
var HeaderWindow = image.Rect(0, 0, 1, 1)

// Options say how to read a file.
type Options struct {
	raster.ReadOptions
	Units band.Units
	// Bands chooses bands by name, or by number from 1. Empty means all but alpha.
	Bands []string
	// MinValid, if it is set, is the least value of backscatter that is data, in the file's units.
	MinValid *float64
}

// Pixels is an open raster, such as a [raster.Reader].
type Pixels interface {
	Info() raster.Info
	Read(band int, window image.Rectangle, samples []float32) error
	Files() []string
	Verify(ctx context.Context) error
	Close() error
}

// File is an open raster and the bands that were chosen of it.
type File struct {
	Pixels
	Path    string
	Info    raster.Info
	Chosen  []int // indices into Info.Bands
	options Options
}

// Open opens a file and chooses its bands. The caller closes it. ctx stops the unpacking of a file that needs it.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	if err := options.Units.Check(); err != nil {
		return nil, err
	}
	reader, err := raster.OpenContext(ctx, path, options.ReadOptions)
	if err != nil {
		return nil, err
	}
	return Over(reader, path, options)
}

// Over chooses the bands of what is already open, and takes over the closing of it.
func Over(pixels Pixels, path string, options Options) (*File, error) {
	f := &File{Pixels: pixels, Path: path, Info: pixels.Info(), options: options}
	if err := f.choose(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), pixels.Close())
	}
	return f, nil
}

func (f *File) choose() error {
	bands := f.Info.Bands
	for _, word := range f.options.Bands {
		word = strings.TrimSpace(word)
		index := slices.IndexFunc(bands, func(b raster.Band) bool { return b.Name != "" && strings.EqualFold(b.Name, word) })
		if number, err := strconv.Atoi(word); err == nil {
			index = number - 1
		}
		if index < 0 || index >= len(bands) {
			return fmt.Errorf("there is no band %q: give a name that 'bipole info' shows, or a number from 1 to %d", word, len(bands))
		}
		f.Chosen = append(f.Chosen, index)
	}
	for i, b := range bands {
		if len(f.options.Bands) == 0 && (!b.Alpha || i == 0) {
			f.Chosen = append(f.Chosen, i)
		}
	}
	for _, i := range f.Chosen {
		if units := f.options.Units; bands[i].Type.Complex() && units.Known() && units != band.Intensity {
			return fmt.Errorf("band %d is complex, which is read as intensity, not %s: leave out --units", i+1, units)
		}
	}
	return nil
}

// ChooseAll chooses every band, alpha too.
func (f *File) ChooseAll() {
	f.Chosen = nil
	for i := range f.Info.Bands {
		f.Chosen = append(f.Chosen, i)
	}
}

// The reasons for units that are guessed from the type of the samples.
const (
	IntegerSamples = "integer samples"
	FloatSamples   = "floating-point samples"
)

// Source describes one band, by its index in Info.Bands, for a survey.
func (f *File) Source(index int) band.Source {
	b := f.Info.Bands[index]
	s := band.Source{
		Width: f.Info.Width, Height: f.Info.Height, Block: image.Pt(f.Info.BlockWidth, f.Info.BlockHeight),
		Read:       func(window image.Rectangle, samples []float32) error { return f.Read(index, window, samples) },
		ZeroBorder: !f.options.IgnoreNoData, Scrutiny: band.BySpeckle, Refusal: f.signedByName(b),
	}
	if least := f.options.MinValid; least != nil && !b.Alpha && !f.Companion(index) {
		s.Read = withLeast(s.Read, float32(*least))
	}
	switch stated := statedUnits(b); {
	case f.options.Units.Known():
		s.Units, s.Reason = f.options.Units, "as given"
	case b.Type.Complex():
		s.Units, s.Reason = band.Intensity, "complex samples"
	case stated.Known():
		s.Units, s.Reason = stated, "the file's metadata"
	case strings.Contains(string(b.Type), "int"):
		s.Units, s.Reason, s.Guessed = band.Amplitude, IntegerSamples, true
		s.Bytes = b.Type == raster.Uint8 && !b.Scaled
	case amplitudeProduct.MatchString(filepath.Base(f.Path)):
		s.Units, s.Reason, s.Guessed = band.Amplitude, "the product's name", true
	default:
		s.Units, s.Reason, s.Guessed = band.Intensity, FloatSamples, true
	}
	return s
}

// withLeast makes no-data of the samples below a value.
func withLeast(read func(image.Rectangle, []float32) error, least float32) func(image.Rectangle, []float32) error {
	return func(window image.Rectangle, samples []float32) error {
		err := read(window, samples)
		for i, v := range samples[:window.Dx()*window.Dy()] {
			if v < least {
				samples[i] = float32(math.NaN())
			}
		}
		return err
	}
}

// Blame puts a file's name before an error that does not yet start with it. It returns nil for nil.
func Blame(path string, err error) error {
	path = gdalname.Public(path)
	if err == nil || strings.HasPrefix(err.Error(), path+":") {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// InBand puts a band's number before an error, unless the file has only one. It returns nil for nil.
func (f *File) InBand(index int, err error) error {
	if err == nil || len(f.Info.Bands) == 1 {
		return err
	}
	return fmt.Errorf("band %d: %w", index+1, err)
}
