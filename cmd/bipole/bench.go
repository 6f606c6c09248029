package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/gpu"
	"github.com/bipole/bipole/internal/backend"
	"github.com/bipole/bipole/internal/lab/bench"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/picture"
	"github.com/bipole/bipole/internal/pipeline/record"
)

type benchFlags struct {
	bench.Plan
	only, backends    []string
	threads           int
	chart             string
	counts, overwrite bool
	all               bool
	json              *bool
}

// benchReport is what --json prints.
type benchReport struct {
	Version string         `json:"version"`
	Devices []bench.Device `json:"devices"`
	Results []bench.Result `json:"results"`
	Work    []bench.Work   `json:"gpu_work,omitempty"`
}

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Compare the speed of the CPU and the GPUs of this machine",
		Long: `Time the main kernels, enhance and despeckle on the CPU and on each GPU, on
generated images in memory, in a minute or two. Each figure is the median of 3 to 15
runs after a warm-up, and each device is also held against the reference.
The rows job/enhance and job/despeckle go from file to file in TMPDIR, on a scene of
four times the side (eight on many threads). Theirs is the speed that a batch will get.
With --all or --only, the reference and each of the CPU's vector tiers are timed too.`,
		Example: `  bipole bench
  bipole bench --only enhance
  bipole bench --json --chart bench.png > bench.json`,
		Args: cobra.NoArgs,
	}
	f := &benchFlags{json: addJSONFlag(cmd)}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.only, "only", nil, "the subjects whose `names` start with one of these, such as kernel,enhance,job")
	flags.BoolVar(&f.all, "all", false, "time every kernel and every model, which takes ten minutes or more")
	flags.StringSliceVar(&f.backends, "backend", nil, "the `backends` to time (default: cpu,vulkan; with --all or --only, reference too)")
	flags.IntSliceVar(&f.Sizes, "sizes", []int{128, 512, 1024}, "the sides of the square inputs")
	flags.DurationVar(&f.Limit, "limit", time.Second, "skip a size at which one run would take longer (ten times this on the CPU and real GPUs)")
	flags.BoolVar(&f.counts, "counts", false, "also count the work of a GPU, with a roofline estimate for two cards")
	flags.StringVar(&f.chart, "chart", "", "draw the results in this PNG `file`")
	flags.BoolVar(&f.overwrite, "overwrite", false, "replace the chart")
	cliflag.Threads(cmd, &f.threads)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		folder, err := os.MkdirTemp("", "bipole-bench-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		if err := f.check(folder); err != nil {
			return err
		}
		defer func() {
			for _, device := range f.Devices {
				device.Opened.Close()
			}
		}()
		if err := f.openDevices(cmd); err != nil {
			return err
		}
		return f.run(cmd)
	}
	return cmd
}

// brief reports whether only the main subjects are timed, on the devices that a user would choose between.
func (f *benchFlags) brief() bool { return !f.all && len(f.only) == 0 }

// check settles the subjects. The whole jobs keep their files in the folder.
func (f *benchFlags) check(folder string) error {
	const smallest, largest = 32, 4096
	backends := []string{backend.Reference, backend.CPU, backend.Vulkan}
	f.Subjects = bench.Subjects()
	if f.brief() {
		f.Subjects, backends = bench.MainSubjects(), backends[1:]
	}
	f.Subjects = append(f.Subjects, bench.WholeJobs(folder)...)
	if f.backends == nil {
		f.backends = backends
	}
	for _, prefix := range f.only {
		if !slices.ContainsFunc(f.Subjects, func(e catalog.Entry) bool { return strings.HasPrefix(e.Name, prefix) }) {
			return usagef("no subject's name starts with %q", prefix)
		}
	}
	f.Subjects = slices.DeleteFunc(f.Subjects, func(e catalog.Entry) bool {
		return len(f.only) > 0 && !slices.ContainsFunc(f.only, func(prefix string) bool { return strings.HasPrefix(e.Name, prefix) })
	})
	slices.Sort(f.Sizes)
	if len(f.Sizes) == 0 || f.Sizes[0] < smallest || slices.Max(f.Sizes) > largest {
		return usagef("--sizes must be from %d to %d", smallest, largest)
	}
	for _, name := range f.backends {
		if name != backend.Reference && name != backend.CPU && name != backend.Vulkan {
			return usagef("unknown backend %q: choose from reference, cpu, vulkan", name)
		}
	}
	if err := (backend.Options{Threads: f.threads}).Check(); err != nil || f.chart == "" {
		return usage(err)
	}
	if err := outfile.CheckExtension(f.chart, ".png"); err != nil {
		return usage(err)
	}
	return outfile.Check(f.chart, f.overwrite)
}

func (f *benchFlags) openDevices(cmd *cobra.Command) error {
	add := func(label string, device compute.Device) {
		f.Devices = append(f.Devices, bench.Device{Label: label, Info: device.Info(), Opened: device})
	}
	if slices.Contains(f.backends, backend.Reference) {
		add(backend.Reference, reference.Open())
	}
	for i, tier := range cpu.Tiers() {
		if !slices.Contains(f.backends, backend.CPU) || (i > 0 && (tier == "portable" || f.brief())) {
			break
		}
		device, err := cpu.Open(cpu.Options{Threads: f.threads, Tier: tier})
		if err != nil {
			return err
		}
		add("cpu-"+tier, device)
	}
	if slices.Contains(f.backends, backend.Vulkan) {
		cards, err := gpu.Devices()
		if err != nil {
			warn(cmd, "vulkan is left out: %v", err)
		}
		for _, card := range cards {
			device, err := gpu.Open(gpu.Options{Device: fmt.Sprint(card.Index), AllowSoftware: true})
			switch {
			case err != nil:
				warn(cmd, "%s is left out: %v", card.Name, err)
			case device.Info().Software:
				add(fmt.Sprint("vulkan", card.Index, "-soft"), device)
			default:
				add(fmt.Sprint("vulkan", card.Index), device)
			}
		}
	}
	if len(f.Devices) == 0 {
		return errors.New("there is no device to time")
	}
	return nil
}

func (f *benchFlags) run(cmd *cobra.Command) error {
	ctx, table := cmd.Context(), bench.Table{W: cmd.OutOrStdout()}
	if *f.json {
		table.W = cmd.ErrOrStderr()
	}
	if *f.json && isQuiet(cmd) {
		table.W = io.Discard
	}
	if err := f.MeasurePeaks(ctx); err != nil {
		return err
	}
	bench.PrintDevices(table.W, f.Devices)
	report := benchReport{Version: record.ProgramVersion(), Devices: f.Devices}
	failure := f.Run(ctx, func(result bench.Result) {
		report.Results = append(report.Results, result)
		table.Print(result)
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if f.counts {
		var err error
		if report.Work, err = bench.Count(ctx, f.Subjects, bench.CountedSize); err != nil {
			return err
		}
		bench.PrintWork(table.W, report.Work)
	}
	bench.PrintSummary(table.W, f.Devices, report.Results)
	if *f.json {
		failure = errors.Join(failure, printJSON(cmd, report))
	}
	if f.chart == "" {
		return failure
	}
	chart, err := bench.Chart(f.Devices, report.Results)
	if err == nil {
		err = picture.SavePNG(f.chart, chart)
	}
	return errors.Join(failure, err)
}
