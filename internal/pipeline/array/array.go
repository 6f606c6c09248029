// Package array opens a scene that another program holds in memory, whole or in chunks.
//
// That program saves the parts that it has as .npy files, and a JSON file that says where they lie and what their bands
// are called. The pipeline then treats the scene like any file, so the rules for units and no-data stay in one place.
package array

import (
	"context"
	"encoding/json"
	"fmt"
	"image"
	"math"
	"os"
	"slices"
	"strconv"
	"sync"

	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// Scene is the JSON file.
type Scene struct {
	Width, Height int
	Bands         []Band
	Parts         []Part
}

// Band is what is known of one beside its samples.
type Band struct {
	Name, Unit    string
	Type          raster.SampleType // NumPy's names will do
	NoData        string            // text, since JSON has no NaN; empty for none
	Scale, Offset float64
}

func (b Band) scaled() bool { return b.Scale != 1 || b.Offset != 0 }

// Window is a rectangle of the band at an index.
type Window struct {
	Band   int `json:"band"`
	Column int `json:"column"`
	Row    int `json:"row"`
	Width  int `json:"width"`
	Height int `json:"height"`
}

// Bounds is the rectangle.
func (w Window) Bounds() image.Rectangle {
	return image.Rect(w.Column, w.Row, w.Column+w.Width, w.Row+w.Height)
}

// Part is a window whose samples are at hand.
type Part struct {
	Window
	Samples string // the file
	Mask    string // a file that is not 0 at no-data, or empty
}

// Opener opens scenes. What no part covers is read as no-data, and noted.
type Opener struct {
	lock    sync.Mutex
	missing []Window
}

// Missing lists the windows that were read, and that the parts do not cover.
func (o *Opener) Missing() []Window {
	o.lock.Lock()
	defer o.lock.Unlock()
	return slices.Clone(o.missing)
}

func (o *Opener) miss(w Window) {
	o.lock.Lock()
	defer o.lock.Unlock()
	if !slices.Contains(o.missing, w) {
		o.missing = append(o.missing, w)
	}
}

// Open is [infile.Open] for a scene's JSON file.
func (o *Opener) Open(_ context.Context, path string, options infile.Options) (*infile.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p := &pixels{opener: o, path: path}
	if err := json.Unmarshal(data, &p.Scene); err != nil {
		return nil, err
	}
	for _, b := range p.Bands {
		read := options.ReadOptions
		if read.NoData == nil && b.NoData != "" {
			value, err := strconv.ParseFloat(b.NoData, 64)
			if err != nil {
				return nil, fmt.Errorf("its no-data value %q is not a number", b.NoData)
			}
			read.NoData = &value
		}
		p.reading = append(p.reading, read)
	}
	return infile.Over(p, path, options)
}

// pixels is an open scene. It keeps no file open, as there may be thousands.
type pixels struct {
	Scene
	opener  *Opener
	path    string
	reading []raster.ReadOptions // for each band
}

func (p *pixels) Files() []string              { return []string{p.path} }
func (p *pixels) Verify(context.Context) error { return nil }
func (p *pixels) Close() error                 { return nil }

func (p *pixels) Info() raster.Info {
	info := raster.Info{Width: p.Width, Height: p.Height, BlockWidth: p.Width, BlockHeight: 1}
	for _, b := range p.Bands {
		info.Bands = append(info.Bands, raster.Band{Name: b.Name, Unit: b.Unit, Type: b.Type, Scaled: b.scaled()})
	}
	return info
}

var nan = float32(math.NaN())

func (p *pixels) Read(band int, window image.Rectangle, samples []float32) error {
	samples = samples[:area(window)]
	for i := range samples {
		samples[i] = nan
	}
	covered := 0
	for _, part := range p.Parts {
		shared := part.Bounds().Intersect(window)
		switch {
		case part.Band != band || shared.Empty():
			continue
		case shared == window:
			return p.readPart(part, window, samples)
		}
		some := make([]float32, area(shared))
		if err := p.readPart(part, shared, some); err != nil {
			return err
		}
		hostimage.CopyWindow(samples, window, some, shared)
		covered += len(some)
	}
	if covered < len(samples) {
		p.opener.miss(Window{band, window.Min.X, window.Min.Y, window.Dx(), window.Dy()})
	}
	return nil
}

func (p *pixels) readPart(part Part, window image.Rectangle, samples []float32) error {
	window = window.Sub(part.Bounds().Min)
	if err := readFile(part.Samples, p.reading[part.Band], window, samples); err != nil {
		return err
	}
	if b := p.Bands[part.Band]; b.scaled() {
		for i, v := range samples {
			samples[i] = float32(float64(v)*b.Scale + b.Offset)
		}
	}
	if part.Mask == "" {
		return nil
	}
	mask := make([]float32, len(samples))
	err := readFile(part.Mask, raster.ReadOptions{}, window, mask)
	for i, masked := range mask {
		if masked != 0 {
			samples[i] = nan
		}
	}
	return err
}

func readFile(path string, options raster.ReadOptions, window image.Rectangle, samples []float32) error {
	reader, err := raster.Open(path, options)
	if err != nil {
		return err
	}
	defer reader.Close()
	return reader.Read(0, window, samples)
}

func area(r image.Rectangle) int { return r.Dx() * r.Dy() }
