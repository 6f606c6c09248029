package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/product"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle"
)

const noFilter = "none"

// productBatch is all that a command needs to take Sentinel-1 products through a chain.
type productBatch struct {
	files  *modelBatch
	chain  product.Chain
	filter *filterFlags
}

// addProductBatch takes the default filter, and any quantities beyond those of a product's tables.
func addProductBatch(cmd *cobra.Command, filter string, quantities ...string) *productBatch {
	defaults := productFilter()
	defaults.Filter = filter
	b := &productBatch{files: addTileFlags(cmd, addJobFlags(cmd, &readFlags{})), filter: addFilterFlags(cmd, defaults, noFilter)}
	b.files.products, b.chain.Quantity = true, sentinel1.Sigma0
	b.files.addToFlag(cmd)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name at least one product: a SAFE folder or a zip, or a folder or a glob of them")
		}
		return nil
	}
	flags := cmd.Flags()
	cliflag.Choice(cmd, (*string)(&b.chain.Quantity), "quantity", "the backscatter to give; gamma0 is on the ellipsoid",
		append([]string{string(sentinel1.Sigma0), string(sentinel1.Beta0), string(sentinel1.Gamma0)}, quantities...)...)
	flags.StringSliceVar(&b.files.read.Bands, "bands", nil, "the polarisations, as a `list` such as vv,vh (default: all)")
	flags.BoolVar(&b.chain.KeepNoise, "keep-noise", false, "keep the thermal noise")
	flags.BoolVar(&b.chain.KeepBorder, "keep-border", false, "keep the faint edges of products from before 2018")
	return b
}

// productFilter is the default despeckler, told that no noise has been subtracted yet.
func productFilter() despeckle.Params {
	p := despeckle.Defaults()
	p.Noise = "0"
	return p
}

// despeckler is the filter that the flags ask for, or nil.
func (b *productBatch) despeckler(cmd *cobra.Command) (tile.Model, error) {
	if b.filter.Filter == noFilter {
		if len(b.filter.set.assignments) > 0 || cmd.Flags().Changed("window") || b.filter.Joint {
			return nil, usagef("--window, --joint and --set are for a filter: name one with --filter")
		}
		return nil, nil
	}
	err := b.filter.apply(cmd)
	return b.filter.Params, err
}

// run takes the products through the chain, with a model if that is not nil.
func (b *productBatch) run(cmd *cobra.Command, inputs []string, model tile.Model) error {
	if model != nil {
		spec, err := model.Tiling()
		if err != nil {
			return usage(err)
		}
		b.chain.Model = &spec
	}
	if err := b.chain.Check(pipeline.Options{To: b.files.to, Region: b.files.region}); err != nil {
		return usage(err)
	}
	return b.files.runEngine(cmd, inputs, model != nil, func(device compute.Device, options pipeline.Options) (*pipeline.Engine, error) {
		return product.NewEngine(device, b.chain, options)
	})
}
