package main

import (
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bandwise"
	"github.com/bipole/bipole/internal/pipeline/convert"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/tile"
)

// modelBatch is all that a command needs to stream files through a [tile.Model]. See enhance for its use.
type modelBatch struct {
	*batchFlags
	device *deviceFlags
	survey *surveyFlags
	tile   int
}

// addModelBatch adds every flag but those of the model's own parameters.
func addModelBatch(cmd *cobra.Command) *modelBatch {
	b := addTileFlags(cmd, addBatchFlags(cmd))
	cmd.Flags().StringVar(&b.stages, "stages", "", "write the picture of each of the model's stages into this `folder`")
	return b
}

func addTileFlags(cmd *cobra.Command, files *batchFlags) *modelBatch {
	b := &modelBatch{batchFlags: files, device: addDeviceFlags(cmd), survey: addSurveyFlags(cmd)}
	cmd.Flags().IntVar(&b.tile, "tile", 0, "the side of a tile, in pixels (default: from --memory)")
	return b
}

// run takes the inputs through the model. Faults in its parameters are wrong usage.
func (b *modelBatch) run(cmd *cobra.Command, inputs []string, model tile.Model) error {
	spec, err := model.Tiling()
	if err != nil {
		return usage(err)
	}
	return b.runEngine(cmd, inputs, true, func(device compute.Device, options pipeline.Options) (*pipeline.Engine, error) {
		return bandwise.NewEngine(device, spec, options)
	})
}

// engineMaker's device is nil unless the engine is to compute.
type engineMaker func(compute.Device, pipeline.Options) (*pipeline.Engine, error)

// runEngine takes the inputs through the engine that build makes.
func (b *modelBatch) runEngine(cmd *cobra.Command, inputs []string, computes bool, build engineMaker) error {
	if err := b.device.Check(); err != nil {
		return usage(err)
	}
	limitThreads(b.device.Threads)
	if err := b.survey.check(cmd, computes); err != nil {
		return err
	}
	if b.survey.saveTo != "" {
		return b.saveSurvey(cmd, inputs, build)
	}
	jobs, options, err := b.plan(cmd, inputs, b.tile, true)
	if err != nil {
		return err
	}
	if err := b.survey.load(&options); err != nil {
		return err
	}
	var device compute.Device
	var info *compute.Info
	if computes && b.depth() != pipeline.HeadersOnly {
		if device, err = b.device.open(cmd); err != nil {
			return err
		}
		if callOf(cmd) == nil {
			defer device.Close()
		}
		info = new(device.Info())
	}
	engine, err := build(device, options)
	if err != nil {
		return err
	}
	return b.runJobs(cmd, jobs, engine, info)
}

// batchFlags are those of any command that makes one raster from each input.
type batchFlags struct {
	*writeFlags
	read   *readFlags
	memory *memoryFlag
	asJSON *bool
	shard  batch.Shard
	stages string
	dryRun bool
	// headersOnly keeps a dry run from reading pixels and from opening a device.
	headersOnly bool
	products    bool // each input is a whole Sentinel-1 product
	mosaic      bool // and consecutive ones share an output
	region      image.Rectangle
	to          band.Units
	format      string
	size        int
	all         []batch.Job // of every shard
	leftOut     []string
	unwanted    func(inputs []string) []string // as in batch.Request
	mean        *batch.Result                  // of a stack, if this shard sees to one
}

func addBatchFlags(cmd *cobra.Command) *batchFlags { return addJobFlags(cmd, addReadFlags(cmd)) }

// addJobFlags adds all but the flags that say how to read an input.
func addJobFlags(cmd *cobra.Command, read *readFlags) *batchFlags {
	b := &batchFlags{
		writeFlags: addWriteFlags(cmd, "a .tif, .npy or .png `file`, or a folder that ends in /"),
		read:       read,
		memory:     addMemoryFlag(cmd, 0),
		asJSON:     addJSONFlag(cmd),
	}
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name at least one input: a file, a folder or a glob")
		}
		return nil
	}
	cmd.Flags().Var(&b.shard, "shard", "take share I, from 0, of N shares of the sorted inputs")
	cmd.Flags().BoolVar(&b.dryRun, "dry-run", false, "read and check each input, list its output, and write nothing")
	cmd.Flags().BoolVar(&b.headersOnly, "headers-only", false, "in a dry run, check only what needs no pixels and no device")
	cmd.Flags().Var(regionFlag{&b.region}, "region", "take only this part of each input")
	cliflag.Choice(cmd, &b.format, "format", "what a folder of outputs holds (default: tif, or png with --size)", "tif", "png", "npy")
	cmd.Flags().IntVar(&b.size, "size", 0, "shrink a PNG to this many `pixels` on its longer side")
	return b
}

func (b *batchFlags) depth() pipeline.Depth {
	switch {
	case !b.dryRun:
		return pipeline.FullRun
	case b.headersOnly:
		return pipeline.HeadersOnly
	}
	return pipeline.DryRun
}

// checkFormat settles the outputs' format, and refuses the flags that do not suit it.
func (b *batchFlags) checkFormat(cmd *cobra.Command) error {
	if !outfile.IsFolder(b.output) {
		named := strings.Replace(strings.ToLower(strings.TrimPrefix(filepath.Ext(b.output), ".")), "tiff", "tif", 1)
		if b.format != "" && b.format != named {
			return fmt.Errorf("--format is %s, but the output is %s: end it in / for a folder", b.format, b.output)
		}
		b.format = named
	} else if b.format == "" && b.size > 0 {
		b.format = "png"
	}
	switch {
	case cmd.Flags().Changed("size") && (b.size < 1 || b.format != "png"):
		return errors.New("--size is the longer side of a PNG: give at least 1, and an output that ends in .png or --format png")
	case b.headersOnly && !b.dryRun:
		return errors.New("--headers-only is for --dry-run")
	}
	return nil
}

