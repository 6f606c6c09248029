package safe

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/bipole/bipole/raster"
)

var firstLine = time.Date(2024, 5, 17, 23, 59, 59, 800e6, time.UTC) // the image crosses midnight

// Name is that of a polarisation's files, without their extension.
func Name(polarisation string) string {
	return "s1a-iw-grd-" + strings.ToLower(polarisation) + "-generated"
}

// Write makes the product as a SAFE folder, replacing the files of an earlier one.
func (p Product) Write(folder string) error {
	r := p.Radar()
	sigma0, info := r.sigma0(), raster.Info{Width: p.Pixels, Height: p.Lines, Georeference: raster.ByControlPoints(r.controlPoints())}
	return p.WriteWith(folder, func(path, polarisation string) error {
		return save(path, info, raster.Uint16, r.counts(sigma0, polarisation))
	})
}

// WriteWith is Write with images of the caller's own, which need not fit in memory.
func (p Product) WriteWith(folder string, writeImage func(path, polarisation string) error) error {
	r := p.Radar()
	points := r.controlPoints()
	err := errors.Join(os.MkdirAll(filepath.Join(folder, "annotation", "calibration"), 0o777), os.MkdirAll(filepath.Join(folder, "measurement"), 0o777))
	write := func(name, text string) {
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.FromSlash(name)), []byte(`<?xml version="1.0" encoding="UTF-8"?>`+"\n"+text), 0o666)
		}
	}
	write("manifest.safe", p.manifest())
	for _, polarisation := range p.Polarisations {
		name := Name(polarisation)
		write("annotation/"+name+".xml", r.annotation(polarisation, points))
		write("annotation/calibration/calibration-"+name+".xml", r.calibration())
		write("annotation/calibration/noise-"+name+".xml", r.noise())
		if err == nil {
			err = writeImage(filepath.Join(folder, "measurement", name+".tiff"), polarisation)
		}
	}
	return err
}

func element(name string, content ...any) string {
	return fmt.Sprintf("<%s>%s</%[1]s>\n", name, fmt.Sprint(content...))
}

// each joins the text of every item.
func each[T any](items []T, text func(T) string) string {
	var all strings.Builder
	for _, item := range items {
		all.WriteString(text(item))
	}
	return all.String()
}

func list(name string, places []float64, value func(float64) float64) string {
	return element(name, each(places, func(at float64) string { return fmt.Sprintf("%.9g ", value(at)) }))
}

func same(at float64) float64 { return at }

// knots are uneven, as real ones are, and reach both ends.
func knots(size int) []float64 {
	return []float64{0, float64(size / 5), float64(size / 2), float64(size - 1)}
}

func (r *Radar) stamp(seconds float64) string {
	seconds += float64(r.Before) * r.interval
	return firstLine.Add(time.Duration(seconds * 1e9)).Round(time.Microsecond).Format("2006-01-02T15:04:05.000000")
}

func (p Product) manifest() string {
	version := "003.71"
	if p.Early {
		version = "002.70"
	}
	return `<xfdu:XFDU xmlns:xfdu="urn:ccsds:schema:xfdu:1" xmlns:safe="urn:safe" xmlns:s1sarl1="urn:s1sarl1">` + "\n" +
		`<safe:software name="Sentinel-1 IPF" version="` + version + `"/>` + "\n" + element("s1sarl1:productType", "GRD") +
		each(p.Polarisations, func(name string) string { return element("s1sarl1:transmitterReceiverPolarisation", name) }) + "</xfdu:XFDU>\n"
}

// controlPoints all have the height of the middle.
func (r *Radar) controlPoints() (points []raster.ControlPoint) {
	for _, line := range knots(r.Lines) {
		for _, pixel := range knots(r.Pixels) {
			place := r.Find(line, pixel, r.Height(0, 0)).Near(0)
			points = append(points, raster.ControlPoint{Column: pixel, Row: line, Lon: place.Lon, Lat: place.Lat, Height: r.Height(0, 0)})
		}
	}
	return points
}

func (r *Radar) annotation(polarisation string, points []raster.ControlPoint) string {
	vector := func(name string, v r3.Vec) string {
		return element(name, element("x", v.X), element("y", v.Y), element("z", v.Z))
	}
	duration, pass := float64(r.Lines)*r.interval, map[bool]string{false: "Ascending", true: "Descending"}[r.Descending]
	var orbit, conversions string
	for t := -65.0; t < duration+70; t += 10 {
		position, velocity := r.state(r.start + t)
		orbit += element("orbit", element("time", r.stamp(t)), vector("position", position), vector("velocity", velocity))
	}
	for record := range int(duration/recordGap) + 3 {
		constant, linear, square := r.conversion(record)
		conversions += element("coordinateConversion", element("azimuthTime", r.stamp(float64(record)*recordGap)),
			element("gr0", r.Spacing*float64(r.Pixels-1)/2), element("grsrCoefficients", constant, linear, square))
	}
	return element("product",
		element("adsHeader", element("missionId", "S1A"), element("productType", "GRD"), element("polarisation", polarisation),
			element("mode", "IW"), element("startTime", r.stamp(0)), element("stopTime", r.stamp(duration))),
		element("generalAnnotation", element("productInformation", element("pass", pass)), element("orbitList", orbit)),
		element("imageAnnotation",
			element("imageInformation", element("productFirstLineUtcTime", r.stamp(0)), element("rangePixelSpacing", r.Spacing),
				element("azimuthTimeInterval", r.interval), element("numberOfSamples", r.Pixels), element("numberOfLines", r.Lines)),
			element("processingInformation", element("thermalNoiseCorrectionPerformed", false))),
		element("geolocationGrid", element("geolocationGridPointList", each(points, func(p raster.ControlPoint) string {
			return element("geolocationGridPoint", element("line", p.Row), element("pixel", p.Column),
				element("latitude", p.Lat), element("longitude", p.Lon), element("height", p.Height))
		}))),
		element("coordinateConversion", element("coordinateConversionList", conversions)))
}

func (r *Radar) calibration() string {
	return element("calibration", element("calibrationVectorList", each(knots(r.Lines), func(line float64) string {
		gains := func(name string, ofSigma0 float64) string {
			return list(name, knots(r.Pixels), func(pixel float64) float64 { return r.Gain(line, pixel) * math.Sqrt(ofSigma0) })
		}
		return element("calibrationVector", element("line", line), list("pixel", knots(r.Pixels), same),
			gains("sigmaNought", 1), gains("betaNought", math.Sin(r.Incidence)), gains("gamma", math.Cos(r.Incidence)))
	})))
}

func (r *Radar) noise() string {
	vectors := func(kind string) string {
		return element(kind+"VectorList", each(knots(r.Lines), func(line float64) string {
			return element(kind+"Vector", element("line", line), list("pixel", knots(r.Pixels), same),
				list(kind+"Lut", knots(r.Pixels), func(pixel float64) float64 { return r.rangeNoise(line, pixel) }))
		}))
	}
	if r.Early {
		return element("noise", vectors("noise"))
	}
	block := r.noiseBlock()
	return element("noise", vectors("noiseRange"), element("noiseAzimuthVectorList", element("noiseAzimuthVector",
		element("firstAzimuthLine", block.Min.Y), element("firstRangeSample", block.Min.X),
		element("lastAzimuthLine", block.Max.Y-1), element("lastRangeSample", block.Max.X-1),
		list("line", knots(block.Max.Y), same), list("noiseAzimuthLut", knots(block.Max.Y), r.noiseFactor))))
}
