package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/pipeline/product"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/bcs"
)

func geocodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "geocode PRODUCT... -o OUT",
		Short: "Make calibrated, despeckled, terrain-corrected maps of Sentinel-1 GRD products",
		Long: `Calibrate Sentinel-1 GRD products, despeckle them, remove their thermal noise, and correct
them for terrain. Maps with one CRS and spacing line up from date to date, and with one
--bounds they have one grid. Inputs are SAFE folders or zips, or folders or globs of them.`,
		Example: `  bipole geocode S1A_IW_GRDH_1SDV_20240517.zip --dem copernicus/ --to db --cog -o maps/
  bipole geocode products/ --dem dem.tif --bounds 11.2,46.4,11.5,46.6 --spacing 20 -o series/
  bipole geocode products/ --dem copernicus/ --quantity gamma0-terrain --mosaic --stac -o passes/
  bipole geocode S1A_IW_GRDH_1SDV_20240517.zip --dem copernicus/ --enhance --preset clear -o picture.tif`,
	}
	products, m, flags := addProductBatch(cmd, productFilter().Filter, string(product.Gamma0Terrain)), &product.Map{}, cmd.Flags()
	products.chain.Map = m
	flags.StringVar(&m.DEM, "dem", "", "heights, as a `file`, a VRT, or a zip or folder of tiles (default: the product's own, which are coarse)")
	flags.StringVar(&m.Geoid, "geoid", "", "the geoid that the DEM's heights are above, as a `file`, or none (default: PROJ's)")
	flags.BoolVar(&products.files.read.Network, "network", false, "let a DEM, such as a VRT, read the URLs that it names")
	flags.Var(crsFlag{&m.EPSG}, "crs", "the map's coordinate system; rarer ones need GDAL (default: the UTM zone of its middle)")
	flags.Float64Var(&m.Spacing, "spacing", 0, "the side of a pixel, in `metres` (default: the product's own)")
	flags.Var(boundsFlag{&m.Bounds}, "bounds", "map only this box, in degrees")
	flags.BoolVar(&m.Incidence, "incidence", false, "add a band of the local incidence angle, in degrees")
	flags.BoolVar(&m.Mask, "layover-shadow", false, "add a mask: 1 is layover, 2 shadow, and 3 both")
	flags.BoolVar(&m.Area, "scattering-area", false, "with gamma0-terrain: add a band of the area that beta0 was divided by")
	flags.BoolVar(&m.GammaToSigma, "gamma-to-sigma", false, "with gamma0-terrain: add a band of the factor that makes it flattened sigma0")
	flags.BoolVar(&m.Mosaic, "mosaic", false, "join consecutive slices of one pass into one map; other passes get maps of their own")
	flags.BoolVar(&m.STAC, "stac", false, "write a STAC item beside each map, as NAME.stac.json")
	enhances := flags.Bool("enhance", false, "map the picture that enhance makes, in place of backscatter; --set then takes its parameters")
	picture := bcs.Defaults()
	cliflag.Choice(cmd, &picture.Preset, "preset", "for --enhance: the model as published, or the one for real scenes", "paper", "clear")
	cmd.RunE = func(cmd *cobra.Command, inputs []string) (err error) {
		var model tile.Model
		products.files.mosaic = m.Mosaic
		switch {
		case flags.Changed("spacing") && m.Spacing == 0:
			return usagef("--spacing is 0: give the side of a pixel in metres")
		case flags.Changed("dem") && m.DEM == "":
			return usagef("--dem is empty: name a file or a folder, or leave it out")
		case *enhances:
			model, err = enhancer(cmd, products, picture)
		case flags.Changed("preset"):
			return usagef("--preset is for --enhance")
		default:
			model, err = products.despeckler(cmd)
		}
		if err != nil {
			return err
		}
		return products.run(cmd, inputs, model)
	}
	return cmd
}

// enhancer is the model of geocode --enhance.
func enhancer(cmd *cobra.Command, products *productBatch, params bcs.Params) (tile.Model, error) {
	if cmd.Flags().Changed("filter") || cmd.Flags().Changed("window") || products.filter.Joint {
		return nil, usagef("--enhance takes the place of the filter: leave out --filter, --window and --joint")
	}
	set := products.filter.set
	assigned := set.assignments
	params.Looks = products.filter.Looks
	if cmd.Flags().Changed("looks") {
		assigned = append(assigned, "looks")
	}
	if err := set.apply(&params); err != nil {
		return nil, err
	}
	spec, err := params.Tiling()
	if err != nil {
		return nil, usage(err)
	}
	return params, refuseUnused(spec, "preset", params.Preset, assigned...)
}

// crsFlag is --crs.
type crsFlag struct{ code *int }

func (crsFlag) Type() string { return "EPSG:N" }

func (f crsFlag) String() string {
	if *f.code == 0 {
		return ""
	}
	return fmt.Sprint("EPSG:", *f.code)
}

func (f crsFlag) Set(text string) (err error) {
	if *f.code, err = strconv.Atoi(strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(text)), "EPSG:")); err != nil || *f.code == 0 {
		return errors.New("give an EPSG code, such as EPSG:32633")
	}
	return nil
}

// boundsFlag is --bounds.
type boundsFlag struct{ box **earth.Box }

func (boundsFlag) Type() string { return "west,south,east,north" }

func (f boundsFlag) String() string {
	if *f.box == nil {
		return ""
	}
	return (*f.box).String()
}

func (f boundsFlag) Set(text string) error {
	// People paste boxes from GeoJSON and from Python.
	words := strings.FieldsFunc(strings.ReplaceAll(text, "−", "-"), func(r rune) bool { return strings.ContainsRune(", []()", r) })
	var v []float64
	for _, word := range words {
		if degrees, err := strconv.ParseFloat(word, 64); err == nil {
			v = append(v, degrees)
		}
	}
	if len(words) != 4 || len(v) != 4 {
		return errors.New("give west,south,east,north in degrees, such as 11.2,46.4,11.5,46.6")
	}
	box, err := earth.NewBox(v[0], v[1], v[2], v[3])
	*f.box = &box
	return err
}
