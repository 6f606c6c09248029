// Package crs reads what a coordinate reference system says of itself: its map, its datum and its heights.
// It also takes places to any such map, through GDAL where that is not built in.
package crs

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// LonLat is the EPSG code of longitude and latitude on WGS 84.
const LonLat = 4326

// System is what a definition says. A vertical CRS has only Heights.
type System struct {
	// Twin is the EPSG code of the same map on WGS 84. It is 0 unless the map is one
	// that package earth has, on a datum that lies within about two metres of WGS 84.
	Twin    int
	WGS84   bool // the datum is that itself, and no one realisation of it
	Heights Heights
}

// Surface is what heights are measured from.
type Surface string

// The surfaces. National levellings and mean sea level count as the geoid.
const (
	Geoid     Surface = "geoid"
	Ellipsoid Surface = "ellipsoid"
)

// Heights is a vertical axis. Each field is zero if it is not stated.
type Heights struct {
	Name   string
	Above  Surface
	Metres float64 // in its unit; negative for depths
}

var (
	// The ellipsoid does not tell these apart from the likes of GGRS87, which has it and lies 300 m off.
	geocentric = regexp.MustCompile(`^d?(wgs(19)?84|worldgeodeticsystem1984|itr[fs]|ig[sb]\d|internationalterrestrial|etr[fs]|europeanterrestrial|` +
		`nad(19)?83|northamerican(datum)?1983|gda|geocentricdatumofaustralia|sirgas|sistemadereferenciageocentrico|` +
		`jgd|japanesegeodeticdatum2|nzgd2000|newzealandgeodeticdatum2000)`)
	wgs84     = regexp.MustCompile(`^d?(wgs(19)?84|worldgeodeticsystem1984)$`)
	separator = regexp.MustCompile(`[^a-z0-9]`)
	// EPSG's names are "DATUM (REALISATION) / MAP + HEIGHTS".
	epsgName = regexp.MustCompile(`^(WGS 84|[A-Za-z]+\d+)(?: ?\([^)]*\))?(?: / UTM zone (\d\d?)([NS]))?$`)
	nameUnit = regexp.MustCompile(`\(([^)]*)\)$`)
)

// plain drops all that programs spell differently in a name.
func plain(name string) string { return separator.ReplaceAllString(strings.ToLower(name), "") }

// FromName reads a name of EPSG's form, such as "WGS 84 (G1150) + EGM2008 height".
func FromName(name string) (s System) {
	horizontal, vertical, _ := strings.Cut(name, " + ")
	if match := epsgName.FindStringSubmatch(horizontal); match != nil && geocentric.MatchString(plain(match[1])) {
		s.Twin = LonLat
		if zone, err := strconv.Atoi(match[2]); err == nil {
			s.Twin = utmCode(float64(zone), match[3] == "S")
		}
	}
	if !strings.Contains(vertical, " height") {
		return s
	}
	s.Heights = Heights{Name: vertical, Above: surfaceNamed(vertical)}
	if unit := nameUnit.FindStringSubmatch(vertical); unit != nil {
		s.Heights.Metres = MetresIn(unit[1])
	}
	return s
}

func surfaceNamed(name string) Surface {
	if strings.Contains(plain(name), "ellipsoid") {
		return Ellipsoid
	}
	return Geoid
}

func utmCode(zone float64, south bool) int {
	switch {
	case zone != math.Round(zone) || zone < 1 || zone > 60:
		return 0
	case south:
		return 32700 + int(zone)
	}
	return 32600 + int(zone)
}

// The two feet, in metres.
const Foot, SurveyFoot = 0.3048, 1200.0 / 3937

var metric = regexp.MustCompile(`^(?:(m|c|d|k)?m|(milli|centi|deci|kilo)?met(?:re|er)s?)(?:a?m?sl|above.*)?$`)

// MetresIn is the length of a unit as files spell it, or 0 if it is none that is known.
func MetresIn(unit string) float64 {
	unit = plain(unit)
	if match := metric.FindStringSubmatch(unit); match != nil {
		return map[string]float64{"": 1, "m": 1e-3, "milli": 1e-3, "c": 0.01, "centi": 0.01, "d": 0.1, "deci": 0.1, "k": 1e3, "kilo": 1e3}[match[1]+match[2]]
	}
	switch feet := strings.Contains(unit, "foot") || strings.Contains(unit, "feet") || unit == "ft"; {
	case unit == "ftus" || unit == "usft" || feet && strings.Contains(unit, "us"):
		return SurveyFoot
	case feet:
		return Foot
	}
	return 0
}
