package bench

import (
	"context"
	"sync"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
)

// meter notes what a job asks of a device.
type meter struct {
	compute.Device
	mutex    sync.Mutex
	timing   compute.Timing
	programs []*op.Program

	running int
	since   time.Time     // when the device was last idle
	busy    time.Duration // with any run
	inRuns  time.Duration // added up
}

// TileSide implements tile.TileSizer, so that a card has the tiles that it would without the meter.
func (m *meter) TileSide() int { return tile.SideFor(m.Device) }

func (m *meter) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	m.mutex.Lock()
	start := time.Now()
	m.running++
	if m.running == 1 {
		m.since = start
	}
	m.mutex.Unlock()

	timing, err := m.Device.Run(ctx, program, inputs, outputs)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	end := time.Now()
	m.running--
	if m.running == 0 {
		m.busy += end.Sub(m.since)
	}
	m.inRuns += end.Sub(start)
	m.timing.Compute += timing.Compute
	m.timing.Transfer += timing.Transfer
	m.programs = append(m.programs, program)
	return timing, err
}

// seconds are those that the device computed and transferred. Runs that overlap share the time that they have in common.
func (m *meter) seconds() (computing, transferring float64) {
	share := 1.0
	if m.inRuns > m.busy {
		share = m.busy.Seconds() / m.inRuns.Seconds()
	}
	return share * m.timing.Compute.Seconds(), share * m.timing.Transfer.Seconds()
}

// multiplyAdds counts the filter taps and diffusion terms that the programs define.
// Pointwise arithmetic, padding and repeated rims are left out, so a share of peak errs low.
func (m *meter) multiplyAdds() float64 {
	total := 0.0
	for _, program := range m.programs {
		for _, step := range program.Steps {
			total += multiplyAddsOf(step)
		}
	}
	return total
}

func multiplyAddsOf(step *op.Image) float64 {
	switch o := step.Op.(type) {
	case *op.Filter:
		taps := 0
		for _, kernel := range o.Kernels {
			taps += len(kernel)
		}
		return float64(taps) * float64(step.Width*step.Height)
	case *op.Dense:
		weights := 0
		for _, term := range o.Terms {
			weights += len(term.Weights)
		}
		return float64(weights) * float64(step.Width*step.Height)
	case *op.Separable:
		between := step.Planes * min(step.Width*o.Source.Height, o.Source.Width*step.Height)
		return float64(between*len(o.X.Phases[0])) + float64(step.Len()*len(o.Y.Phases[0]))
	case *op.Diffusion:
		if o.Relax != nil {
			return 5 * float64(step.Len()) * float64(o.Steps) / 2
		}
		return 4 * float64(step.Len()) * float64(o.Steps)
	case *op.Coupled:
		return 9 * float64(step.Len()) * float64(o.Sweeps)
	}
	return 0
}
