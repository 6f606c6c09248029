package imagefile

import (
	"context"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Kind is what a model takes a file for.
type Kind int

// The kinds.
const (
	// Picture keeps samples as stored, unless their units are stated: then they are converted to amplitude. Zeros are data.
	Picture Kind = iota
	// Scene is SAR backscatter, read as amplitude with the units and zero border that enhance would find.
	Scene
	// Either reads as Picture does, but takes the zero border of all that is not plainly a picture for no-data.
	Either
)

// read fills one plane.
func (m *Image) read(ctx context.Context, source band.Source, kind Kind, samples []float32) error {
	source.ZeroBorder = source.ZeroBorder && kind != Picture
	if kind != Scene {
		source.Scrutiny = band.BySigns
	}
	if kind == Scene || !source.Guessed {
		surveyed, err := m.survey(ctx, source, samples)
		if err == nil {
			m.Units, m.Reason = surveyed.Units, surveyed.Reason
		}
		return err
	}
	if err := source.Read(source.Bounds(), samples); err != nil {
		return err
	}
	data := samples
	if source.ZeroBorder && !m.plainlyPicture() && slices.Contains(samples, 0) {
		data = make([]float32, len(samples))
		if _, err := m.survey(ctx, source, data); err != nil {
			return err
		}
	}
	for i, v := range data {
		if !hostimage.Finite(v) {
			samples[i] = float32(math.NaN())
		}
	}
	return nil
}

// survey reads a band as amplitude.
func (m *Image) survey(ctx context.Context, source band.Source, samples []float32) (*band.Band, error) {
	surveyed, err := band.Scan(ctx, source, tile.Amplitude, 0)
	if err != nil {
		return nil, err
	}
	m.Border += surveyed.Border
	return surveyed, surveyed.ReadScaled(source.Bounds(), 1, math.MaxFloat32, samples)
}

func (m *Image) eightBit() bool { return m.Info.Bands[0].Type == raster.Uint8 }

func (m *Image) plainlyPicture() bool {
	return m.Info.Colour || (m.eightBit() && m.Info.Georeference.String() == raster.Georeference{}.String())
}

// IsBackscatter reports whether the samples seem to be amplitude or intensity. Those
// of 8 bits are already compressed for the eye, and signed ones are dB or no SAR at all.
func (m *Image) IsBackscatter() bool {
	var data, negative int
	for _, v := range m.Pix {
		if hostimage.Finite(v) {
			data++
		}
		if v < 0 {
			negative++
		}
	}
	// Removing thermal noise leaves a few negative samples.
	return m.Units != "" || (!m.Info.Colour && !m.eightBit() && negative*20 < data)
}
