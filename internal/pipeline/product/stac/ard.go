package stac

import (
	"math"
	"slices"

	"github.com/bipole/bipole/internal/pipeline/band"
)

// What CEOS-ARD asks of normalised radar backscatter goes under the names of STAC's card4l extension, where that has one.
// The extension is not declared, since its schema would vouch for all the requirements.

func (m Map) denoised() bool {
	return !slices.ContainsFunc(m.Sources, func(s Source) bool { return len(s.Noise) == 0 })
}

func (m Map) ardProperties() object {
	var sources []object
	for _, s := range m.Sources {
		sources = append(sources, s.describe())
	}
	p := object{
		"card4l:noise_removal_applied": m.denoised(), "card4l:speckle_filtering": m.Filter, "card4l:pixel_coordinate_convention": "upper-left",
		"bipole:grid": "edges lie at multiples of the spacing", "bipole:heights": m.Heights, "bipole:geoid": m.Geoid,
		"bipole:sources": sources, "bipole:ceos_ard_unmet": m.unmet(),
	}
	if m.Quantity != "" {
		p["bipole:quantity"] = m.Quantity
		p["card4l:conversion_eq"] = map[band.Units]string{band.Intensity: "10*log10(DN)", band.Amplitude: "20*log10(DN)", band.DB: "DN"}[m.Units]
	}
	if m.Flattened {
		p["card4l:specification"], p["card4l:specification_version"], p["card4l:measurement_type"] = "NRB", "5.5", "gamma0"
		p["card4l:measurement_convention"] = map[band.Units]string{band.Intensity: "power", band.Amplitude: "amplitude", band.DB: "dB"}[m.Units]
	}
	if m.HasMask {
		p["bipole:mask_values"] = object{"0": "valid", "1": "layover", "2": "shadow", "3": "layover and shadow", "nan": "no data"}
	}
	return p
}

func (m Map) ardLinks() []object {
	if !m.Flattened {
		return []object{}
	}
	return []object{
		{"rel": "card4l-document", "href": "https://ceos.org/ard/files/PFS/NRB/v5.5/CARD4L-PFS_NRB_v5.5.pdf", "type": "application/pdf"},
		{"rel": "radiometric-terrain-correction", "href": "https://doi.org/10.1109/TGRS.2011.2120616"},
	}
}

// unmet lists the threshold's requirements that the map and its item do not meet.
func (m Map) unmet() []string {
	unmet := []string{"geolocation error", "addresses of the sources and the product", "processing facility", "resolution of the sources"}
	add := func(lacking bool, requirement string) {
		if lacking {
			unmet = append(unmet, requirement)
		}
	}
	add(m.denoised(), "reference for the noise removal")
	add(!m.denoised(), "noise level")
	add(!m.Flattened, "terrain-flattened gamma0")
	add(m.Units == band.DB, "linear backscatter")
	add(!m.HasDEM, "digital elevation model")
	add(!m.HasMask, "data mask")
	add(!m.HasIncidence, "local incidence angle")
	add(len(m.Sources) > 1, "acquisition ID of each pixel")
	return unmet
}

func (s Source) describe() object {
	var beams []object
	for _, b := range s.Beams {
		beams = append(beams, stated(object{"id": b.Name, "looks_range": b.RangeLooks, "looks_azimuth": b.AzimuthLooks}))
	}
	o := stated(object{
		"id": s.Name, "product_type": "GRD", "geometry": "ground range", "start_datetime": s.Start, "end_datetime": s.Stop,
		"orbit_data_source": s.Orbit, "heading": round(s.Heading), "beams": beams,
		"pixel_spacing_range": s.RangeSpacing, "pixel_spacing_azimuth": s.AzimuthSpacing,
		"incidence_angle_near_range": round(s.NearIncidence), "incidence_angle_far_range": round(s.FarIncidence),
		"processing_facility": s.Facility, "processing_software": s.Processor, "processing_datetime": s.Processed,
	})
	if len(s.Noise) > 0 {
		decibels := object{}
		for polarisation, power := range s.Noise {
			decibels[polarisation] = math.Round(100*math.Log10(power)) / 10
		}
		o["noise_equivalent_db"], o["noise_equivalent_type"] = decibels, s.NoiseKind
	}
	return o
}
