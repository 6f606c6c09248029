// Package product is the job that takes Sentinel-1 GRD products through a [Chain].
package product

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/product/stac"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/internal/tile"
)

// Gamma0Terrain is gamma0 that is flattened by the terrain's own area. No table of a product holds it.
const Gamma0Terrain sentinel1.Quantity = "gamma0-terrain"

// Chain is what is done to a Sentinel-1 product, in this order: calibration,
// the model, subtraction of noise, terrain correction, and a floor.
type Chain struct {
	sentinel1.Options
	Model *tile.Spec // or nil. If its result is not backscatter, no noise is subtracted and there is no floor.
	Map   *Map       // or nil, which keeps the radar's geometry

	dem *terrain.DEM
}

// Map is the terrain correction.
type Map struct {
	warp.Request
	DEM    string // a file, a VRT, a zip or a folder; if it is empty, the product's own heights serve
	Geoid  string // a file or terrain.NoGeoid; if it is empty, one is looked for
	Mosaic bool   // jobs may join slices
	STAC   bool   // an item is written beside each map
}

// Check reports a chain that suits no product, with the given options.
func (c Chain) Check(options pipeline.Options) error {
	switch read := options.Read; {
	case read.Units.Known() || read.MinValid != nil || read.NoData != nil || read.IgnoreNoData || read.IQ:
		return errors.New("a product states its own units and no-data")
	case options.To.Known() && !c.calibrated():
		return bandwise.CheckUnits(*c.Model, options)
	case options.Origin != nil:
		return errors.New("a product is no chunk of another, and has no origin")
	case options.Surveys != nil && c.Model == nil:
		return errors.New("a survey is for a filter: name one with --filter")
	case !slices.Contains([]sentinel1.Quantity{sentinel1.Sigma0, sentinel1.Beta0, sentinel1.Gamma0, Gamma0Terrain}, c.Quantity):
		return fmt.Errorf("unknown quantity %q: choose from sigma0, beta0, gamma0, gamma0-terrain", string(c.Quantity))
	case c.Map == nil && c.flattens():
		return errors.New("gamma0-terrain is made on a map: use geocode, with --dem")
	case c.Map == nil:
		return nil
	case c.flattens() && c.Map.DEM == "":
		return errors.New("terrain is flattened by a DEM: give --dem too")
	case c.flattens() && !c.calibrated():
		return errors.New("a picture is not backscatter, and cannot be flattened: make the gamma0-terrain map, and enhance that")
	case c.Map.Mosaic && !c.calibrated():
		return errors.New("each slice's picture would have a level of its own: make the mosaic, and enhance that")
	case c.Map.Mosaic && !options.Region.Empty():
		return errors.New("a region is a part of one image: give a mosaic --bounds")
	case !c.flattens() && (c.Map.Area || c.Map.GammaToSigma):
		return errors.New("the scattering area and the gamma-to-sigma ratio come of flattening: give --quantity gamma0-terrain too")
	case c.Map.DEM == "" && c.Map.Geoid != "" && !strings.EqualFold(c.Map.Geoid, terrain.NoGeoid):
		return errors.New("a geoid is for a DEM's heights: give --dem too")
	case c.Map.DEM == "" && c.Map.Mask:
		return errors.New("layover and shadow are found from a DEM: give --dem too")
	}
	return c.Map.Check()
}

func (c Chain) flattens() bool { return c.Quantity == Gamma0Terrain }

// reading is what is read of a product. Flattening starts from beta0, since ESA's gamma0 departs from the geometry.
func (c Chain) reading() sentinel1.Options {
	options := c.Options
	if c.flattens() {
		options.Quantity = sentinel1.Beta0
	}
	return options
}

func (c Chain) calibrated() bool { return c.Model == nil || c.Model.Calibrated }

// settings lists all that changes the result.
func (c Chain) settings() map[string]string {
	settings := map[string]string{
		"quantity": string(c.Quantity), "keep-noise": strconv.FormatBool(c.KeepNoise), "keep-border": strconv.FormatBool(c.KeepBorder), "filter": "none",
	}
	if c.Model != nil {
		settings["filter"] = c.Model.Name
		maps.Copy(settings, c.Model.Settings)
	}
	given := func(name string, isGiven bool, value any) {
		if isGiven {
			settings[name] = fmt.Sprint(value)
		}
	}
	if m := c.Map; m != nil {
		given("dem", m.DEM != "", filepath.Base(gdalname.Public(m.DEM)))
		given("geoid", m.Geoid != "", filepath.Base(gdalname.Public(m.Geoid)))
		given("crs", m.EPSG != 0, fmt.Sprint("EPSG:", m.EPSG))
		given("spacing", m.Spacing != 0, m.Spacing)
		given("incidence", m.Incidence, true)
		given("layover-shadow", m.Mask, true)
		given("scattering-area", m.Area, true)
		given("gamma-to-sigma", m.GammaToSigma, true)
		if b := m.Bounds; b != nil {
			settings["bounds"] = fmt.Sprint(b.West, ",", b.South, ",", b.East, ",", b.North)
		}
	}
	return settings
}

// NewEngine returns an engine for a chain. Only a model needs the device.
func NewEngine(device compute.Device, chain Chain, options pipeline.Options) (*pipeline.Engine, error) {
	if err := chain.Check(options); err != nil {
		return nil, err
	}
	chain.Bands, chain.KeepNoise = options.Read.Bands, chain.KeepNoise || !chain.calibrated()
	work := pipeline.Work{Command: "calibrate", Settings: chain.settings(), Model: chain.Model}
	if chain.Map != nil {
		work.Command = "geocode"
	}
	if chain.Map != nil && chain.Map.STAC {
		work.Sidecar = stac.PathOf
	}
	if chain.Map != nil && chain.Map.DEM != "" {
		var err error
		if chain.dem, err = terrain.FindDEM(chain.Map.DEM, chain.Map.Geoid, options.Read.Network); err != nil {
			return nil, err
		}
	}
	work.Open = func(ctx context.Context, t *pipeline.Task) (pipeline.Opened, error) {
		return open(ctx, t, &chain, device)
	}
	return pipeline.NewEngine(work, options)
}
