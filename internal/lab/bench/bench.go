// Package bench times the hot kernels and the whole models on several devices, for `bipole bench`.
package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
)

// The runs of one measurement. The first to warm up makes the plans, and the second finds the memory that the first left.
const warmUps, fewestRuns, mostRuns = 2, 3, 15

// Device is a device under a short label.
type Device struct {
	Label string `json:"label"`
	compute.Info
	PeakGFLOPS float64        `json:"peak_gflops,omitempty"` // measured; the reference has none
	Opened     compute.Device `json:"-"`
}

// Result is one subject on one device at one size. Times are medians, in seconds.
type Result struct {
	Name    string `json:"name"`
	Device  string `json:"device"`
	Size    int    `json:"size"`              // of the square input's side
	Skipped string `json:"skipped,omitempty"` // why there are no figures

	Runs        int     `json:"runs"`
	Seconds     float64 `json:"seconds"`
	Spread      float64 `json:"spread"` // the interquartile range, as a share of Seconds
	Compute     float64 `json:"compute_seconds"`
	Transfer    float64 `json:"transfer_seconds"`
	MpxPerS     float64 `json:"mpx_per_second"`
	ShareOfPeak float64 `json:"share_of_peak"` // of multiply-adds, during Compute
	// Error is against the reference at the catalog's test size, in shares of the result's range.
	Error catalog.Deviation `json:"error"`
}

// Plan says what to measure.
type Plan struct {
	Subjects []catalog.Entry
	Devices  []Device
	Sizes    []int // rising
	// Limit is the longest run of the reference or of a software driver: larger sizes are skipped. Others get ten times it.
	Limit time.Duration
}

// MeasurePeaks fills in each device's peak.
func (p *Plan) MeasurePeaks(ctx context.Context) error {
	for i, device := range p.Devices {
		if meter, ok := device.Opened.(gpuplan.PeakMeter); ok {
			flops, err := meter.PeakFlops(ctx)
			if err != nil {
				return fmt.Errorf("the peak of %s: %w", device.Label, err)
			}
			p.Devices[i].PeakGFLOPS = flops / 1e9
		}
	}
	return nil
}

// Run passes each result to report. It goes on past a device that disagrees with the reference, and then returns that.
func (p *Plan) Run(ctx context.Context, report func(Result)) error {
	var wrong []error
	for _, subject := range p.Subjects {
		small := func(device compute.Device) ([]compute.Image, time.Duration, error) {
			job := subject.Prepare(catalog.TestWidth, catalog.TestHeight)
			start := time.Now()
			images, err := job(ctx, device)
			return images, time.Since(start), err
		}
		want, elapsed, err := small(reference.Open())
		if err != nil {
			return fmt.Errorf("%s on the reference: %w", subject.Name, err)
		}
		for _, device := range p.Devices {
			base, perPixel := Result{Name: subject.Name, Device: device.Label}, elapsed.Seconds()/(catalog.TestWidth*catalog.TestHeight)
			if device.Backend != "reference" {
				got, _, err := small(device.Opened)
				if err != nil {
					return fmt.Errorf("%s on %s: %w", subject.Name, device.Label, err)
				}
				if base.Error, err = subject.Tolerance.Compare(got, want); err != nil {
					wrong = append(wrong, fmt.Errorf("%s on %s differs from the reference: %w", subject.Name, device.Label, err))
				}
				perPixel = 0 // a first run is mostly preparation, and predicts nothing
			}
			if err := p.series(ctx, subject, device, base, perPixel, report); err != nil {
				return fmt.Errorf("%s on %s: %w", subject.Name, device.Label, err)
			}
		}
	}
	return errors.Join(wrong...)
}

// series measures each size that the last one's seconds for a pixel allow.
func (p *Plan) series(ctx context.Context, subject catalog.Entry, device Device, base Result, perPixel float64, report func(Result)) error {
	limit := p.Limit.Seconds()
	if device.Backend != "reference" && !device.Software {
		limit *= 10
	}
	for _, size := range p.Sizes {
		size = sideOf(subject, size)
		result, pixels := base, float64(size)*float64(size)
		result.Size = size
		if isWholeJob(subject) && device.Software && size > largestOnSoftware {
			result.Skipped = "a software driver would take minutes"
		} else if expected := perPixel * pixels; expected > limit {
			result.Skipped = fmt.Sprintf("one run would take about %.0f s", expected)
		} else if err := p.measure(ctx, subject.Prepare(size, size), device, &result); errors.Is(err, compute.ErrTooLarge) {
			result.Skipped = compute.ErrTooLarge.Error()
		} else if err != nil {
			return err
		} else {
			perPixel, result.MpxPerS = result.Seconds/pixels, pixels/1e6/result.Seconds
		}
		report(result)
	}
	return nil
}

func (p *Plan) measure(ctx context.Context, job catalog.Job, device Device, result *Result) error {
	var wall, computing, moving []float64
	var used *meter
	for spent := time.Duration(0); len(wall) < warmUps+fewestRuns || (len(wall) < warmUps+mostRuns && spent < p.Limit/4); {
		used = &meter{Device: device.Opened}
		runtime.GC() // Otherwise the device that is timed first grows the heap, and pays for its new pages.
		start := time.Now()
		if _, err := job(ctx, used); err != nil {
			return err
		}
		elapsed := max(time.Since(start), time.Nanosecond)
		if len(wall) >= warmUps {
			spent += elapsed
		}
		wall = append(wall, elapsed.Seconds())
		inCompute, inTransfer := used.seconds()
		computing, moving = append(computing, inCompute), append(moving, inTransfer)
	}
	wall, computing, moving = wall[warmUps:], computing[warmUps:], moving[warmUps:]
	result.Runs, result.Seconds = len(wall), Quantile(wall, 0.5)
	result.Spread = (Quantile(wall, 0.75) - Quantile(wall, 0.25)) / result.Seconds
	result.Compute, result.Transfer = Quantile(computing, 0.5), Quantile(moving, 0.5)
	if device.PeakGFLOPS > 0 && result.Compute > 0 {
		result.ShareOfPeak = 2 * used.multiplyAdds() / result.Compute / (1e9 * device.PeakGFLOPS)
	}
	return nil
}

// Quantile interpolates between the sorted values.
func Quantile(values []float64, q float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	at := q * float64(len(sorted)-1)
	below := int(at)
	return sorted[below] + (at-float64(below))*(sorted[min(below+1, len(sorted)-1)]-sorted[below])
}
