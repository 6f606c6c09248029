package gpu

import (
	"context"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

// PeakFlops implements gpuplan.PeakMeter. It doubles the work until a run is long enough to time, and repeats that.
func (d *device) PeakFlops(ctx context.Context) (float64, error) {
	const longEnough, repeats = 20 * time.Millisecond, 8
	best := 0.0
	for groups, timed := 4, 0; timed < repeats; {
		plan, err := gpuplan.Peak(groups, d.limits)
		if err != nil {
			return 0, err
		}
		timing, err := d.execute(ctx, &run{plan: plan, outputs: []compute.Image{{}}})
		if err != nil {
			return 0, err
		}
		if timing.Compute < longEnough && 2*groups <= d.limits.Groups {
			groups *= 2
			continue
		}
		best, timed = max(best, float64(plan.Counts.Flops)/max(timing.Compute, time.Microsecond).Seconds()), timed+1
	}
	return best, nil
}
