package viewer

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
)

const (
	surveyBytes = 128 << 20
	readerBytes = 512 << 20 // enough for a row of tiles of a file that is stored in strips
)

// lazy is a value that is made when it is first needed. A failure, such as a cancellation, is not kept.
type lazy[T any] struct {
	lock  sync.Mutex
	made  bool
	value T
}

func (l *lazy[T]) get(build func() (T, error)) (_ T, err error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if !l.made {
		l.value, err = build()
		l.made = err == nil
	}
	return l.value, err
}

// scene is an open file, and the device that works on it.
type scene struct {
	*infile.File
	device compute.Device
	// life ends with the viewer. Surveys run under it, so that moving the camera does not start one again.
	life context.Context
}

// channel is one band of a scene.
type channel struct {
	*scene
	index   int
	surveys [2]lazy[*band.Band] // by tile.Quantity
	shown   lazy[look]
}

func (c *channel) survey(quantity tile.Quantity) (*band.Band, error) {
	return c.surveys[quantity].get(func() (*band.Band, error) {
		b, err := band.Scan(c.life, c.Source(c.index), quantity, surveyBytes)
		if err == nil && b.Valid == 0 {
			err = errors.New("every pixel is no-data")
		}
		return b, err
	})
}

// backscatter is the look of the input and of what is despeckled, in which the two can be compared:
// amplitude, under one stretch for the whole band, and read out in the file's units.
func (c *channel) backscatter() (look, error) {
	return c.shown.get(func() (look, error) {
		b, err := c.survey(tile.Amplitude)
		if err != nil {
			return look{}, err
		}
		patches, err := b.Patches(c.life, hostimage.SpanSamples/(tile.PatchSize*tile.PatchSize))
		format := func(amplitude float32) string {
			if b.Units != band.DB && amplitude == float32(b.Floor()) {
				return "0 or less"
			}
			return fmt.Sprintf("%.5g %s", band.Amplitude.Convert(float64(amplitude), b.Units), b.Units.Label())
		}
		return look{kind: amplitudes, stretch: stretchOf(patches), format: format}, err
	})
}

func stretchOf(patches []compute.Image) picture.Stretch {
	var values []float32
	for _, patch := range patches {
		values = append(values, patch.Pix...)
	}
	return picture.FitStretch(values)
}

// name is empty for a file's only band.
func (c *channel) name() string {
	switch name := c.Info.Bands[c.index].Name; {
	case len(c.Info.Bands) == 1:
		return ""
	case name != "":
		return name
	}
	return fmt.Sprint("band ", c.index+1)
}
