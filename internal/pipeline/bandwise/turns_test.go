package bandwise

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/tile"
)

// hooked calls a function with the height of each tile, which here is that of its scene.
type hooked struct {
	compute.Device
	before func(height int)
}

func (h hooked) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	h.before(inputs[0].Height)
	return h.Device.Run(ctx, program, inputs, outputs)
}

// The first file is held at the end of its commit, and the second on the device, until the third has been surveyed.
func TestThreeFilesOverlapAndOnlyOneIsComputed(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // More threads would have room for several of these files.
	const width, least = 8192, 130
	folder := t.TempDir()
	surveyed, committing, computing := make(chan struct{}), make(chan struct{}), make(chan struct{})
	await := func(event chan struct{}, what string) {
		select {
		case <-event:
		case <-time.After(time.Minute):
			t.Errorf("%s never came", what)
		}
	}
	processor, err := cpu.Open(cpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer processor.Close()
	var secondHolds atomic.Bool
	hold := sync.OnceFunc(func() {
		secondHolds.Store(true)
		close(computing)
		await(surveyed, "the third file's survey")
		time.Sleep(100 * time.Millisecond) // in which the third must not start
		secondHolds.Store(false)
	})
	spec, _ := scenetest.Blur{}.Tiling()
	spec.Estimator = tile.Estimator{Patches: 1000, Run: func(sample tile.Sample) tile.Estimates {
		if lastRows := sample.Patches[len(sample.Patches)-1].Height; lastRows == (least+2)%tile.PatchSize {
			close(surveyed)
		}
		return nil
	}}
	engine, err := NewEngine(hooked{processor, func(height int) {
		if height == least+1 {
			hold()
		} else if secondHolds.Load() {
			t.Errorf("file %d is computed beside the second", height-least+1)
		}
	}}, spec, pipeline.Options{})
	if err != nil {
		t.Fatal(err)
	}

	var files sync.WaitGroup
	for i, started := range []chan struct{}{committing, computing, surveyed} {
		job := pipeline.Job{
			Input:  scenetest.Write(t, filepath.Join(folder, fmt.Sprint(i, ".tif")), scenetest.Speckled(width, least+i, 1)),
			Output: filepath.Join(folder, fmt.Sprint("out", i, ".tif")),
		}
		job.Progress = func(fraction float64) {
			if i == 0 && fraction == 1 {
				close(committing)
				await(surveyed, "the third file's survey")
			}
		}
		files.Go(func() {
			if _, err := engine.Run(t.Context(), job); err != nil {
				t.Error(err)
			}
		})
		await(started, fmt.Sprint("the stage of file ", i+1))
	}
	files.Wait()
}

func TestAsManySmallFilesAsThreadsAreComputedAtOnce(t *testing.T) {
	const threads = 16
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	var arrived atomic.Int32
	together := make(chan struct{})
	spec, _ := scenetest.Blur{}.Tiling()
	engine, err := NewEngine(hooked{reference.Open(), func(int) {
		if arrived.Add(1) == threads {
			close(together)
		}
		select {
		case <-together:
		case <-time.After(10 * time.Second):
			t.Errorf("only %d files reached the device", arrived.Load())
		}
	}}, spec, pipeline.Options{Memory: pipeline.BaseMemory})
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	input := scenetest.Write(t, filepath.Join(folder, "in.tif"), scenetest.Speckled(64, 64, 1))
	var files sync.WaitGroup
	for i := range min(threads, pipeline.FilesUnderWay()) {
		files.Go(func() {
			if _, err := engine.Run(t.Context(), pipeline.Job{Input: input, Output: filepath.Join(folder, fmt.Sprint(i, ".tif"))}); err != nil {
				t.Error(err)
			}
		})
	}
	files.Wait()
}
