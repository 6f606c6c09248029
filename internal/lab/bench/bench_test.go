package bench

import (
	"context"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
)

var doubling = kernel("doubling", func(m *op.Image) *op.Image { return op.Bank(m, []op.Kernel{{{Weight: 1}, {Weight: 1}}}) })

// wrong is a device that computes nothing, and claims a second for it.
type wrong struct{ compute.Device }

func (wrong) Run(context.Context, *op.Program, []compute.Image, []compute.Image) (compute.Timing, error) {
	return compute.Timing{Compute: time.Second, Transfer: 2 * time.Second}, nil
}

func TestAWrongDeviceIsTimedAndReported(t *testing.T) {
	plan := Plan{
		Subjects: []catalog.Entry{doubling}, Sizes: []int{100, 1 << 20}, Limit: time.Millisecond,
		Devices: []Device{{Label: "broken", PeakGFLOPS: 8e-5, Opened: wrong{reference.Open()}}},
	}
	var results []Result
	err := plan.Run(t.Context(), func(r Result) { results = append(results, r) })
	if err == nil || !strings.Contains(err.Error(), "kernel/doubling on broken differs") {
		t.Errorf("got %v", err)
	}
	if r := results[0]; r.Compute != 1 || r.Transfer != 2 || math.Abs(r.ShareOfPeak-0.5) > 1e-9 || r.Runs < fewestRuns {
		t.Errorf("got %+v", r)
	}
	if results[1].Skipped == "" {
		t.Error("a huge size was not skipped")
	}
}

func TestEveryKernelAgreesWithTheReference(t *testing.T) {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plan := Plan{Devices: []Device{{Label: "cpu", Opened: device}}}
	for _, subject := range Subjects() {
		if strings.HasPrefix(subject.Name, "kernel/") {
			plan.Subjects = append(plan.Subjects, subject)
		}
	}
	if err := plan.Run(t.Context(), nil); err != nil {
		t.Error(err)
	}
}

func TestWorkIsCountedForEachMegapixel(t *testing.T) {
	w, err := count(t.Context(), doubling, 64)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(w.BusBytes/8e6-1) > 0.01 || w.Estimates[Cards[0].Name] <= 0 || w.Estimates[Cards[0].Name] > busBytesPerS/8e6 {
		t.Errorf("got %+v", w)
	}
}

func TestQuantile(t *testing.T) {
	if got := [2]float64{Quantile([]float64{9, 1, 3, 5}, 0.5), Quantile([]float64{2}, 0.75)}; got != [2]float64{4, 2} {
		t.Errorf("got %v", got)
	}
}

func TestTheSummaryComparesAtOneSize(t *testing.T) {
	var text strings.Builder
	PrintSummary(&text, []Device{{Label: "cpu", Info: compute.Info{Backend: "cpu"}}, {Label: "card"}}, []Result{
		{Name: "blur", Device: "cpu", Size: 128, MpxPerS: 2}, {Name: "blur", Device: "cpu", Size: 512, MpxPerS: 4},
		{Name: "blur", Device: "card", Size: 128, MpxPerS: 300}, {Name: "blur", Device: "card", Size: 512, Skipped: "too large"},
	})
	if want := "4 at 512   300 at 128, 150 times the CPU\n"; !strings.HasSuffix(text.String(), want) {
		t.Errorf("got %q, want it to end in %q", text.String(), want)
	}
}

func TestAWholeJobIsTimedFromFileToFile(t *testing.T) {
	device, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	plan := Plan{Subjects: WholeJobs(folder)[:1], Devices: []Device{{Label: "cpu", Opened: device}}, Sizes: []int{32}, Limit: time.Millisecond}
	var got Result
	if err := plan.Run(t.Context(), func(r Result) { got = r }); err != nil {
		t.Fatal(err)
	}
	if made, _ := scenetest.Read(t, filepath.Join(folder, "out.tif")); made.Width != got.Size || got.Size <= 32 || got.Compute <= 0 || got.Error.RMS == 0 {
		t.Errorf("got %+v, and an output %d wide", got, made.Width)
	}
}

// together is a device whose two runs wait for each other, and claim a second each.
type together struct {
	compute.Device
	started *sync.WaitGroup
}

func (d together) Run(context.Context, *op.Program, []compute.Image, []compute.Image) (compute.Timing, error) {
	d.started.Done()
	d.started.Wait()
	time.Sleep(time.Second)
	return compute.Timing{Compute: time.Second}, nil
}

func TestRunsThatOverlapShareTheirTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var started, runs sync.WaitGroup
		started.Add(2)
		m := &meter{Device: together{started: &started}}
		for range 2 {
			runs.Go(func() { _, _ = m.Run(t.Context(), nil, nil, nil) })
		}
		runs.Wait()
		if computing, _ := m.seconds(); computing != 1 {
			t.Errorf("the device computed for %g s", computing)
		}
	})
}