func (b *batchFlags) options(cmd *cobra.Command, tileSide int) (pipeline.Options, error) {
	memory, err := b.memory.apply()
	options := pipeline.Options{
		Read: b.read.Options, Write: b.WriteOptions, Memory: memory, Tile: tileSide, Overwrite: b.overwrite, Region: b.region, To: b.to, Size: b.size,
	}
	callOf(cmd).adjust(&options)
	return options, errors.Join(err, options.Check())
}

// request asks for the inputs. With backscatter set, it leaves out the other layers of a product's folder.
func (b *batchFlags) request(cmd *cobra.Command, inputs []string, backscatter bool) batch.Request {
	request := batch.Request{Inputs: inputs, Output: b.output, Stages: b.stages, IQ: b.read.IQ, Format: b.format, Products: b.products, Mosaic: b.mosaic, Unwanted: b.unwanted}
	if callOf(cmd).hasArrays() { // They are no earlier run's results, and GDAL must not be asked what they are.
		request.Unwanted = nil
	}
	if backscatter {
		request.LeftOut = func(paths []string) {
			b.leftOut = paths
			tellLeftOut(cmd, paths)
		}
	}
	return request
}

// plan lists this shard's jobs.
func (b *batchFlags) plan(cmd *cobra.Command, inputs []string, tileSide int, backscatter bool) ([]batch.Job, pipeline.Options, error) {
	options, err := b.options(cmd, tileSide)
	if err = errors.Join(err, misplacedOutput(cmd, inputs)); err != nil {
		return nil, options, usage(err)
	}
	if err = errors.Join(b.requireOutput(), b.checkFormat(cmd)); err != nil {
		return nil, options, usage(err)
	}
	request := b.request(cmd, inputs, backscatter)
	if b.overwrite && !b.products {
		request.Behind = func(input string) []string {
			files, _ := pipeline.FilesBehind(cmd.Context(), input, b.read.ReadOptions) // Its own job tells why it cannot be read.
			return files
		}
	}
	jobs, err := request.Plan()
	b.all = jobs
	return b.shard.Of(jobs), options, usage(err)
}

// convert is modelBatch.run without a model.
func (b *batchFlags) convert(cmd *cobra.Command, inputs []string) error {
	jobs, options, err := b.plan(cmd, inputs, 0, b.to.Known())
	if err != nil {
		return err
	}
	engine, err := convert.NewEngine(options)
	if err != nil {
		return err
	}
	return b.runJobs(cmd, jobs, engine, nil)
}

// batchSummary is the output of --json.
type batchSummary struct {
	Command    string            `json:"command"`
	Version    string            `json:"version"`
	Device     *compute.Info     `json:"device,omitempty"`
	Parameters map[string]string `json:"parameters"`
	Done       int               `json:"done"`
	Skipped    int               `json:"skipped"`
	Failed     int               `json:"failed"`
	Pending    int               `json:"pending"`
	Files      []batch.Result    `json:"files"`
	LeftOut    []string          `json:"left_out,omitempty"`
	Mean       *batch.Result     `json:"mean,omitempty"`
}

func (b *batchFlags) runJobs(cmd *cobra.Command, jobs []batch.Job, engine *pipeline.Engine, device *compute.Info) error {
	watcher := newBatchWatcher(cmd)
	results := (&batch.Batch{Jobs: jobs, Engine: engine, Overwrite: b.overwrite, Depth: b.depth(), Watcher: watcher}).Run(cmd.Context())
	watcher.clear()
	return b.sumUp(cmd, results, engine, device)
}

// sumUp tells how a batch ended, and gives the error that sets the exit status.
func (b *batchFlags) sumUp(cmd *cobra.Command, results []batch.Result, engine *pipeline.Engine, device *compute.Info) error {
	callOf(cmd).finish(results, b.mean, engine)
	count := map[batch.Status]int{}
	var failed []string
	for _, result := range results {
		count[result.Status]++
		if result.Status == batch.Failed {
			failed = append(failed, result.Input)
		}
		if b.dryRun && !*b.asJSON && result.Status == batch.Pending {
			fmt.Fprintf(cmd.OutOrStdout(), "%s -> %s\n", strings.Join(append([]string{result.Input}, result.Joined...), " + "), result.Output)
		}
	}
	if len(results) != 1 && !b.dryRun {
		say(cmd, "%d done, %d skipped, %d failed", count[batch.Done], count[batch.Skipped], count[batch.Failed])
	}
	if len(results) > 1 && failed != nil {
		warn(cmd, "failed: %s", shortList(failed))
	}
	if *b.asJSON {
		made := engine.Record("")
		err := printJSON(cmd, batchSummary{
			made.Command, record.ProgramVersion(), device, made.Parameters,
			count[batch.Done], count[batch.Skipped], count[batch.Failed], count[batch.Pending], results, b.leftOut, b.mean,
		})
		if err != nil {
			return err
		}
	}
	switch {
	case count[batch.Pending] > 0 && cmd.Context().Err() != nil:
		return cmd.Context().Err()
	case count[batch.Failed] > 0:
		return errReported
	}
	return nil
}
