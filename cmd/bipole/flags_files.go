package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// readFlags are --units, --nodata, --bands and --iq.
type readFlags struct{ infile.Options }

func addReadFlags(cmd *cobra.Command) *readFlags {
	f := &readFlags{}
	cliflag.Read(cmd, &f.Options)
	return f
}

// writeFlags are -o, --overwrite, --compress and --cog.
type writeFlags struct {
	raster.WriteOptions
	output    string
	overwrite bool
}

// addWriteFlags leaves -o optional: see requireOutput.
func addWriteFlags(cmd *cobra.Command, outputHelp string) *writeFlags {
	f := &writeFlags{WriteOptions: raster.WriteOptions{Compression: raster.Deflate}}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", outputHelp)
	cmd.Flags().BoolVar(&f.overwrite, "overwrite", false, "replace outputs that exist")
	cliflag.Choice(cmd, (*string)(&f.Compression), "compress", "how to compress a GeoTIFF",
		string(raster.Deflate), string(raster.ZSTD), string(raster.None))
	cmd.Flags().BoolVar(&f.COG, "cog", false, "write a cloud-optimised GeoTIFF, with overviews")
	return f
}

func (f *writeFlags) requireOutput() error {
	if f.output == "" {
		return usagef("name the output with -o")
	}
	return nil
}

// misplacedOutput answers IN OUT, as GDAL's tools take them. A last argument that exists may be an input, and is never offered as the output.
func misplacedOutput(cmd *cobra.Command, args []string) error {
	if flag := cmd.Flags().Lookup("output"); flag == nil || flag.Changed || len(args) < 2 {
		return nil
	}
	last := args[len(args)-1]
	if _, err := os.Stat(last); err == nil || gdalname.Is(last) || strings.ContainsAny(last, "*?[") {
		return nil
	}
	return fmt.Errorf("an output is named with -o: did you mean -o %s?", last)
}

// checkOutputsAreLocal refuses a /vsi path or a URL before any work.
func checkOutputsAreLocal(cmd *cobra.Command, _ []string) error {
	for _, name := range []string{"output", "stages"} {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			if err := outfile.CheckLocal(flag.Value.String()); err != nil {
				return err
			}
		}
	}
	return nil
}
