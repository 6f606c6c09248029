package terrain

import (
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/bipole/bipole/internal/crs"
	"github.com/bipole/bipole/raster"
)

// reference is what a file's coordinates and heights are measured from.
type reference struct {
	crs.System
	heightCode int    // EPSG's, or 0
	witness    string // what says which surface the heights are above, if anything does
	doubt      string // what the file states that could not be understood
}

// referenceOf reads the CRS. Codes that are not among the commonest are looked up, and without GDAL the cited name serves.
func referenceOf(ctx context.Context, place raster.Georeference) (r reference) {
	grid, _ := place.Grid()
	definition := place.Definition()
	r.System, r.heightCode = crs.FromWKT(definition), grid.HeightEPSG
	named := crs.FromName(definition)
	if twin := crs.CommonTwin(grid.EPSG); twin != 0 {
		r.Twin = twin
		r.Heights = cmp.Or(r.Heights, commonHeights(grid.EPSG))
	} else if r.Twin == 0 && grid.EPSG != 0 {
		listed, ok := crs.FromCode(ctx, grid.EPSG)
		if !ok {
			listed.Twin = named.Twin
		}
		r.Twin, r.Heights = listed.Twin, cmp.Or(r.Heights, listed.Heights)
	}
	if r.heightCode != 0 {
		r.Heights = commonHeights(r.heightCode)
	}
	if r.heightCode != 0 && r.Heights.Above == "" {
		listed, _ := crs.FromCode(ctx, r.heightCode)
		r.Heights = cmp.Or(listed.Heights, named.Heights)
		if r.Heights.Above == "" {
			r.doubt = fmt.Sprintf("its heights are in EPSG:%d, which only GDAL's gdalsrsinfo could explain", r.heightCode)
		}
	}
	r.Heights = cmp.Or(r.Heights, named.Heights)
	r.Heights.Metres = cmp.Or(map[int]float64{9002: crs.Foot, 9003: crs.SurveyFoot}[grid.HeightUnitEPSG], r.Heights.Metres)
	if r.Heights.Above != "" {
		r.witness = "its CRS"
	}
	return r
}

func commonHeights(code int) crs.Heights {
	if code == 4979 || code == 4937 || (code >= 5001 && code <= 5033) { // The last are GeoTIFF's own.
		return crs.Heights{Above: crs.Ellipsoid}
	}
	return map[int]crs.Heights{
		3855: {Name: "EGM2008 height", Above: crs.Geoid},
		5773: {Name: "EGM96 height", Above: crs.Geoid},
		6360: {Name: "NAVD88 height (ftUS)", Above: crs.Geoid, Metres: crs.SurveyFoot},
		8228: {Name: "NAVD88 height (ft)", Above: crs.Geoid, Metres: crs.Foot},
	}[code]
}

// takeUnit adds a band's unit. Metres are what programs write unasked, so they yield to a CRS that says otherwise.
func (r *reference) takeUnit(unit string) {
	switch metres := crs.MetresIn(unit); {
	case metres == 0 && unit != "" && r.Heights.Metres == 0:
		r.doubt = fmt.Sprintf("its unit %.40q is no known length", unit)
	case metres != 0 && metres != 1 && r.Heights.Metres >= 0:
		r.Heights.Metres = metres
	}
}

// takeISCE adds what ISCE says of a DEM in its header, or else in its name, and never in its CRS.
func (r *reference) takeISCE(files []string) {
	if r.Heights.Above != "" {
		return
	}
	for _, file := range files {
		switch datum := isceDatum(file + ".xml"); datum {
		case "WGS84":
			r.Heights.Above, r.witness = crs.Ellipsoid, "its ISCE header"
			return
		case "EGM96":
			r.Heights.Above, r.Heights.Name, r.witness = crs.Geoid, datum, "its ISCE header"
			return
		}
	}
	// A name such as dem.wgs84.tif may tell only of the coordinates.
	if len(files) > 0 && (strings.Contains(filepath.Base(files[0]), ".dem.wgs84") || filepath.Ext(strings.TrimSuffix(files[0], ".vrt")) == ".wgs84") {
		r.Heights.Above, r.witness = crs.Ellipsoid, "its name"
	}
}

// isceDatum is a header's "reference" in upper case, or "" if there is no such header.
func isceDatum(path string) string {
	const largest = 1 << 20
	if status, err := os.Stat(path); err != nil || !status.Mode().IsRegular() || status.Size() > largest {
		return ""
	}
	text, _ := os.ReadFile(path) // One that cannot be read says nothing.
	var header struct {
		Properties []struct {
			Name  string `xml:"name,attr"`
			Value string `xml:"value"`
		} `xml:"property"`
	}
	if xml.Unmarshal(text, &header) != nil {
		return ""
	}
	for _, property := range header.Properties {
		if strings.EqualFold(property.Name, "reference") {
			return strings.ToUpper(strings.TrimSpace(property.Value))
		}
	}
	return ""
}

func (r *reference) ellipsoidal() bool { return r.Heights.Above == crs.Ellipsoid }

// metres is the length of the heights' unit.
func (r *reference) metres() float64 { return cmp.Or(r.Heights.Metres, 1) }

func (r *reference) inFeet() bool { return r.metres() > 0.3 && r.metres() < 0.31 }

// reprojection is a command that keeps the heights' meaning. Given a CRS without heights,
// gdalwarp would forget an ellipsoid, and may add a geoid without saying so.
func (r *reference) reprojection() string {
	const command, seaLevelFeet = "gdalwarp -r bilinear -ot Float32 -dstnodata -32768 ", 8050
	code := r.heightCode
	if code == 0 && r.inFeet() {
		code = seaLevelFeet
	}
	switch {
	case r.ellipsoidal():
		return command + "-t_srs EPSG:4979"
	case code != 0:
		return fmt.Sprint(command, "-novshift -t_srs EPSG:4326+", code)
	}
	return command + "-novshift -t_srs EPSG:4326"
}

// describe words the heights' unit and surface.
func (r *reference) describe() string {
	unit := fmt.Sprintf("units of %g m", r.metres())
	if r.metres() == 1 {
		unit = "metres"
	} else if r.inFeet() {
		unit = "feet"
	}
	switch {
	case r.witness == "":
		return "in " + unit + ", with no datum stated"
	case r.ellipsoidal():
		return fmt.Sprintf("in %s above the ellipsoid, as %s says", unit, r.witness)
	}
	return fmt.Sprintf("in %s above the geoid, as %s says (%.60q)", unit, r.witness, r.Heights.Name)
}
