package gpuplan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/spirv"
)

// uniformBytes is the largest table that every device binds.
const uniformBytes = 16 << 10

// bindAll makes the passes' commands, once their buffers have their places. Equal shaders become one.
func (b *builder) bindAll() ([]Command, error) {
	commands, shaders, errs := make([]Command, len(b.passes)), make([]Shader, len(b.passes)), make([]error, len(b.passes))
	hostimage.InParallel(len(b.passes), func(i int) { commands[i], shaders[i], errs[i] = b.bind(b.passes[i]) })
	numbers := map[string]int{}
	for i, shader := range shaders {
		if _, ok := numbers[shader.Key]; !ok {
			numbers[shader.Key], b.plan.Shaders = len(b.plan.Shaders), append(b.plan.Shaders, shader)
		}
		commands[i].Shader = numbers[shader.Key]
	}
	return commands, cmp.Or(errs...)
}

func (b *builder) bind(p pass) (Command, Shader, error) {
	command := Command{Result: p.result.at, Push: append(words(0, 0, 0), words(p.arguments...)...)}
	for _, source := range p.sources {
		command.Sources = append(command.Sources, source.at)
	}
	shader := Shader{Name: p.shader, Constants: append(words(b.Margin, b.OnlyPath, flag(p.far)), words(p.constants...)...)}
	if p.kernel != nil {
		slots, err := b.bindKernel(&command)
		if err != nil {
			return Command{}, Shader{}, err
		}
		if command.Uniform = p.table.at; command.Uniform.Size > uniformBytes {
			return Command{}, Shader{}, fmt.Errorf("a kernel with %d bytes of weights is %w", command.Uniform.Size, compute.ErrTooLarge)
		}
		shader = kernelShader(p.kernel.Assemble(spirv.Layout{Slots: slots, TableEntries: p.table.at.Size / 16, Arguments: len(command.Push), Precise: b.Precise}))
	}
	shader.Key = fmt.Sprint(shader.Name, shader.Constants)
	return command, shader, nil
}

// bindKernel gives each source's binding. Where they must share, it tells the kernel where each one starts.
func (b *builder) bindKernel(c *Command) (slots []int, err error) {
	bindings, ok := cover(c.Sources, b.Sources())
	if !ok {
		return nil, fmt.Errorf("a formula over %d images is %w: they lie in more blocks than Vulkan binds on it", len(c.Sources), compute.ErrTooLarge)
	}
	starts := make([]int, op.MaxSources)
	for i, source := range c.Sources {
		slots = append(slots, slices.IndexFunc(bindings, source.overlaps))
		starts[i] = (source.Offset - bindings[slots[i]].Offset) / 4
	}
	c.Sources, c.Push = bindings, append(c.Push, words(starts...)...)
	return slots, nil
}

// cover holds disjoint ranges in at most count, joining the nearest neighbours if it must.
func cover(ranges []Range, count int) ([]Range, bool) {
	ranges = slices.Clone(ranges)
	if len(ranges) > count {
		slices.SortFunc(ranges, func(a, b Range) int { return cmp.Or(a.Block-b.Block, a.Offset-b.Offset) })
	}
	for len(ranges) > count {
		nearest := 0
		gap := func(i int) int { return ranges[i].Offset - ranges[i-1].end() }
		for i := 1; i < len(ranges); i++ {
			if ranges[i].Block == ranges[i-1].Block && (nearest == 0 || gap(i) < gap(nearest)) {
				nearest = i
			}
		}
		if nearest == 0 {
			return nil, false
		}
		ranges[nearest-1].Size = ranges[nearest].end() - ranges[nearest-1].Offset
		ranges = slices.Delete(ranges, nearest, nearest+1)
	}
	return ranges, true
}
