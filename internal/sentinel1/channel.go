package sentinel1

import (
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/bipole/bipole/raster"
)

var nan = float32(math.NaN())

// Channel is one polarisation of a product.
type Channel struct {
	Polarisation string
	Number       int // among those in the product, from 1
	Notices      []string

	counts *raster.Reader
	gain   table   // a count over the gain is calibrated amplitude
	noise  *noise  // nil if it is kept
	border *border // nil if there is none to mask
}

func (c *Channel) readGain(f *folder, name string, quantity Quantity) error {
	var file struct {
		XMLName xml.Name `xml:"calibration"`
		Vectors []struct {
			Line   number  `xml:"line"`
			Pixels numbers `xml:"pixel"`
			Sigma0 string  `xml:"sigmaNought"`
			Beta0  string  `xml:"betaNought"`
			Gamma0 string  `xml:"gamma"`
		} `xml:"calibrationVectorList>calibrationVector"`
	}
	name = "annotation/calibration/calibration-" + name
	unused := map[Quantity][]string{Sigma0: {"betaNought", "gamma"}, Beta0: {"sigmaNought", "gamma"}, Gamma0: {"sigmaNought", "betaNought"}}
	if err := f.decode(name, &file, append(unused[quantity], "dn")...); err != nil {
		return err
	}
	for _, v := range file.Vectors {
		var gains numbers
		if err := gains.UnmarshalText([]byte(map[Quantity]string{Sigma0: v.Sigma0, Beta0: v.Beta0, Gamma0: v.Gamma0}[quantity])); err != nil {
			return fmt.Errorf("%s: %w", name, damaged(err))
		}
		c.gain.add(v.Line, v.Pixels, gains)
	}
	err := c.gain.check()
	if err == nil {
		if least, most := c.gain.extremes(); least < 1e-3 || most > 1e9 {
			err = errors.New("it holds a gain that is zero, negative or absurd")
		}
	}
	if err != nil {
		return fmt.Errorf("%s: the table of %s is damaged: %w", name, quantity, err)
	}
	return nil
}

// Block is the size of the pieces in which the image is stored.
func (c *Channel) Block() image.Point {
	info := c.counts.Info()
	return image.Pt(info.BlockWidth, info.BlockHeight)
}

// Read fills samples with a window's calibrated power, noise included. NaN is no-data.
func (c *Channel) Read(window image.Rectangle, samples []float32) error {
	if err := c.counts.Read(0, window, samples); err != nil {
		return err
	}
	gain, width := c.gain.scan(window), window.Dx()
	for y := range window.Dy() {
		row := samples[y*width:][:width]
		before, after, weight := gain.line(window.Min.Y + y)
		before, after = before[:len(row)], after[:len(row)]
		for x, count := range row {
			amplitude := count / (before[x] + weight*(after[x]-before[x]))
			row[x] = amplitude * amplitude
			if count == 0 {
				row[x] = nan
			}
		}
	}
	if c.border == nil {
		return nil
	}
	return c.border.mask(window, samples)
}

// Denoises reports whether [Channel.Denoise] subtracts anything.
func (c *Channel) Denoises() bool { return c.noise != nil }

// Denoise subtracts the thermal noise from a window of power, which may leave it negative.
func (c *Channel) Denoise(window image.Rectangle, samples []float32) {
	if c.noise == nil {
		return
	}
	gain, width := c.gain.scan(window), window.Dx()
	c.noise.each(window, func(y int, noise []float32) {
		row := samples[(y-window.Min.Y)*width:][:len(noise)]
		before, after, weight := gain.line(y)
		before, after = before[:len(noise)], after[:len(noise)]
		for x, power := range noise {
			a := before[x] + weight*(after[x]-before[x])
			row[x] -= power / (a * a)
		}
	})
}

// distrustNoise drops a table that must not be subtracted, and says why.
func (c *Channel) distrustNoise(alreadyRemoved bool) {
	if c.noise == nil {
		return
	}
	why := c.noise.flaw()
	if alreadyRemoved {
		why = "ESA's processor has removed it already"
	}
	if why != "" {
		c.noise, c.Notices = nil, append(c.Notices, "no thermal noise is subtracted: "+why)
	}
}
