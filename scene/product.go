package scene

import (
	"cmp"
	"context"
	"errors"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/product"
	"github.com/bipole/bipole/internal/sentinel1"
)

// Calibration says what to make of a Sentinel-1 GRD product's counts.
// The zero value gives sigma0 of every polarisation, unfiltered, with the thermal noise removed.
type Calibration struct {
	// Quantity is "sigma0", "beta0" or "gamma0"; or, for a map with a DEM, the flattened "gamma0-terrain".
	Quantity string
	// Polarisations chooses bands by name, such as "VV".
	Polarisations []string
	// KeepNoise keeps the thermal noise, and KeepBorder the faint edges of products from before 2018.
	KeepNoise, KeepBorder bool
	// Filter, if it is set, runs before the noise is subtracted. With bcs.Params the result is its picture.
	// The data still holds its noise, so set the Noise of despeckle.Params to "0".
	Filter Model
}

// Map says what map to make. The zero value is the whole scene at its own spacing, in the
// UTM zone of its middle, on the product's own coarse heights.
type Map struct {
	// DEM is a file, a VRT, GDAL's name for a layer, or a zip or folder of tiles.
	DEM string
	// Geoid is a file, or "none" for a DEM whose heights are above the ellipsoid. If it is empty, PROJ's is used.
	Geoid string
	// EPSG is the code of the CRS. Those that docs/sentinel1.md does not list need GDAL on PATH.
	EPSG int
	// Spacing is in metres. With longitude and latitude, a value under 1 is in degrees.
	Spacing float64
	// Bounds is west, south, east and north, in degrees.
	Bounds [4]float64
	// Incidence adds a band of the local incidence angle, and LayoverShadow a mask of 1 for layover plus 2 for shadow.
	Incidence, LayoverShadow bool
	// With "gamma0-terrain", ScatteringArea adds a band of the area that beta0 was divided by,
	// and GammaToSigma one of the factor that gives flattened sigma0.
	ScatteringArea, GammaToSigma bool
	// STAC writes a STAC item beside the map, with .stac.json in place of its extension.
	STAC bool
}

// Result is what was made of a product.
type Result struct {
	// Bands has an entry for each polarisation. Valid counts pixels of the output.
	Bands []Band
	// Notices tells people of what they may not expect, such as ground that the DEM lacks.
	Notices []string
	// Heights tells people which heights a map was made on. Geoid is the name of the file that was added to them, or "none".
	Heights, Geoid string
}

// Calibrate writes the product at input, which is a SAFE folder or a zip, as backscatter in the radar's geometry.
// The device may be nil if there is no filter. The output is written as by [Process].
// Of the options, Units, Bands, MinValid, Read and Stages must be left unset.
func Calibrate(ctx context.Context, device compute.Device, c Calibration, input, output string, options Options) (Result, error) {
	return runChain(ctx, device, c, nil, pipeline.Job{Input: input, Output: output}, options)
}

// Geocode is [Calibrate] followed by range-Doppler terrain correction. Read.Network lets the DEM read the URLs that it names.
func Geocode(ctx context.Context, device compute.Device, c Calibration, m Map, input, output string, options Options) (Result, error) {
	settings, err := m.forChain()
	if err != nil {
		return Result{}, err
	}
	return runChain(ctx, device, c, settings, pipeline.Job{Input: input, Output: output}, options)
}

// Mosaic is [Geocode] for consecutive slices of one pass, in any order, which it joins into one map. It refuses any other products.
func Mosaic(ctx context.Context, device compute.Device, c Calibration, m Map, inputs []string, output string, options Options) (Result, error) {
	settings, err := m.forChain()
	if err != nil {
		return Result{}, err
	}
	settings.Mosaic = true
	if inputs, err = sentinel1.OneRun(inputs); err != nil {
		return Result{}, err
	}
	return runChain(ctx, device, c, settings, pipeline.Job{Input: inputs[0], Joined: inputs[1:], Output: output}, options)
}

func (m Map) forChain() (*product.Map, error) {
	request := warp.Request{
		EPSG: m.EPSG, Spacing: m.Spacing, Incidence: m.Incidence, Mask: m.LayoverShadow, Area: m.ScatteringArea, GammaToSigma: m.GammaToSigma,
	}
	if b := m.Bounds; b != [4]float64{} {
		box, err := earth.NewBox(b[0], b[1], b[2], b[3])
		if err != nil {
			return nil, err
		}
		request.Bounds = &box
	}
	return &product.Map{Request: request, DEM: m.DEM, Geoid: m.Geoid, STAC: m.STAC}, nil
}

func runChain(ctx context.Context, device compute.Device, c Calibration, m *product.Map, job pipeline.Job, options Options) (Result, error) {
	if c.Filter != nil && device == nil {
		return Result{}, errors.New("a filter needs a device")
	}
	engine, err := c.engine(device, m, options)
	if err != nil {
		return Result{}, err
	}
	return run(ctx, engine, job)
}

func (c Calibration) engine(device compute.Device, m *product.Map, options Options) (*pipeline.Engine, error) {
	if len(options.Bands) > 0 || options.Stages != "" {
		return nil, errors.New("a product has no stages, and its bands are chosen by Calibration.Polarisations")
	}
	chain := product.Chain{Map: m, Options: sentinel1.Options{
		Quantity: cmp.Or(sentinel1.Quantity(c.Quantity), sentinel1.Sigma0), KeepNoise: c.KeepNoise, KeepBorder: c.KeepBorder,
	}}
	if c.Filter != nil {
		spec, err := c.Filter.Tiling()
		if err != nil {
			return nil, err
		}
		chain.Model = &spec
	}
	settings := options.forPipeline()
	settings.Read.Bands = c.Polarisations
	return product.NewEngine(device, chain, settings)
}
