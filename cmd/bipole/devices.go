package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/gpu"
	"github.com/bipole/bipole/internal/backend"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
)

// inventory is what the machine offers.
type inventory struct {
	Auto     compute.Info      `json:"auto"`
	Vulkan   []gpu.Description `json:"vulkan"`
	NoVulkan string            `json:"no_vulkan,omitempty"` // why there is none
	CPU      string            `json:"cpu"`
	Tiers    []string          `json:"cpu_tiers"`
}

func devicesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "devices",
		Short:   "List the GPUs and the CPU, and say which one is the default",
		Example: "  bipole devices\n  bipole enhance scene.tif -o enhanced.tif --device 1\n  bipole enhance scene.tif -o enhanced.tif --device all",
		Args:    cobra.NoArgs,
	}
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		found := inventory{Vulkan: []gpu.Description{}, Tiers: cpu.Tiers()}
		cards, err := gpu.Devices()
		found.Vulkan = append(found.Vulkan, cards...)
		if err != nil {
			found.NoVulkan = err.Error()
		}
		processor, err := infoOf(cmd.Context(), backend.Options{Backend: backend.CPU})
		if err != nil {
			return err
		}
		found.CPU = processor.Name
		if found.Auto, err = infoOf(cmd.Context(), backend.Options{Warn: func(message string) { warn(cmd, "warning: %s", message) }}); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, found)
		}
		return found.print(cmd.OutOrStdout())
	}
	return cmd
}

func infoOf(ctx context.Context, options backend.Options) (compute.Info, error) {
	device, err := backend.Open(ctx, options)
	if err != nil {
		return compute.Info{}, err
	}
	info := device.Info()
	return info, device.Close()
}

func (v inventory) print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "BACKEND\tDEVICE\tNAME\tDETAILS")
	for _, d := range v.Vulkan {
		details := fmt.Sprintf("%s GPU, Vulkan %s, %v", d.Kind, d.Vulkan, bytesize.Size(d.Memory))
		if d.Kind == "software" {
			details = "a software driver, not a GPU; Vulkan " + d.Vulkan
		}
		if d.Unusable != "" {
			details += "; unusable: " + d.Unusable
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", backend.Vulkan, d.Index, d.Name, details)
	}
	if v.NoVulkan != "" {
		fmt.Fprintf(table, "%s\t\tnone\t%s\n", backend.Vulkan, v.NoVulkan)
	}
	fmt.Fprintf(table, "%s\t\t%s\ttiers: %s\n", backend.CPU, v.CPU, strings.Join(v.Tiers, ", "))
	fmt.Fprintf(table, "%s\t\tplain Go\tslow; the others are tested against it\n", backend.Reference)
	fmt.Fprintf(table, "\nThe default is %s.\n", backend.Describe(v.Auto))
	return table.Flush()
}
