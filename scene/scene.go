// Package scene streams a raster file of any size through a model, in tiles and
// within a memory budget.
//
// [Process] finds each band's units and no-data as the bipole command does, and
// keeps the georeferencing. docs/units.md gives the rules, and docs/batches.md the use of memory.
// [Calibrate] and [Geocode] start from a Sentinel-1 GRD product, as docs/sentinel1.md describes.
package scene

import (
	"context"
	"image"
	"strconv"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/progress"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Model is the Params of a model that maps one band to another, such as bcs.Params.
// Only this module implements it.
type Model = tile.Model

// Units is the form in which backscatter is stored.
type Units string

// The units.
const (
	Amplitude Units = "amplitude"
	Intensity Units = "intensity"
	DB        Units = "db"
)

// Options changes how a file is processed. The zero value does what the command does by default.
type Options struct {
	// Units is that of the input. If it is empty, it is found from the file.
	Units Units
	// Bands lists the bands to process, counted from 0. If it is empty, all are but alpha.
	Bands []int
	// MinValid, if it is set, makes no-data of the samples below it, in the input's units.
	MinValid *float64
	// Region is the part of the input that is wanted. If it is empty, all is.
	Region image.Rectangle
	// Survey, if it is set, takes the place of the input's own, so that a Region or a chunk gives the whole scene's numbers.
	Survey *Survey
	// Origin, if it is set, says that the input is a chunk of the scene that Survey is of, and where its first pixel lies in that.
	Origin *image.Point
	// To is the units to write, for a model whose result is backscatter. If it is empty, they are the input's, or dB in a PNG.
	To Units
	// Size shrinks a PNG to this many pixels on its longer side. With 0 it is not shrunk.
	Size int
	// Read and Write are passed to package raster, with shares of Memory in place of their own.
	Read  raster.ReadOptions
	Write raster.WriteOptions
	// Memory is the budget in bytes, at least 64 MiB. It bounds what is in use. With 0 it is 1 GiB, and up to
	// 8 GiB where there are many threads and the machine has it to spare; the result's bits are the same.
	// To bound garbage as well, set the runtime's limit with debug.SetMemoryLimit.
	Memory int64
	// Tile is the side of a tile in pixels. With 0 it follows from Memory.
	Tile int
	// Stages is a folder for a GeoTIFF of each of the model's stages, or empty.
	Stages string
	// Overwrite allows outputs to be replaced. An input never is.
	Overwrite bool
}

// Band is what was found in one band of the input.
type Band struct {
	// Units is what the samples were read as. It is empty for a band that is not backscatter, such as an angle, and was copied.
	Units Units
	// Valid is the number of pixels that are data.
	Valid int64
	// Estimates holds what the model found for itself, such as the number of looks, by name.
	Estimates map[string]string
	// Notices tells people of what they may not expect: a zero border, or samples that were raised to the floor.
	Notices []string
}

// Process runs a model on each band of the file at input, and writes a .tif, .npy
// or .png at output, making its folder if need be. The output appears whole or not
// at all. If it is already there, and Overwrite is not set, the error wraps fs.ErrExist.
func Process(ctx context.Context, device compute.Device, model Model, input, output string, options Options) ([]Band, error) {
	engine, err := engineFor(device, model, options)
	if err != nil {
		return nil, err
	}
	result, err := run(ctx, engine, pipeline.Job{Input: input, Output: output, Stages: options.Stages})
	return result.Bands, err
}

func engineFor(device compute.Device, model Model, options Options) (*pipeline.Engine, error) {
	spec, err := model.Tiling()
	if err != nil {
		return nil, err
	}
	return bandwise.NewEngine(device, spec, options.forPipeline())
}

func (o Options) forPipeline() pipeline.Options {
	read := infile.Options{ReadOptions: o.Read, Units: band.Units(o.Units), MinValid: o.MinValid}
	for _, index := range o.Bands {
		read.Bands = append(read.Bands, strconv.Itoa(index+1))
	}
	options := pipeline.Options{
		Read: read, Write: o.Write, Memory: o.Memory, Tile: o.Tile, Overwrite: o.Overwrite, Region: o.Region, To: band.Units(o.To), Size: o.Size,
		Origin: o.Origin,
	}
	if o.Survey != nil {
		options.Surveys = &o.Survey.surveys
	}
	return options
}

func run(ctx context.Context, engine *pipeline.Engine, job pipeline.Job) (Result, error) {
	// The scene's own count of pixels is reported, not each tile's run.
	job.Progress = func(fraction float64) { progress.Report(ctx, fraction) }
	report, err := engine.Run(progress.Part(ctx, 0, 0), job)
	if err != nil {
		return Result{}, err
	}
	result := Result{Bands: make([]Band, len(report.Bands)), Notices: report.Notices, Heights: report.Heights, Geoid: report.Geoid}
	for i, b := range report.Bands {
		result.Bands[i] = Band{Units: Units(b.Units), Valid: b.Valid, Estimates: b.Found, Notices: b.Notices()}
	}
	return result, nil
}
