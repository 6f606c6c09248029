package sentinel1

import (
	"cmp"
	"image"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Acquisition is what a catalogue says of a product. What the product does not state is zero.
type Acquisition struct {
	Mission, Mode, Pass          string // such as S1A, IW and Ascending
	Designator                   string // the satellite's, from its launch
	Start, Stop                  time.Time
	AbsoluteOrbit, RelativeOrbit int
	Orbit                        string  // the file that the state vectors came from, or else their kind
	Frequency                    float64 // in hertz
	Heading                      float64 // in degrees clockwise from north
	Beams                        []Beam
	RangeSpacing, AzimuthSpacing float64 // in metres
	NearIncidence, FarIncidence  float64 // in degrees
	// ESA's processing.
	Facility, Processor string
	Processed           time.Time
}

// Beam is one swath of a mode.
type Beam struct {
	Name                     string
	RangeLooks, AzimuthLooks int
}

// stated reads a number that nothing is computed from, so that damage to it refuses no product.
func stated(text string) float64 {
	var n number
	if n.UnmarshalText([]byte(text)) != nil {
		return 0
	}
	return float64(n)
}

func newAcquisition(a *annotation, m manifest) Acquisition {
	h, trim := a.Header, strings.TrimSpace
	q := Acquisition{
		Mission: trim(h.Mission), Mode: trim(h.Mode), Pass: trim(a.Pass), Designator: m.designator,
		AbsoluteOrbit: int(stated(h.Orbit)), RelativeOrbit: m.relativeOrbit, Orbit: cmp.Or(m.orbitFile, trim(a.OrbitSource)),
		Frequency: stated(a.Frequency), Heading: math.Mod(stated(a.Heading)+360, 360),
		RangeSpacing: float64(a.Image.Spacing), AzimuthSpacing: stated(a.Image.AzimuthSpacing),
		Facility: m.facility, Processed: m.processed,
	}
	if strings.HasPrefix(q.Mode, "S") { // Stripmap products name their beam.
		q.Mode = "SM"
	}
	q.Start = a.Image.Start.utc
	q.Stop = q.Start.Add(time.Duration(float64(a.Image.Lines-1) * float64(a.Image.Interval) * float64(time.Second))).Round(time.Microsecond)
	if m.processor != 0 {
		q.Processor = "Sentinel-1 IPF " + strconv.FormatFloat(m.processor, 'f', 2, 64)
	}
	for _, b := range a.Beams {
		q.Beams = append(q.Beams, Beam{trim(b.Name), int(stated(b.RangeLooks)), int(stated(b.AzimuthLooks))})
	}
	angles := make([]float64, max(len(a.Grid), 1))
	for i, p := range a.Grid {
		angles[i] = stated(p.Incidence)
	}
	q.NearIncidence, q.FarIncidence = slices.Min(angles), slices.Max(angles)
	return q
}

// orbitFile is the name of a manifest's resource, if that is a file of the orbit.
func orbitFile(resource string) string {
	if !strings.Contains(resource, "ORB_") {
		return ""
	}
	return path.Base(resource)
}

// MeanNoise is the calibrated power that [Channel.Denoise] subtracts, over some lines of the image and where there is any.
func (c *Channel) MeanNoise() float64 {
	const lines = 16
	info := c.counts.Info()
	row := make([]float32, info.Width)
	var sum, count float64
	for i := range lines {
		clear(row)
		y := (2*i + 1) * info.Height / (2 * lines)
		c.Denoise(image.Rect(0, y, info.Width, y+1), row)
		for _, v := range row {
			if v < 0 {
				sum, count = sum-float64(v), count+1
			}
		}
	}
	return sum / max(count, 1)
}
