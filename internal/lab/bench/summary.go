package bench

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// PrintSummary gives each subject's speed on each device, at the largest size that the device ran,
// and its ratio to the first CPU's at that size.
func PrintSummary(w io.Writer, devices []Device, results []Result) {
	cpu := ""
	if at := slices.IndexFunc(devices, func(d Device) bool { return d.Backend == "cpu" }); at >= 0 {
		cpu = devices[at].Label
	}
	type key struct {
		name, device string
		size         int
	}
	var names []string
	speeds, largest := map[key]float64{}, map[key]int{}
	for _, r := range results {
		names = append(names, r.Name)
		if r.Skipped == "" {
			speeds[key{r.Name, r.Device, r.Size}], largest[key{r.Name, r.Device, 0}] = r.MpxPerS, r.Size
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	row := []string{"\nMpx/s"}
	for _, device := range devices {
		row = append(row, device.Label)
	}
	fmt.Fprintln(table, strings.Join(row, "\t"))
	for _, name := range slices.Compact(names) {
		row = []string{name}
		for _, device := range devices {
			size, cell := largest[key{name, device.Label, 0}], "-"
			if speed := speeds[key{name, device.Label, size}]; size > 0 {
				cell = fmt.Sprintf("%.3g at %d", speed, size)
				if base := speeds[key{name, cpu, size}]; base > 0 && device.Label != cpu {
					cell += fmt.Sprintf(", %.3g times the CPU", speed/base)
				}
			}
			row = append(row, cell)
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	table.Flush()
}
