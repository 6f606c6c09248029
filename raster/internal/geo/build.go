package geo

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/crs"
)

// SetTransform places the raster by an affine transform in GDAL's order, instead of any control points.
func (r *Reference) SetTransform(t [6]float64) {
	if r.code(keyRasterType) == pixelIsPoint {
		t[0] += (t[1] + t[2]) / 2
		t[3] += (t[4] + t[5]) / 2
	}
	r.PixelScale, r.TiePoints, r.Matrix = nil, nil, nil
	if t[2] == 0 && t[4] == 0 && t[5] < 0 {
		r.PixelScale, r.TiePoints = []float64{t[1], -t[5], 0}, []float64{0, 0, 0, t[0], t[3], 0}
		return
	}
	r.Matrix = []float64{t[1], t[2], 0, t[0], t[4], t[5], 0, t[3], 0, 0, 0, 0, 0, 0, 0, 1}
}

// Point ties a place in the image, measured from the outer corner of the first pixel, to one on the ground.
type Point struct{ Column, Row, X, Y, Z float64 }

// SetControlPoints places the raster by control points, instead of any transform.
func (r *Reference) SetControlPoints(points []Point) {
	r.PixelScale, r.TiePoints, r.Matrix = nil, nil, nil
	shift := 0.0
	if r.code(keyRasterType) == pixelIsPoint {
		shift = 0.5
	}
	for _, p := range points {
		r.TiePoints = append(r.TiePoints, p.Column-shift, p.Row-shift, 0, p.X, p.Y, p.Z)
	}
}

// From is the reference of a raster whose first pixel is the given one. It shares nothing that it changes.
func (r Reference) From(column, row float64) Reference {
	if column == 0 && row == 0 {
		return r
	}
	r.TiePoints, r.Matrix, r.RPC = slices.Clone(r.TiePoints), slices.Clone(r.Matrix), slices.Clone(r.RPC)
	if m := r.Matrix; len(m) == 16 {
		m[3], m[7] = m[3]+column*m[0]+row*m[1], m[7]+column*m[4]+row*m[5]
	}
	if tie, scale := r.TiePoints, r.PixelScale; len(tie) == 6 && len(scale) >= 2 && scale[0] != 0 {
		tie[3], tie[4] = tie[3]+column*scale[0], tie[4]-row*scale[1] // Some programs expect it at the first pixel.
	} else {
		for i := 0; i+6 <= len(tie); i += 6 {
			tie[i], tie[i+1] = tie[i]-column, tie[i+1]-row
		}
	}
	const lineOffset, sampleOffset = 2, 3
	if len(r.RPC) > sampleOffset {
		r.RPC[lineOffset], r.RPC[sampleOffset] = r.RPC[lineOffset]-row, r.RPC[sampleOffset]-column
	}
	return r
}

// setKeys replaces the CRS by one key, and keeps the meaning of the transform.
func (r *Reference) setKeys(model uint16, key [4]uint16) {
	raster := uint16(max(pixelIsArea, r.code(keyRasterType)))
	r.Keys = append([]uint16{1, 1, 0, 3, keyModelType, 0, 1, model, keyRasterType, 0, 1, raster}, key[:]...)
	r.KeyNumbers, r.KeyText, r.wkt = nil, "", ""
}

// SetGeographic sets a CRS of longitude and latitude by its EPSG code.
func (r *Reference) SetGeographic(code int) {
	r.setKeys(modelGeographic, [4]uint16{keyGeographic, 0, 1, uint16(code)})
}

// SetProjected sets a projected CRS by its EPSG code.
func (r *Reference) SetProjected(code int) {
	r.setKeys(modelProjected, [4]uint16{keyProjected, 0, 1, uint16(code)})
}

var (
	wktWithCode = regexp.MustCompile(`(?s)^(PROJ|GEOG)CR?S\[.*(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]$`)
	wktSpace    = regexp.MustCompile(`\s*\n\s*`)
)

// SetWKT sets the CRS from well-known text: by its EPSG code if it has one or is a common one, and else as the citation that GDAL
// and ArcGIS read. It reports false for a text that is too long for that.
func (r *Reference) SetWKT(wkt string) bool {
	const longestCitation = 2399
	wkt = wktSpace.ReplaceAllString(strings.TrimSpace(wkt), "")
	if match := wktWithCode.FindStringSubmatch(wkt); match != nil {
		if code, err := strconv.Atoi(match[2]); err == nil && code < userDefined {
			if match[1] == "PROJ" {
				r.SetProjected(code)
			} else {
				r.SetGeographic(code)
			}
			return true
		}
	}
	if code := commonCode(wkt); code == crs.LonLat {
		r.SetGeographic(code)
		if crs.FromWKT(wkt).Heights.Above != "" {
			r.wkt = wkt
		}
		return true
	} else if code != 0 {
		r.SetProjected(code)
		return true
	}
	citation := wktCitation + wkt + "|"
	if len(citation) > longestCitation {
		return false
	}
	r.setKeys(userDefined, [4]uint16{keyPCSName, textTag, uint16(len(citation)), 0})
	r.KeyText = citation
	return true
}
