// Package stac describes a map as an item of a SpatioTemporal Asset Catalog.
package stac

import (
	"encoding/json"
	"maps"
	"net/url"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// Map is what is known of a finished GeoTIFF.
type Map struct {
	Path           string
	Info           raster.Info
	COG            bool
	Outline        []earth.Place // of its data, anticlockwise
	Sources        []Source      // in the order of time
	Polarisations  []string      // of its first bands
	Quantity       string        // "" for a picture
	Units          band.Units
	Flattened      bool
	Filter         map[string]string // its name under "type", and its parameters; nil for none
	HasDEM         bool
	Heights, Geoid string
	// The layers that CEOS-ARD asks for.
	HasMask, HasIncidence bool
}

// Source is a product that a map was made from.
type Source struct {
	sentinel1.Acquisition
	Name      string
	Noise     map[string]float64 // the mean power that was subtracted, by polarisation
	NoiseKind sentinel1.Quantity
}

type object = map[string]any

// stated drops the fields that are zero or empty.
func stated(o object) object {
	maps.DeleteFunc(o, func(_ string, value any) bool { return reflect.ValueOf(value).IsZero() })
	return o
}

// PathOf is where the item of a map lies.
func PathOf(output string) string {
	return strings.TrimSuffix(output, filepath.Ext(output)) + ".stac.json"
}

// Item is the JSON of STAC 1.0.
func (m Map) Item() ([]byte, error) {
	var extensions []string
	for _, name := range []string{"sar/v1.0.0", "sat/v1.0.0", "projection/v1.1.0", "raster/v1.1.0", "processing/v1.1.0"} {
		extensions = append(extensions, "https://stac-extensions.github.io/"+name+"/schema.json")
	}
	properties := m.properties()
	maps.Copy(properties, m.ardProperties())
	geometry, box := geometryOf(m.Outline)
	item := object{
		"type": "Feature", "stac_version": "1.0.0", "stac_extensions": extensions, "id": outfile.Stem(m.Path),
		"geometry": geometry, "properties": properties, "links": m.ardLinks(), "assets": object{"data": m.asset()},
	}
	if box != nil {
		item["bbox"] = box
	}
	text, err := json.MarshalIndent(item, "", "  ")
	return append(text, '\n'), err
}

func platformOf(mission string) string {
	if unit, ok := strings.CutPrefix(mission, "S1"); ok {
		return "sentinel-1" + strings.ToLower(unit)
	}
	return ""
}

func (m Map) properties() object {
	first, last := m.Sources[0], m.Sources[len(m.Sources)-1]
	grid, _ := m.Info.Georeference.Grid()
	t, kind := grid.Transform, "GTC" // geocoded, and corrected for terrain
	if m.Flattened {
		kind = "NRB"
	}
	return stated(object{
		"datetime": first.Start.Add(last.Stop.Sub(first.Start) / 2).Round(time.Microsecond), "start_datetime": first.Start, "end_datetime": last.Stop,
		"created":  time.Now().UTC().Truncate(time.Second),
		"platform": platformOf(first.Mission), "constellation": "sentinel-1", "instruments": []string{"c-sar"},

		"sar:instrument_mode": first.Mode, "sar:frequency_band": "C", "sar:center_frequency": round(first.Frequency / 1e9),
		"sar:polarizations": m.polarisations(), "sar:product_type": kind, "sar:observation_direction": "right",

		"sat:orbit_state": strings.ToLower(first.Pass), "sat:absolute_orbit": first.AbsoluteOrbit, "sat:relative_orbit": first.RelativeOrbit,
		"sat:platform_international_designator": first.Designator,

		"proj:epsg": grid.EPSG, "proj:shape": []int{m.Info.Height, m.Info.Width}, "proj:transform": []float64{t[1], t[2], t[0], t[4], t[5], t[3]},
		"proj:bbox": []float64{t[0], t[3] + t[5]*float64(m.Info.Height), t[0] + t[1]*float64(m.Info.Width), t[3]},

		"processing:level": "L2", "processing:software": object{"bipole": record.ProgramVersion()},
	})
}

// polarisations lists each once, in the bands' order.
func (m Map) polarisations() (names []string) {
	for _, name := range m.Polarisations {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (m Map) asset() object {
	kind := "image/tiff; application=geotiff"
	if m.COG {
		kind += "; profile=cloud-optimized"
	}
	var bands []object
	for _, b := range m.Info.Bands {
		bands = append(bands, stated(object{"name": b.Name, "unit": b.Unit, "data_type": "float32", "nodata": "nan", "sampling": "area"}))
	}
	// A link is a URL, and relative so that the two files can move together.
	return object{"href": "./" + url.PathEscape(filepath.Base(m.Path)), "type": kind, "roles": []string{"data"}, "raster:bands": bands}
}
