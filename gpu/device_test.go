package gpu

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/vulkan/cachefile"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

func TestValidationComplainsOfEachMissingBarrier(t *testing.T) {
	var hazards atomic.Int32
	d := openTrial(t, trial{limits: minimumLimits, complain: func(message string) {
		if !strings.Contains(message, "SYNC-HAZARD") {
			t.Error(message)
		}
		hazards.Add(1)
	}})
	// The program is three blurs. Each size is a plan of its own.
	for missing := 1; missing < 3; missing++ {
		j := newJob(t, 9+missing, 7, 1)
		plan, err := d.plan(j.program)
		if err != nil {
			t.Fatal(err)
		}
		plan.Submissions[0][missing].Barrier = false
		if _, err := j.run(t.Context(), d); err != nil && !errors.Is(err, errWrong) {
			t.Fatal(err)
		}
		if hazards.Swap(0) == 0 {
			t.Errorf("no complaint without barrier %d", missing)
		}
	}
}

func TestAnyCallMayRunOutOfMemory(t *testing.T) {
	var countdown atomic.Int32
	var failed []string
	d := openTrial(t, trial{limits: minimumLimits, fault: func(call string) vk.Result {
		if countdown.Add(-1) != 0 {
			return vk.Success
		}
		failed = append(failed, call)
		return vk.ErrorOutOfDeviceMemory
	}})
	j := newJob(t, 9, 7, 1)
	for n := int32(1); ; n++ {
		countdown.Store(n)
		_, err := j.run(t.Context(), d)
		if countdown.Swap(0) > 0 {
			if err != nil {
				t.Errorf("the device did not recover: %v", err)
			}
			break
		}
		if !errors.Is(err, compute.ErrDeviceFailed) || !strings.Contains(err.Error(), "out of device memory") {
			t.Fatalf("%s failed, and the run gave %v", failed[len(failed)-1], err)
		}
	}
	for _, call := range []string{"vkAllocateMemory", "vkCreateComputePipelines", "vkQueueSubmit", "vkWaitForFences", "vkGetQueryPoolResults"} {
		if !slices.Contains(failed, call) {
			t.Errorf("%s never failed", call)
		}
	}
}

func TestALostDeviceFailsEveryLaterRun(t *testing.T) {
	for _, where := range []string{"vkQueueSubmit", "vkWaitForFences"} {
		var lose atomic.Bool
		d := openTrial(t, trial{fault: func(call string) vk.Result {
			if call == where && lose.Swap(false) {
				return vk.ErrorDeviceLost
			}
			return vk.Success
		}})
		j := newJob(t, 9, 7, 1)
		if _, err := j.run(t.Context(), d); err != nil {
			t.Fatal(err)
		}
		lose.Store(true)
		for range 2 {
			if _, err := j.run(t.Context(), d); !errors.Is(err, compute.ErrDeviceFailed) || !strings.Contains(err.Error(), "lost") {
				t.Errorf("lost in %s, and the run gave %v", where, err)
			}
		}
	}
}

func TestADeviceThatNeverAnswersIsGivenUp(t *testing.T) {
	for _, where := range []string{"vkWaitForFences", "vkCreateComputePipelines"} {
		var stuck atomic.Bool
		d := openTrial(t, trial{fault: func(call string) vk.Result {
			if call != where || !stuck.Load() {
				return vk.Success
			}
			if where == "vkCreateComputePipelines" {
				<-t.Context().Done()
			}
			return vk.Timeout
		}})
		if where == "vkCreateComputePipelines" {
			d.vk.Patience = time.Millisecond
		}
		stuck.Store(true)
		j := newJob(t, 9, 7, 1)
		for range 2 {
			if _, err := j.run(t.Context(), d); !errors.Is(err, compute.ErrDeviceFailed) || !strings.Contains(err.Error(), "in time") {
				t.Errorf("stuck in %s, and the run gave %v", where, err)
			}
			stuck.Store(where != "vkWaitForFences")
		}
		if err := d.Close(); err != nil || d.instance == nil {
			t.Errorf("Close waited for the device, or gave %v", err)
		}
	}
}

// A scene's tiles come in this order: a corner, an edge, the inside.
func TestALaneReservesItsMemoryOnce(t *testing.T) {
	allocations := 0
	d := openTrial(t, trial{limits: minimumLimits, fault: func(call string) vk.Result {
		if call == "vkAllocateMemory" {
			allocations++
		}
		return vk.Success
	}})
	tiles := []job{newJob(t, 32, 32, 1), newJob(t, 48, 32, 2), newJob(t, 48, 48, 3)}
	if _, err := d.Footprint(tiles[2].program); err != nil {
		t.Fatal(err)
	}
	for _, j := range slices.Repeat(tiles, 2) {
		if _, err := j.run(t.Context(), d); err != nil {
			t.Fatal(err)
		}
	}
	if want := 3; allocations != want {
		t.Errorf("%d allocations, want %d: the images, the staging, and the tables", allocations, want)
	}
}

