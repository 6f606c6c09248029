package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/cmd/internal/selftest"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/gpu"
	"github.com/bipole/bipole/internal/backend"
	"github.com/bipole/bipole/internal/pipeline/record"
)

type selftestReport struct {
	Version  string         `json:"version"`
	Platform string         `json:"platform"`
	Passed   bool           `json:"passed"`
	NoVulkan string         `json:"no_vulkan,omitempty"` // why it was not tested
	Devices  []testedDevice `json:"devices"`
}

type testedDevice struct {
	compute.Info
	Checks []selftest.Outcome `json:"checks"`
}

func selftestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "selftest",
		Short: "Check that this machine's GPU and CPU give the right answers",
		Long: "Run every operation, and then every model on a small generated input, and compare each result\n" +
			"with the reference backend's. The exit status is 1 if any lies outside its tolerance.",
		Example: "  bipole selftest\n  bipole selftest --backend vulkan --device 1 --json > report.json",
		Args:    cobra.NoArgs,
	}
	options := backend.Options{Backend: backend.Auto}
	cliflag.Choice(cmd, &options.Backend, "backend", "what to test; auto is the best Vulkan device, and each tier of the CPU", backend.Auto, backend.Vulkan, backend.CPU)
	cmd.Flags().StringVar(&options.Device, "device", "", "which GPUs: a number or part of a `name` in 'bipole devices', a list such as 0,1, or all")
	cliflag.Threads(cmd, &options.Threads)
	only := cmd.Flags().String("only", "", "run only the checks whose names contain this `text`")
	asJSON := addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := options.Check(); err != nil {
			return usage(err)
		}
		limitThreads(options.Threads)
		checks, err := chooseChecks(*only)
		if err != nil {
			return err
		}
		report := selftestReport{Version: record.ProgramVersion(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
		show := func(format string, args ...any) { fmt.Fprintf(cmd.OutOrStdout(), format+"\n", args...) }
		if *asJSON {
			show = func(format string, args ...any) { say(cmd, format, args...) }
		}
		openers, err := report.openers(options)
		if err != nil {
			return err
		}
		failed := 0
		for _, open := range openers {
			device, err := open()
			if err != nil {
				return err
			}
			tested, err := testDevice(cmd, device, checks, show)
			if err != nil {
				return err
			}
			report.Devices, failed = append(report.Devices, tested), failed+tested.failures()
		}
		if report.NoVulkan != "" {
			warn(cmd, "Vulkan was not tested: %s", report.NoVulkan)
		}
		report.Passed = failed == 0
		if *asJSON {
			if err := printJSON(cmd, report); err != nil {
				return err
			}
		}
		total := len(checks) * len(report.Devices)
		if failed > 0 {
			return fmt.Errorf("%d of %d checks failed", failed, total)
		}
		show("%d of %d checks passed", total, total)
		return nil
	}
	return cmd
}

func chooseChecks(part string) ([]selftest.Check, error) {
	var chosen []selftest.Check
	var names []string
	for _, check := range slices.Concat(selftest.Operations(), selftest.Models()) {
		names = append(names, check.Name)
		if strings.Contains(check.Name, strings.ToLower(part)) {
			chosen = append(chosen, check)
		}
	}
	if len(chosen) == 0 {
		return nil, usagef("no check's name contains %q: choose from %s", part, strings.Join(names, ", "))
	}
	return chosen, nil
}

// openers has a function for each device to test. None falls back to another, as --backend auto does elsewhere.
func (r *selftestReport) openers(o backend.Options) (all []func() (compute.Device, error), err error) {
	if o.Backend != backend.CPU {
		cards, err := gpu.Devices()
		if err == nil {
			cards, err = backend.Cards(cards, o.Device, true, os.Getenv)
		} else if o.Backend == backend.Auto && o.Device == "" {
			r.NoVulkan, err = err.Error(), nil
		}
		if err != nil {
			return nil, err
		}
		for _, card := range cards {
			all = append(all, func() (compute.Device, error) { return backend.OpenCard(card) })
		}
	}
	if o.Backend != backend.Vulkan {
		for _, tier := range cpu.Tiers() {
			all = append(all, func() (compute.Device, error) { return cpu.Open(cpu.Options{Threads: o.Threads, Tier: tier}) })
		}
	}
	return all, nil
}

// testDevice runs the checks, and closes the device.
func testDevice(cmd *cobra.Command, device compute.Device, checks []selftest.Check, show func(string, ...any)) (testedDevice, error) {
	defer device.Close()
	tested := testedDevice{Info: device.Info()}
	show("%s", backend.Describe(tested.Info))
	for _, check := range checks {
		outcome := check.Run(cmd.Context(), device)
		if err := cmd.Context().Err(); err != nil {
			return tested, err
		}
		verdict := "ok"
		if !outcome.Passed {
			verdict = "FAILED"
		}
		show("  %-6s  %-24s  %s", verdict, outcome.Name, outcome.Summary())
		tested.Checks = append(tested.Checks, outcome)
	}
	return tested, nil
}

func (d testedDevice) failures() (count int) {
	for _, outcome := range d.Checks {
		if !outcome.Passed {
			count++
		}
	}
	return count
}
