// Package band reads one band of a scene as a model wants it. [Measure] passes over the band
// once, and what it finds is a [Survey]. With that, any window of the band can be read in the
// model's units, with NaN for no-data. [Restore] spares the pass where a survey was kept.
package band

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
)

// Band is a source and its survey. It is safe for concurrent use.
type Band struct {
	Survey
	Source    Source
	unfloored bool
}

// Measure surveys a band for a model, with buffers of about memory bytes in all.
func Measure(ctx context.Context, source Source, model tile.Spec, memory int64) (*Band, error) {
	b, err := Scan(ctx, source, model.Reads, memory)
	if err != nil {
		return nil, err
	}
	return b.Estimate(ctx, model)
}

// Estimate completes a scanned band for a model that reads its quantity. The band itself stays as it is.
// A joint estimator also sees the companions, which are other bands of its size.
func (b *Band) Estimate(ctx context.Context, model tile.Spec, companions ...*Band) (*Band, error) {
	b = b.bind(b.Source, model)
	b.Estimator = model.Estimator.Name
	if model.Estimator.Run == nil || b.Valid == 0 {
		return b, nil
	}
	places := tile.PatchWindows(b.Width, b.Height, model.Estimator.Patches, b.HasData)
	sample := tile.Sample{Mean: b.Mean, Bytes: b.Bytes && b.Units == Amplitude, Companions: make([][]compute.Image, len(companions))}
	var err error
	if sample.Patches, err = b.windows(ctx, places); err != nil {
		return nil, err
	}
	for i, other := range companions {
		if sample.Companions[i], err = other.bind(other.Source, model).windows(ctx, places); err != nil {
			return nil, err
		}
	}
	b.Estimates = model.Estimator.Run(sample)
	return b, nil
}

// Restore joins a source to the survey that was made of it, if that suits the model.
func Restore(source Source, model tile.Spec, s Survey) (*Band, error) {
	switch wanted := model.Estimator.Name; {
	case s.Bounds() != source.Bounds():
		return nil, fmt.Errorf("the survey is of %dx%d pixels, and the band has %dx%d", s.Width, s.Height, source.Width, source.Height)
	case s.Reads != UnitsOf(model.Reads):
		return nil, fmt.Errorf("the survey is for a model that reads %s, and this one reads %s: save one with this command and filter", s.Reads, UnitsOf(model.Reads))
	case wanted != "" && wanted != s.Estimator:
		return nil, fmt.Errorf("the survey's estimates are %q, and this model needs %q: save one with this command and filter", s.Estimator, wanted)
	}
	return s.bind(source, model), nil
}

func (s Survey) bind(source Source, model tile.Spec) *Band {
	return &Band{Survey: s, Source: source, unfloored: model.Signed && s.Units == Intensity}
}

// Unfloored reports whether reads pass on intensity that is zero or negative.
func (b *Band) Unfloored() bool { return b.unfloored }

// ReadScaled fills samples with a window in the model's units, divided by scale
// and cut off at ceiling. NaN is no-data, and every other sample is finite.
func (b *Band) ReadScaled(window image.Rectangle, scale, ceiling float64, samples []float32) error {
	if err := b.Source.Read(window, samples); err != nil {
		return err
	}
	if b.ZeroBorder != nil && !b.isFull(window) {
		b.ZeroBorder.mask(window, samples)
	}
	conversion{b.Units, b.Reads, scale, float32(min(b.Floor()/scale, ceiling)), ceiling, b.unfloored}.apply(samples)
	return nil
}

// Window returns a window in the model's units, with NaN for no-data.
func (b *Band) Window(window image.Rectangle) (compute.Image, error) {
	if window.Empty() || !window.In(b.Bounds()) {
		return compute.Image{}, fmt.Errorf("the window %v is not within the image's %dx%d pixels", window, b.Width, b.Height)
	}
	m := compute.NewImage(window.Dx(), window.Dy(), 1)
	return m, b.ReadScaled(window, 1, math.MaxFloat32, m.Pix)
}

// Patches reads at most count windows, spread evenly over the data.
func (b *Band) Patches(ctx context.Context, count int) ([]compute.Image, error) {
	return b.windows(ctx, tile.PatchWindows(b.Width, b.Height, count, b.HasData))
}

func (b *Band) windows(ctx context.Context, places []image.Rectangle) ([]compute.Image, error) {
	patches, failures := make([]compute.Image, len(places)), make([]error, len(places))
	hostimage.InParallel(len(places), func(i int) {
		if failures[i] = ctx.Err(); failures[i] == nil {
			patches[i], failures[i] = b.Window(places[i])
		}
	})
	return patches, cmp.Or(failures...)
}
