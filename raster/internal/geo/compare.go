package geo

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// SameCRS reports whether two references have one horizontal CRS, or neither has any.
// Without an EPSG code it goes by the definitions, and not by their names.
func (r *Reference) SameCRS(other *Reference) bool {
	own, _, _ := r.Codes()
	theirs, _, _ := other.Codes()
	if own != 0 || theirs != 0 {
		return own == theirs
	}
	return maps.Equal(r.crsDefinition(), other.crsDefinition())
}

// wktDefining matches the parts of well-known text that define a CRS: their kind, their name and their numbers.
var wktDefining = regexp.MustCompile(`(projection|method|parameter|datum|spheroid|ellipsoid|primem|unit)\["([^"]*)"((?:,\s*[-+.\d][-+.\de]*)*)`)

// crsDefinition is the set of what the keys, or the well-known text in them, say of the horizontal CRS.
func (r *Reference) crsDefinition() map[string]bool {
	const numbersTag = 34736
	parts := map[string]bool{}
	for i := 4; i+4 <= len(r.Keys); i += 4 {
		id := r.Keys[i]
		location, count, value := r.key(id)
		switch {
		case id == keyRasterType || id >= keyVertical:
		case location == 0:
			parts[fmt.Sprint(id, "=", value)] = true
		case location == numbersTag && value+count <= len(r.KeyNumbers):
			parts[fmt.Sprintf("%d=%.10g", id, r.KeyNumbers[value:value+count])] = true
		}
	}
	for _, match := range wktDefining.FindAllStringSubmatch(strings.ToLower(r.KeyText), -1) {
		part := match[1]
		if match[3] == "" || part == "parameter" {
			part += " " + strings.TrimPrefix(match[2], "d_")
		}
		for word := range strings.SplitSeq(match[3], ",") {
			if number, err := strconv.ParseFloat(strings.TrimSpace(word), 64); err == nil {
				part += fmt.Sprintf(" %.10g", number)
			}
		}
		parts[part] = true
	}
	return parts
}

// PixelsApart is how far apart two rasters show the same ground at least, going by their control points or RPCs.
// It is 0 if either has none.
func (r *Reference) PixelsApart(other *Reference) float64 {
	points, locate := other.tiedPoints(), r.locatorByPoints()
	if r.hasRPC() && (other.hasRPC() || locate == nil) {
		locate = r.locateByRPC
	}
	if other.hasRPC() && (r.hasRPC() || len(points) == 0) {
		points = other.pointsByRPC()
	} else if r.ControlPoints() > 0 && r.CRS() != "" && other.CRS() != "" && !r.SameCRS(other) {
		return math.Inf(1)
	}
	if len(points) == 0 || locate == nil {
		return 0
	}
	const mostPoints = 64
	var distances []float64
	for i := 0; i < len(points); i += 1 + len(points)/mostPoints {
		column, row, doubt := locate(points[i])
		distance := math.Hypot(column-points[i].Column, row-points[i].Row) - doubt
		if math.IsNaN(distance) { // RPCs, far from their ground
			distance = math.Inf(1)
		}
		distances = append(distances, max(distance, 0))
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}

// locator finds where a raster shows a point's ground, and by how many pixels it may be wrong.
type locator func(ground Point) (column, row, doubt float64)

func (r *Reference) tiedPoints() (points []Point) {
	for tie := range slices.Chunk(r.TiePoints[:6*r.ControlPoints()], 6) {
		points = append(points, Point{Column: tie[0], Row: tie[1], X: tie[3], Y: tie[4], Z: tie[5]})
	}
	return points
}

// locatorByPoints steps from the nearest control point, along the plane that fits them all. It is nil if they fix no plane.
func (r *Reference) locatorByPoints() locator {
	points := r.tiedPoints()
	step := func(from, to Point) (east, north float64) {
		if r.code(keyModelType) == modelGeographic {
			return math.Remainder(to.X-from.X, 360), to.Y - from.Y
		}
		return to.X - from.X, to.Y - from.Y
	}
	var mean Point
	for _, p := range points {
		east, north := step(points[0], p)
		mean.X, mean.Y = mean.X+east/float64(len(points)), mean.Y+north/float64(len(points))
	}
	var xx, xy, yy, xc, yc, xr, yr float64
	for _, p := range points {
		x, y := step(points[0], p)
		x, y = x-mean.X, y-mean.Y
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
		xc, yc, xr, yr = xc+x*p.Column, yc+y*p.Column, xr+x*p.Row, yr+y*p.Row
	}
	determinant := xx*yy - xy*xy
	if !(determinant > 1e-9*xx*yy) {
		return nil
	}
	const bending = 0.1 // the share of a step by which relief may move a point off the plane
	return func(ground Point) (column, row, doubt float64) {
		nearest := math.Inf(1)
		for _, p := range points {
			east, north := step(p, ground)
			u, v := (yy*east-xy*north)/determinant, (xx*north-xy*east)/determinant
			across, down := u*xc+v*yc, u*xr+v*yr
			if length := math.Hypot(across, down); length < nearest {
				nearest, column, row = length, p.Column+across, p.Row+down
			}
		}
		return column, row, bending * nearest
	}
}

// The places of the RPCs' offsets, of which each has its scale rpcScales further on, and of their four polynomials.
const (
	rpcLine, rpcSample, rpcLat, rpcLon, rpcHeight = 2, 3, 4, 5, 6
	rpcScales, rpcPolynomials                     = 5, 12
)

func (r *Reference) hasRPC() bool { return len(r.RPC) >= rpcPolynomials+4*rpcTerms }

func (r *Reference) locateByRPC(ground Point) (column, row, doubt float64) {
	c := r.RPC
	l, p := math.Remainder(ground.X-c[rpcLon], 360)/c[rpcLon+rpcScales], (ground.Y-c[rpcLat])/c[rpcLat+rpcScales]
	h := (ground.Z - c[rpcHeight]) / c[rpcHeight+rpcScales]
	terms := [rpcTerms]float64{
		1, l, p, h, l * p, l * h, p * h, l * l, p * p, h * h,
		p * l * h, l * l * l, l * p * p, l * h * h, l * l * p, p * p * p, p * h * h, l * l * h, p * p * h, h * h * h,
	}
	var sums [4]float64
	for i := range 4 * rpcTerms {
		sums[i/rpcTerms] += c[rpcPolynomials+i] * terms[i%rpcTerms]
	}
	const toCorner = 0.5
	return sums[2]/sums[3]*c[rpcSample+rpcScales] + c[rpcSample] + toCorner, sums[0]/sums[1]*c[rpcLine+rpcScales] + c[rpcLine] + toCorner, 0
}

// pointsByRPC are spread over the middle of the ground that the RPCs were fitted to, if they can be evaluated there.
func (r *Reference) pointsByRPC() (points []Point) {
	c := r.RPC
	for _, at := range [][2]float64{{0, 0}, {-0.5, -0.5}, {0.5, -0.5}, {-0.5, 0.5}, {0.5, 0.5}} {
		p := Point{X: c[rpcLon] + at[0]*c[rpcLon+rpcScales], Y: c[rpcLat] + at[1]*c[rpcLat+rpcScales], Z: c[rpcHeight]}
		p.Column, p.Row, _ = r.locateByRPC(p)
		if sum := p.Column + p.Row; sum-sum == 0 {
			points = append(points, p)
		}
	}
	return points
}
