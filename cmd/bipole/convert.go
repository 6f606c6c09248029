package main

import (
	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/backend"
)

func convertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert IN... -o OUT",
		Short: "Copy rasters to another format, or to other units",
		Long: `Copy rasters to float32 GeoTIFF or .npy, or to a stretched PNG. Without --to,
values are as GDAL reads them: scale and offset applied, complex samples as
intensity, and tagged or masked no-data as NaN. A PNG shows backscatter in dB,
and two polarisations in colour.`,
		Example: `  bipole convert slc.tif -o backscatter.tif --to db
  bipole convert scenes/ -o cogs/ --cog
  bipole convert scenes/ -o quicklooks/ --format png --size 1024`,
	}
	files := addBatchFlags(cmd)
	files.addToFlag(cmd)
	var cpu backend.Options
	cliflag.Threads(cmd, &cpu.Threads)
	cmd.RunE = func(cmd *cobra.Command, inputs []string) error {
		if err := cpu.Check(); err != nil {
			return usage(err)
		}
		limitThreads(cpu.Threads)
		return files.convert(cmd, inputs)
	}
	return cmd
}
