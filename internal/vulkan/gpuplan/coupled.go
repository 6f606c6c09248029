package gpuplan

import (
	"fmt"

	"github.com/bipole/bipole/internal/op"
)

func (b *builder) coupled(result *buffer, c *op.Coupled) {
	// The larger tile fills the 16 KiB of shared memory that every device has. A third sweep would leave under a quarter of it fresh.
	across, down, perPass := 24, 21, 2
	if b.Invocations < across*down {
		across, down, perPass = 11, 11, 1
	}
	const sweepFlops = 17 * op.CoupledPlanes
	from := b.buffers[c.Start]
	for left := c.Sweeps; left > 0; left -= perPass {
		sweeps, to := min(left, perPass), result
		if left > perPass {
			to = newBuffer(result.Shape)
		}
		rim := 2 * sweeps
		p := pass{
			shader: fmt.Sprint("coupled_", across), invocations: across * down,
			result: to, sources: []*buffer{b.buffers[c.Source], b.buffers[c.Links], from},
			arguments: []int{sweeps, result.Width, result.Height, floatBits(c.Scale), floatBits(c.Orientation), floatBits(c.Factor)},
			groups:    [3]int{op.CeilDiv(result.Width, across-2*rim), op.CeilDiv(result.Height, down-2*rim), 1},
			samples:   3*result.Len() + c.Links.Len(),
		}
		p.onePath(float64(sweeps))
		p.flops = int64(p.allGroups()) * int64(p.invocations*sweeps*sweepFlops)
		b.add(p)
		from = to
	}
}
