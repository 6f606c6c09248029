// Report compiles the models' pipelines with AMD's shader compiler, for a card that need not be there, and
// prints their registers, waves and instructions. It fails if any spills. It needs Mesa's RADV driver.
//
//	go run ./shaders/report -family navi21 -only enhance -passes
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/bipole/bipole/internal/lab/bench"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

type options struct {
	family, only, listings string
	size                   int
	passes                 bool
}

func main() {
	var o options
	flag.StringVar(&o.family, "family", "navi21", "the chip, by Mesa's name: navi21 is an RX 6800, polaris10 an RX 580")
	flag.StringVar(&o.only, "only", "", "models to compile, with commas between (default: all)")
	flag.StringVar(&o.listings, "listings", "", "write each pipeline's instructions into this `folder`")
	flag.IntVar(&o.size, "size", bench.CountedSize, "the side of the input")
	flag.BoolVar(&o.passes, "passes", false, "give a row to each pass")
	flag.Parse()
	if err := run(context.Background(), o, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "report:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options, w io.Writer) error {
	entries := slices.DeleteFunc(catalog.Entries(), func(e catalog.Entry) bool {
		return o.only != "" && !slices.Contains(strings.Split(o.only, ","), e.Name)
	})
	if len(entries) == 0 {
		return fmt.Errorf("no model is named %q", o.only)
	}
	c, err := openCompiler(o.family, o.listings)
	if err != nil {
		return err
	}
	defer c.close()

	fmt.Fprintf(w, "%s, %dx%d. Instructions and bytes are for each pixel. Nothing was run.\n", o.family, o.size, o.size)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tpasses\tregisters\tscalar\tshared KiB\twaves\tspills\tvector instructions\tfloat\tmemory bytes\t")
	var spills []error
	for _, entry := range entries {
		subjects := []subject{{entry.Name, entry.Prepare(o.size, o.size), false}}
		if entry.Scene != nil {
			subjects = append(subjects, subject{entry.Name + ", scene", entry.Scene(op.RoundUp(o.size, tile.Align)), true})
		}
		for _, s := range subjects {
			spilling, err := s.report(ctx, c, o, table)
			if err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			spills = append(spills, spilling...)
		}
	}
	return errors.Join(append(spills, table.Flush())...)
}

// subject is a row of the report: a model on a whole image, or on a scene's tiles with their edges and no-data.
type subject struct {
	name  string
	job   catalog.Job
	tiled bool
}

// report prints a subject's rows, and returns an error for each pass that spills.
func (s subject) report(ctx context.Context, c *compiler, o options, table io.Writer) (spills []error, err error) {
	programs, err := bench.Programs(ctx, s.job)
	if err != nil {
		return nil, err
	}
	pixels := o.size * o.size
	if s.tiled {
		pixels = 0
		for _, program := range programs {
			pixels += program.Outputs[0].Len()
		}
	}
	var total figures
	for _, program := range programs {
		passes, err := measure(c, program)
		if err != nil {
			return nil, err
		}
		for _, p := range passes {
			total.add(p)
			if o.passes {
				p.print(table, pixels)
			}
			if p.spills > 0 {
				spills = append(spills, fmt.Errorf("%s: %s spills", s.name, p.name))
			}
		}
	}
	total.name = s.name
	total.print(table, pixels)
	return spills, nil
}

// figures describe a pass, or the worst and the sums of several.
type figures struct {
	name   string
	passes int
	resources
	instructions
	memoryBytes int64
}

func (f *figures) add(g figures) {
	if f.passes == 0 {
		f.waves = g.waves
	}
	f.resources = resources{max(f.vector, g.vector), max(f.scalar, g.scalar), max(f.shared, g.shared), min(f.waves, g.waves), f.spills + g.spills}
	f.passes, f.all, f.float, f.memoryBytes = f.passes+g.passes, f.all+g.all, f.float+g.float, f.memoryBytes+g.memoryBytes
}

func (f figures) print(w io.Writer, pixels int) {
	fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d\t%d\t%.0f\t%.0f%%\t%.0f\t\n", f.name, f.passes, f.vector, f.scalar, op.CeilDiv(int(f.shared), 1024), f.waves, f.spills,
		f.all/float64(pixels), 100*f.float/max(f.all, 1), float64(f.memoryBytes)/float64(pixels))
}

// measure takes the resources from the real pipelines, and the instructions from each path compiled by itself.
func measure(c *compiler, program *op.Program) (passes []figures, err error) {
	for only := range 3 {
		limits := gpuplan.Discrete
		limits.OnlyPath = only
		plan, err := gpuplan.New(program, limits)
		if err != nil {
			return nil, err
		}
		for i, pass := range plan.Passes {
			if only > 0 && pass.Paths[only-1].Groups == 0 {
				continue
			}
			shader := plan.Shaders[pass.Shader]
			made, err := c.compile(shader)
			if err != nil {
				return nil, err
			}
			if only == 0 {
				passes = append(passes, figures{name: fmt.Sprint(shader.Name, " ", pass.Makes), passes: 1, resources: made.resources, memoryBytes: pass.MemoryBytes})
				continue
			}
			path := pass.Paths[only-1]
			each, err := made.listing.count(path.Rounds)
			if err != nil { // another compiler may shape loops otherwise, and its spills still matter
				fmt.Fprintf(os.Stderr, "%s is not counted: %v\n", shader.Key, err)
				each = instructions{math.NaN(), math.NaN()}
			}
			lanes := float64(path.Groups * op.RoundUp(pass.Invocations, made.lanes))
			passes[i].all, passes[i].float = passes[i].all+lanes*each.all, passes[i].float+lanes*each.float
		}
	}
	return passes, nil
}
