package pam

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/geo"
	"github.com/bipole/bipole/raster/internal/text"
)

type sidecar struct {
	SRS, GeoTransform string
	GCPList           struct {
		Projection string `xml:",attr"`
		GCP        []struct {
			Pixel, Line, X, Y, Z float64 `xml:",attr"`
		}
	}
	Metadata []domain
	Bands    []sidecarBand `xml:"PAMRasterBand"`
}

type domain struct {
	Name  string `xml:"domain,attr"`
	Items []struct {
		Key   string `xml:"key,attr"`
		Value string `xml:",chardata"`
	} `xml:"MDI"`
}

type sidecarBand struct {
	Number                                            int `xml:"band,attr"`
	Description, UnitType, NoDataValue, Scale, Offset string
	Metadata                                          []domain
}

func itemsOf(domains []domain, name string) map[string]string {
	items := map[string]string{}
	for _, d := range domains {
		for _, item := range d.Items {
			if d.Name == name {
				items[item.Key] = item.Value
			}
		}
	}
	return items
}

// ReadSidecar lays the content of an .aux.xml file over a header: as in GDAL, the sidecar wins.
func ReadSidecar(document string, h *dataset.Header) error {
	if strings.TrimSpace(document) == "" {
		return nil
	}
	var s sidecar
	if err := text.UnmarshalXML(document, &s); err != nil {
		return err
	}
	for name, value := range itemsOf(s.Metadata, "") {
		h.SetMetadata(name, value)
	}
	for _, band := range s.Bands {
		if band.Number >= 1 && band.Number <= len(h.Bands) {
			if err := band.layOver(&h.Bands[band.Number-1]); err != nil {
				return err
			}
		}
	}
	return s.place(&h.Geo)
}

func (b *sidecarBand) layOver(band *dataset.Band) error {
	if b.NoDataValue != "" {
		if err := band.SetNoData(b.NoDataValue); err != nil {
			return fmt.Errorf("the no-data value %w", err)
		}
	}
	return cmp.Or(
		setBandItem(band, "description", "", b.Description), setBandItem(band, "unittype", "", b.UnitType),
		setBandItem(band, "", "units", itemsOf(b.Metadata, "")["units"]), setBandItem(band, "", "NAME", itemsOf(b.Metadata, "")["NAME"]),
		setBandItem(band, "scale", "", b.Scale), setBandItem(band, "offset", "", b.Offset),
	)
}

func (s *sidecar) place(r *geo.Reference) error {
	wkt := s.SRS
	_, hasTransform := r.Transform()
	if s.GeoTransform != "" {
		t, err := text.Numbers(strings.Split(s.GeoTransform, ","))
		if err != nil || len(t) != 6 {
			return fmt.Errorf("the transform %.80q is not six numbers", s.GeoTransform)
		}
		r.SetTransform([6]float64(t))
	} else if len(s.GCPList.GCP) > 0 && !hasTransform { // A GeoTIFF holds one or the other.
		var points []geo.Point
		for _, p := range s.GCPList.GCP {
			points = append(points, geo.Point{Column: p.Pixel, Row: p.Line, X: p.X, Y: p.Y, Z: p.Z})
		}
		r.SetControlPoints(points)
		wkt = s.GCPList.Projection
	}
	if wkt != "" && (!strings.Contains(wkt, "[") || !r.SetWKT(wkt)) {
		return dataset.Foreign("a CRS written in this way")
	}
	if rpc := itemsOf(s.Metadata, "RPC"); len(rpc) > 0 {
		return r.SetRPC(rpc)
	}
	return nil
}
