// Command hot lists the formulas in which the named models of the catalog spend their time, for gen
// to compile. Any other formula gives the same bits, more slowly, in the interpreter.
package main

import (
	"context"
	"flag"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/internal/lower"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/simd"
)

// Only long programs, and formulas that are a real share of them, are worth the code.
const leastWork, leastShare = 200, 0.003

// More live values than this would not fit in registers.
const mostRegisters = 11

const side = 128

type recorder struct {
	compute.Device
	hot map[string]bool
}

func (r recorder) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	work, total := map[string]float64{}, 0.0 // in instructions for each pixel
	fusible := program.Fusible()
	for _, step := range program.Steps {
		f, ok := step.Op.(*op.Formula)
		if !ok {
			continue
		}
		code := lower.Formula(f, fusible)
		layers := []int{1, f.Layers - 1}
		for i, instructions := range [][]simd.Instruction{code.First, code.Later} {
			cost := float64(layers[i]*len(instructions)*step.Width*step.Height) / (side * side)
			gathers := slices.ContainsFunc(instructions, func(in simd.Instruction) bool { return in.Code == simd.Gather })
			total += cost
			if f.Registers <= mostRegisters && !gathers {
				work[code.Listing(instructions)] += cost
			}
		}
	}
	for listing, cost := range work {
		if total >= leastWork && cost >= leastShare*total {
			r.hot[listing] = true
		}
	}
	return r.Device.Run(ctx, program, inputs, outputs)
}

func main() {
	output := flag.String("o", "", "the file to write")
	flag.Parse()
	device, err := cpu.Open(cpu.Options{Tier: "portable"})
	if err != nil {
		log.Fatal(err)
	}
	r := recorder{device, map[string]bool{}}
	for _, entry := range catalog.Entries() {
		if !slices.Contains(flag.Args(), entry.Name) {
			continue
		}
		if _, err := entry.Prepare(side, side)(context.Background(), r); err != nil {
			log.Fatalf("%s: %v", entry.Name, err)
		}
	}
	if err := os.WriteFile(*output, []byte(strings.Join(slices.Sorted(maps.Keys(r.hot)), "\n")+"\n"), 0o644); err != nil {
		log.Fatal(err)
	}
}
