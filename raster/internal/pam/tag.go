// Package pam reads and writes GDAL's metadata, which it keeps as XML in a TIFF tag or in an .aux.xml sidecar.
package pam

import (
	"encoding/xml"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/text"
)

type tag struct {
	XMLName xml.Name `xml:"GDALMetadata"`
	Items   []item   `xml:"Item"`
}

type item struct {
	Name   string `xml:"name,attr"`
	Sample *int   `xml:"sample,attr"`
	Role   string `xml:"role,attr,omitempty"`
	Domain string `xml:"domain,attr,omitempty"`
	Value  string `xml:",chardata"`
}

// ReadTag adds the content of the GDAL_METADATA tag to a header.
func ReadTag(document string, h *dataset.Header) error {
	if !strings.Contains(document, "<GDALMetadata") {
		return nil
	}
	var parsed tag
	if err := text.UnmarshalXML(document, &parsed); err != nil {
		return fmt.Errorf("the GDAL metadata is damaged: %w", err)
	}
	rpc := map[string]string{}
	for _, it := range parsed.Items {
		value := html.UnescapeString(it.Value) // GDAL escapes values twice.
		switch {
		case it.Sample == nil && it.Domain == "":
			h.SetMetadata(it.Name, value)
		case it.Sample == nil && it.Domain == "RPC":
			rpc[it.Name] = value
		case it.Sample != nil && it.Domain == "" && *it.Sample >= 0 && *it.Sample < len(h.Bands):
			if err := setBandItem(&h.Bands[*it.Sample], it.Role, it.Name, value); err != nil {
				return err
			}
		}
	}
	if len(rpc) > 0 && h.Geo.RPC == nil {
		return h.Geo.SetRPC(rpc)
	}
	return nil
}

func setBandItem(band *dataset.Band, role, name, value string) (err error) {
	switch role = strings.ToLower(role); {
	case value == "":
	case role == "scale":
		band.Scale, err = text.Number(value)
	case role == "offset":
		band.Offset, err = text.Number(value)
	case role == "description", band.Name == "" && name == "NAME": // ICEYE names its bands so.
		band.Name = value
	case role == "unittype", band.Unit == "" && (strings.EqualFold(name, "units") || strings.EqualFold(name, "unit")):
		band.Unit = value
	}
	if err != nil {
		return fmt.Errorf("the %s %w", role, err)
	}
	return nil
}

// FormatTag is the GDAL_METADATA tag for a header's metadata, band names and units; "" if it has none.
func FormatTag(h *dataset.Header) string {
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;").Replace
	var document tag
	for _, name := range slices.Sorted(maps.Keys(h.Metadata)) {
		document.Items = append(document.Items, item{Name: name, Value: escape(h.Metadata[name])})
	}
	for i, band := range h.Bands {
		if band.Name != "" {
			document.Items = append(document.Items, item{Name: "DESCRIPTION", Sample: &i, Role: "description", Value: escape(band.Name)})
		}
		if band.Unit != "" {
			document.Items = append(document.Items, item{Name: "UNITTYPE", Sample: &i, Role: "unittype", Value: escape(band.Unit)})
		}
	}
	if document.Items == nil {
		return ""
	}
	data, _ := xml.MarshalIndent(document, "", "  ") // Strings and integers always marshal.
	return string(data)
}
