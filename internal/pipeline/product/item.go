package product

import (
	"cmp"
	"maps"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/product/stac"
	"github.com/bipole/bipole/internal/sentinel1"
)

// item is the STAC item of the map, once that is made.
func (r *run) item() ([]byte, error) {
	chain, options := r.chain, r.Engine.Options
	m := stac.Map{
		Path: r.Output, Info: r.grid(), COG: options.Write.COG, Outline: r.mapping.outline.Places(r.mapping.grid),
		Units: options.To, Flattened: chain.flattens(),
		HasDEM: chain.dem != nil, Heights: r.mapping.heights, Geoid: r.mapping.geoid, HasMask: chain.Map.Mask, HasIncidence: chain.Map.Incidence,
	}
	if !m.Units.Known() {
		m.Units = band.Intensity
	}
	for i, content := range r.contents() {
		m.Info.Bands[i].Unit = content.Unit
	}
	if chain.calibrated() {
		m.Quantity = string(chain.Quantity)
	}
	if chain.Model != nil {
		m.Filter = map[string]string{}
		maps.Copy(m.Filter, chain.Model.Settings)
		maps.Copy(m.Filter, r.Report.Bands[0].Found)
		m.Filter["type"] = cmp.Or(m.Filter["filter"], chain.Model.Name)
		delete(m.Filter, "filter")
	}
	m.Polarisations = r.slices[0].polarisations()
	for _, s := range r.slices {
		source := stac.Source{Acquisition: s.Acquisition, Name: sentinel1.Stem(s.path), Noise: map[string]float64{}, NoiseKind: chain.reading().Quantity}
		for _, c := range s.Channels {
			if noise := c.MeanNoise(); noise > 0 {
				source.Noise[c.Polarisation] = noise
			}
		}
		m.Sources = append(m.Sources, source)
	}
	return m.Item()
}
