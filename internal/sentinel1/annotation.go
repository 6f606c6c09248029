package sentinel1

import (
	"encoding/xml"
	"maps"
	"strings"
	"time"

	"github.com/bipole/bipole/raster"
)

// annotation is what is used of annotation/*.xml.
type annotation struct {
	XMLName   xml.Name `xml:"product"`
	Header    header   `xml:"adsHeader"`
	Pass      string   `xml:"generalAnnotation>productInformation>pass"`
	Frequency string   `xml:"generalAnnotation>productInformation>radarFrequency"`
	Heading   string   `xml:"generalAnnotation>productInformation>platformHeading"`
	Orbit     []struct {
		Time     instant `xml:"time"`
		Position xyz     `xml:"position"`
		Velocity xyz     `xml:"velocity"`
	} `xml:"generalAnnotation>orbitList>orbit"`
	Image struct {
		Start          instant `xml:"productFirstLineUtcTime"`
		Interval       number  `xml:"azimuthTimeInterval"`
		Spacing        number  `xml:"rangePixelSpacing"`
		AzimuthSpacing string  `xml:"azimuthPixelSpacing"`
		Pixels         int     `xml:"numberOfSamples"`
		Lines          int     `xml:"numberOfLines"`
	} `xml:"imageAnnotation>imageInformation"`
	Denoised    bool   `xml:"imageAnnotation>processingInformation>thermalNoiseCorrectionPerformed"`
	OrbitSource string `xml:"imageAnnotation>processingInformation>orbitSource"`
	Beams       []struct {
		Name         string `xml:"swath"`
		RangeLooks   string `xml:"rangeProcessing>numberOfLooks"`
		AzimuthLooks string `xml:"azimuthProcessing>numberOfLooks"`
	} `xml:"imageAnnotation>processingInformation>swathProcParamsList>swathProcParams"`
	Grid []struct {
		Line      number `xml:"line"`
		Pixel     number `xml:"pixel"`
		Lat       number `xml:"latitude"`
		Lon       number `xml:"longitude"`
		Height    number `xml:"height"`
		Incidence string `xml:"incidenceAngle"`
	} `xml:"geolocationGrid>geolocationGridPointList>geolocationGridPoint"`
	Conversions []struct {
		Time         instant `xml:"azimuthTime"`
		Origin       number  `xml:"gr0"`
		Coefficients numbers `xml:"grsrCoefficients"`
	} `xml:"coordinateConversion>coordinateConversionList>coordinateConversion"`
}

// header opens each of a product's XML files.
type header struct {
	Mission string `xml:"missionId"`
	Type    string `xml:"productType"`
	Mode    string `xml:"mode"`
	Start   string `xml:"startTime"`
	Stop    string `xml:"stopTime"`
	Orbit   string `xml:"absoluteOrbitNumber"`
}

// source is the satellite and its mode.
func (h header) source() string {
	return strings.TrimSpace(h.Mission) + " " + strings.TrimSpace(h.Mode)
}

// times are zero if they cannot be read, which only what needs them refuses.
func (h header) times() (start, stop time.Time) {
	var first, last instant
	if first.UnmarshalText([]byte(h.Start)) != nil || last.UnmarshalText([]byte(h.Stop)) != nil {
		return start, stop
	}
	return first.utc, last.utc
}

type xyz struct {
	X number `xml:"x"`
	Y number `xml:"y"`
	Z number `xml:"z"`
}

// StopTime is the key of the last line's time in [Product.Metadata].
const StopTime = "ACQUISITION_STOP_TIME"

func (a *annotation) metadata() map[string]string {
	h := a.Header
	metadata := map[string]string{
		"MISSION_ID": h.Mission, "MODE": h.Mode, "ORBIT_NUMBER": h.Orbit, "ORBIT_DIRECTION": strings.ToUpper(a.Pass),
		"ACQUISITION_START_TIME": h.Start, StopTime: h.Stop,
	}
	for key, value := range metadata {
		metadata[key] = strings.TrimSpace(value)
	}
	maps.DeleteFunc(metadata, func(_, value string) bool { return value == "" || len(value) > 64 })
	return metadata
}

// controlPoints are those that ESA writes into the images.
func (a *annotation) controlPoints() raster.Georeference {
	points := make([]raster.ControlPoint, len(a.Grid))
	for i, p := range a.Grid {
		points[i] = raster.ControlPoint{
			Column: float64(p.Pixel), Row: float64(p.Line), Lon: float64(p.Lon), Lat: float64(p.Lat), Height: float64(p.Height),
		}
	}
	return raster.ByControlPoints(points)
}

// heights is the geolocation grid's coarse terrain.
func (a *annotation) heights() table {
	var t table
	for _, p := range a.Grid {
		if len(t.lines) == 0 || t.lines[len(t.lines)-1] != float64(p.Line) {
			t.add(p.Line, nil, nil)
		}
		row := &t.rows[len(t.rows)-1]
		row.knots, row.values = append(row.knots, float64(p.Pixel)), append(row.values, float64(p.Height))
	}
	return t
}
