package envi

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/geo"
	"github.com/bipole/bipole/raster/internal/text"
)

// place reads the georeferencing. It returns an error only for a CRS that is left to GDAL.
func (f *fields) place(r *geo.Reference) error {
	// ENVI's order is the tag's, without the two error terms.
	if rpc := f.numbers("rpc info"); len(rpc) >= 90 {
		r.RPC = append([]float64{-1, -1}, rpc[:90]...)
	}
	if items := f.list("map info"); items != nil {
		return f.placeOnMap(r, items)
	}
	values := f.numbers("geo points")
	if len(values)%4 != 0 {
		f.fail("geo points", errors.New("each needs four numbers"))
	} else if len(values) > 0 {
		var points []geo.Point
		for p := range slices.Chunk(values, 4) { // column and row from 1, latitude, longitude
			points = append(points, geo.Point{Column: p[0] - 1, Row: p[1] - 1, X: p[3], Y: p[2]})
		}
		r.SetControlPoints(points)
	}
	return nil
}

// placeOnMap reads: projection, a pixel's column and row from 1, its x and y, the pixel's size, and then words
// that depend on the projection.
func (f *fields) placeOnMap(r *geo.Reference, items []string) error {
	var words []string
	options := map[string]string{"rotation": "0"}
	for _, item := range items {
		if name, value, found := strings.Cut(strings.ToLower(item), "="); found {
			options[strings.TrimSpace(name)] = strings.TrimSpace(value)
		} else {
			words = append(words, name)
		}
	}
	if len(words) < 7 {
		f.fail("map info", fmt.Errorf("it has %d of the 7 items needed", len(words)))
		return nil
	}
	n, err := text.Numbers(append(words[1:7:7], options["rotation"]))
	f.fail("map info", err)
	if err == nil {
		r.SetTransform(transform(n[0], n[1], n[2], n[3], n[4], n[5], n[6]))
	}
	switch wkt := f.values["coordinate system string"]; {
	case strings.Contains(wkt, "[") && r.SetWKT(wkt): // It outranks map info, which some programs word carelessly.
	case !strings.Contains(wkt, "[") && setCommonCRS(r, words[0], words[7:], options["units"]):
	case wkt != "" || words[0] != "arbitrary":
		return dataset.Foreign(fmt.Sprintf("ENVI's projection %.40q without a short coordinate system string", items[0]))
	}
	return nil
}

// transform follows GDAL, whose reading of a rotation users will compare ours with.
func transform(column, row, x, y, width, height, degrees float64) [6]float64 {
	left, top := x-(column-1)*width, y+(row-1)*height
	if math.Abs(degrees) == 180 {
		return [6]float64{left, width, 0, top, 0, height}
	}
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return [6]float64{left, cos * width, sin * width, top, sin * height, -cos * height}
}

// setCommonCRS knows longitude and latitude, and UTM, on WGS 84.
func setCommonCRS(r *geo.Reference, projection string, words []string, units string) bool {
	if len(words) == 0 || strings.NewReplacer("-", "", " ", "").Replace(words[len(words)-1]) != "wgs84" {
		return false
	}
	if projection == "geographic lat/lon" && (units == "" || units == "degrees") {
		r.SetGeographic(4326)
		return true
	}
	if projection != "utm" || len(words) != 3 || units != "" && units != "meters" {
		return false
	}
	zone, err := strconv.Atoi(words[0])
	base := map[string]int{"north": 32600, "south": 32700}[words[1]]
	if err != nil || zone < 1 || zone > 60 || base == 0 {
		return false
	}
	r.SetProjected(base + zone)
	return true
}