func TestACancelledRunStopsBetweenSubmissions(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	submitted := -1 // until the program is recorded
	d := openTrial(t, trial{
		limits: func(l *gpuplan.Limits) { l.Submission = 1 },
		fault: func(call string) vk.Result {
			if call == "vkQueueSubmit" && submitted >= 0 {
				submitted++
				cancel()
			}
			return vk.Success
		},
	})
	j := newJob(t, 9, 7, 1)
	if _, err := j.run(ctx, d); err != nil {
		t.Fatal(err)
	}
	submitted = 0
	if _, err := j.run(ctx, d); !errors.Is(err, context.Canceled) || errors.Is(err, compute.ErrDeviceFailed) || submitted != 1 {
		t.Errorf("%d submissions, and error %v", submitted, err)
	}
	if _, err := j.run(t.Context(), d); err != nil {
		t.Errorf("the next run: %v", err)
	}
}

func TestAnotherProgramOfOneStructureOnlyTransfersAndSubmits(t *testing.T) {
	var calls []string
	d := openTrial(t, trial{limits: minimumLimits, fault: func(call string) vk.Result {
		calls = append(calls, call)
		return vk.Success
	}})
	large, small := newJob(t, 40, 40, 1), newJob(t, 9, 7, 2)
	for _, j := range []job{large, small, newJob(t, 40, 40, 3)} {
		calls = nil
		if timing, err := j.run(t.Context(), d); err != nil || timing.Compute <= 0 || timing.Transfer <= 0 {
			t.Fatalf("timing %+v, and error %v", timing, err)
		}
	}
	submit := []string{"vkQueueSubmit", "vkWaitForFences", "vkResetFences"}
	transfer := append([]string{"vkResetCommandPool", "vkBeginCommandBuffer", "vkEndCommandBuffer"}, submit...)
	if want := slices.Concat(transfer, submit, []string{"vkGetQueryPoolResults"}, transfer); !slices.Equal(calls, want) {
		t.Errorf("called %v, want %v", calls, want)
	}
}

// There are more programs than are kept, of growing sizes, and the largest need the device to themselves.
func TestConcurrentRunsKeepApart(t *testing.T) {
	d := openTrial(t, trial{limits: minimumLimits})
	d.capacity = 24 << 10
	var jobs []job
	for i := range keptRecordings + 5 {
		jobs = append(jobs, newJob(t, 40, 10+2*i, uint32(i)))
	}
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for i := range jobs {
				if _, err := jobs[(i+worker)%len(jobs)].run(t.Context(), d); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	if _, err := newJob(t, 40, 100, 1).run(t.Context(), d); !errors.Is(err, compute.ErrTooLarge) {
		t.Errorf("a run past the capacity gave %v", err)
	}
}

func TestFootprintAndRefusals(t *testing.T) {
	d := openTrial(t, trial{limits: minimumLimits})
	blur := func(side int) *op.Program {
		input := op.Input(op.Shape{Width: side, Height: side, Planes: 1})
		return op.NewProgram(images{input}, op.Blur(input, 1))
	}
	if bytes, err := d.Footprint(blur(1024)); err != nil || bytes < 8<<20 || bytes > 19<<20 {
		t.Errorf("%d bytes for 4 MiB in and 4 MiB out (error %v)", bytes, err)
	}
	if _, err := d.Footprint(blur(6000)); !errors.Is(err, compute.ErrTooLarge) {
		t.Errorf("an image past the largest binding gave %v", err)
	}
	j := newJob(t, 9, 7, 1)
	if _, err := d.Run(t.Context(), j.program, j.in, []compute.Image{compute.NewImage(2, 2, 1)}); err == nil {
		t.Error("an output of the wrong size was accepted")
	}
	if err := d.Close(); err != nil {
		t.Error(err)
	}
	if _, err := j.run(t.Context(), d); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("a run after Close gave %v", err)
	}
}

func TestThePeakIsMeasured(t *testing.T) {
	var meter gpuplan.PeakMeter = openTrial(t, trial{})
	if flops, err := meter.PeakFlops(t.Context()); err != nil || flops <= 0 {
		t.Errorf("%g a second (error %v)", flops, err)
	}
}

func TestPipelinesAreKeptOnDisk(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, folder)
	}
	t.Setenv("MESA_SHADER_CACHE_DISABLE", "true") // its threads would write to the folder after the test
	start := func() (stored []byte, path string) {
		d := openTrial(t, trial{})
		defer d.Close()
		if _, err := newJob(t, 9, 7, 1).run(t.Context(), d); err != nil {
			t.Error(err)
		}
		return d.pipelines.stored, d.pipelines.path
	}
	if stored, _ := start(); stored != nil {
		t.Error("a cache came from an empty folder")
	}
	stored, path := start()
	if len(stored) == 0 {
		t.Fatal("the second start found no cache")
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	content[len(content)-1]++
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	if stored, _ := start(); stored != nil {
		t.Error("a damaged cache went to the driver")
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 || cachefile.Read(path) == nil {
		t.Errorf("the cache was not replaced cleanly: %v", files)
	}
}
