// Package geo holds a raster's place on the Earth in the terms of GeoTIFF, so that it passes from one TIFF to
// another unchanged, and translates what other formats say into those terms.
package geo

import (
	"fmt"
	"strings"
)

// Reference is the content of the GeoTIFF tags. Any part may be absent.
type Reference struct {
	PixelScale []float64 // ModelPixelScale
	TiePoints  []float64 // ModelTiepoint: column, row, 0, x, y, z for each
	Matrix     []float64 // ModelTransformation, 4 x 4
	Keys       []uint16  // GeoKeyDirectory
	KeyNumbers []float64 // GeoDoubleParams
	KeyText    string    // GeoAsciiParams
	RPC        []float64 // RPCCoefficient

	wkt string // as it was given, if the keys have lost its heights
}

// GeoKeys and their values.
const (
	keyModelType  = 1024
	keyRasterType = 1025
	keyCitation   = 1026
	keyGeographic = 2048
	keyGeoName    = 2049
	keyProjected  = 3072
	keyPCSName    = 3073
	keyVertical   = 4096

	modelProjected  = 1
	modelGeographic = 2
	pixelIsArea     = 1
	pixelIsPoint    = 2
	userDefined     = 32767
	textTag         = 34737
)

// key returns where a key's value is, how long it is, and the value or its index.
func (r *Reference) key(id uint16) (location, count, value int) {
	for i := 4; i+4 <= len(r.Keys); i += 4 {
		if r.Keys[i] == id {
			return int(r.Keys[i+1]), int(r.Keys[i+2]), int(r.Keys[i+3])
		}
	}
	return 0, 0, 0
}

func (r *Reference) code(id uint16) int {
	if location, _, value := r.key(id); location == 0 {
		return value
	}
	return 0
}

// Transform is the affine transform in GDAL's order, from the outer corner of the first pixel.
func (r *Reference) Transform() (t [6]float64, ok bool) {
	switch m, scale, tie := r.Matrix, r.PixelScale, r.TiePoints; {
	case len(scale) >= 2 && scale[0] != 0 && scale[1] != 0 && len(tie) >= 6:
		t = [6]float64{tie[3] - tie[0]*scale[0], scale[0], 0, tie[4] + tie[1]*scale[1], 0, -scale[1]}
	case len(m) == 16:
		t = [6]float64{m[3], m[0], m[1], m[7], m[4], m[5]}
	default:
		return t, false
	}
	if r.code(keyRasterType) == pixelIsPoint {
		t[0] -= (t[1] + t[2]) / 2
		t[3] -= (t[4] + t[5]) / 2
	}
	return t, true
}

// TakeHeightScale returns the scale and offset that GeoTIFF 1.1 gives to heights in a vertical CRS. It leaves
// neutral ones in their place, so that a copy of the scaled values is not scaled again.
func (r *Reference) TakeHeightScale() (scale, offset float64, ok bool) {
	const minorRevision = 2
	if r.code(keyVertical) == 0 || r.Keys[minorRevision] == 0 || len(r.PixelScale) < 3 || r.PixelScale[2] == 0 || len(r.TiePoints) != 6 {
		return 1, 0, false
	}
	scale, offset = r.PixelScale[2], r.TiePoints[5]-r.TiePoints[2]*r.PixelScale[2]
	r.PixelScale[2], r.TiePoints[2], r.TiePoints[5] = 1, 0, 0
	return scale, offset, true
}

// ControlPoints is the number of ground control points.
func (r *Reference) ControlPoints() int {
	if _, ok := r.Transform(); ok {
		return 0
	}
	return len(r.TiePoints) / 6
}

// CRS names the coordinate reference system, or is "".
func (r *Reference) CRS() string {
	code := r.code(keyProjected)
	if code == 0 && r.code(keyModelType) != modelProjected {
		code = r.code(keyGeographic)
	}
	if code != 0 && code != userDefined {
		return fmt.Sprintf("EPSG:%d", code)
	}
	if names := r.citations(); len(names) > 0 {
		if quoted := strings.Split(names[0], `"`); len(quoted) > 2 { // well-known text
			return quoted[1]
		}
		return names[0]
	}
	if r.code(keyModelType) != 0 {
		return "user-defined CRS"
	}
	return ""
}

// String is a one-line summary.
func (r *Reference) String() string {
	var parts []string
	if crs := r.CRS(); crs != "" {
		parts = append(parts, crs)
	}
	if t, ok := r.Transform(); ok {
		parts = append(parts, fmt.Sprintf("origin (%.10g, %.10g), pixel size (%.10g, %.10g)", t[0], t[3], t[1], t[5]))
		if t[2] != 0 || t[4] != 0 {
			parts = append(parts, fmt.Sprintf("rotation terms (%.10g, %.10g)", t[2], t[4]))
		}
	}
	if n := r.ControlPoints(); n > 0 {
		parts = append(parts, fmt.Sprintf("%d control points", n))
	}
	if len(r.RPC) > 0 {
		parts = append(parts, "RPCs")
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ", ")
}
