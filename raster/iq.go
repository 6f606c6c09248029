package raster

import (
	"errors"
	"fmt"
	"image"
	"regexp"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/sample"
)

var polarPart = regexp.MustCompile(`(?i)^(phase|rad|radians?)($|[^a-z])`)

func checkPairs(bands []dataset.Band) error {
	for _, band := range bands {
		if band.Type.Complex() {
			return fmt.Errorf("the samples are complex already (%v), not pairs of I and Q bands", band.Type)
		}
		if polarPart.MatchString(band.Name) || polarPart.MatchString(band.Unit) {
			return errors.New("its bands are amplitude and phase, not I and Q: leave out --iq, and the amplitude is read")
		}
	}
	if len(bands)%2 != 0 {
		return fmt.Errorf("pairs of I and Q need an even number of bands, and there are %d", len(bands))
	}
	return nil
}

func pairBands(bands []Band) (pairs []Band) {
	for i := 0; i < len(bands); i += 2 {
		pair := bands[i]
		pair.Name, pair.Unit, pair.Alpha = strings.TrimPrefix(pair.Name, "i_"), "", false // SNAP's i_VV and q_VV
		pair.Type = "c" + pair.Type
		pairs = append(pairs, pair)
	}
	return pairs
}

// readPair reads I² + Q².
func (r *Reader) readPair(pair int, window image.Rectangle, dst []float32) error {
	inPhase, quadrature := r.data.Bands[2*pair].Decoder, r.data.Bands[2*pair+1].Decoder
	// One part of a good sample is often zero, so a no-data value of zero must be in both.
	zeroIsNoData := inPhase.NoData != nil && *inPhase.NoData == 0
	if zeroIsNoData {
		inPhase.NoData, quadrature.NoData = nil, nil
	}
	zeroI, zeroQ := inPhase.Zero(), quadrature.Zero()
	if err := r.data.Pixels.Read(2*pair, window, dst, &inPhase); err != nil {
		return err
	}
	return inSlices(window, dst, func(part image.Rectangle, is, qs []float32) error {
		if err := r.data.Pixels.Read(2*pair+1, part, qs, &quadrature); err != nil {
			return err
		}
		for n, q := range qs {
			i := is[n]
			is[n] = float32(float64(i)*float64(i) + float64(q)*float64(q))
			if zeroIsNoData && i == zeroI && q == zeroQ {
				is[n] = sample.NaN
			}
		}
		return nil
	})
}
