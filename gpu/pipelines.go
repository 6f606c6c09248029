package gpu

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/bipole/bipole/internal/vulkan/cachefile"
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
	_ "github.com/bipole/bipole/shaders" // fills gpuplan.ShaderFiles
)

// pipelines compiles each shader once for the life of a device.
type pipelines struct {
	vk     *vk.Device
	layout vk.Layout // as in common.glsl
	cache  vk.PipelineCache
	path   string // of the cache on disk
	stored []byte // what that held
	giveUp func() // on the device

	compilers *semaphore.Weighted
	lock      sync.Mutex
	known     map[string]*pipeline
}

// pipeline is one shader's. Its handle is 0 until it is compiled.
type pipeline struct {
	compiling sync.Mutex
	handle    atomic.Uintptr
}

func newPipelines(device *vk.Device, sources int, path string, giveUp func()) (*pipelines, error) {
	types := append([]uint32{vk.DescriptorTypeUniformBuffer}, slices.Repeat([]uint32{vk.DescriptorTypeStorageBuffer}, 1+sources)...)
	layout, err := device.NewLayout(types, gpuplan.PushBytes)
	if err != nil {
		return nil, err
	}
	p := &pipelines{
		vk: device, layout: layout, path: path, stored: cachefile.Read(path), giveUp: giveUp,
		compilers: semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0))), known: map[string]*pipeline{},
	}
	if p.cache, err = device.NewPipelineCache(p.stored); err != nil {
		p.destroy()
		return nil, err
	}
	return p, nil
}

// get returns the pipelines of distinct shaders. It compiles the new ones side by side, and holds up only the runs that need them.
func (p *pipelines) get(ctx context.Context, wanted []gpuplan.Shader) ([]vk.Pipeline, error) {
	found, entries := make([]vk.Pipeline, len(wanted)), p.entriesOf(wanted)
	group, ctx := errgroup.WithContext(ctx)
	for i, entry := range entries {
		if found[i] = vk.Pipeline(entry.handle.Load()); found[i] == 0 {
			group.Go(func() (err error) {
				found[i], err = p.compileOnce(ctx, wanted[i], entry)
				return err
			})
		}
	}
	return found, group.Wait()
}

func (p *pipelines) entriesOf(shaders []gpuplan.Shader) []*pipeline {
	p.lock.Lock()
	defer p.lock.Unlock()
	entries := make([]*pipeline, len(shaders))
	for i, shader := range shaders {
		if p.known[shader.Key] == nil {
			p.known[shader.Key] = &pipeline{}
		}
		entries[i] = p.known[shader.Key]
	}
	return entries
}

// compileOnce keeps no failure, since one may pass.
func (p *pipelines) compileOnce(ctx context.Context, shader gpuplan.Shader, entry *pipeline) (vk.Pipeline, error) {
	entry.compiling.Lock()
	defer entry.compiling.Unlock()
	if handle := entry.handle.Load(); handle != 0 {
		return vk.Pipeline(handle), nil
	}
	if err := p.compilers.Acquire(ctx, 1); err != nil {
		return 0, err
	}
	defer p.compilers.Release(1)
	handle, err := p.compileInTime(shader)
	entry.handle.Store(uintptr(handle))
	return handle, err
}

// compileInTime leaves a compiler that does not finish to itself. Like vk.Device.Await, it counts short waits.
func (p *pipelines) compileInTime(shader gpuplan.Shader) (vk.Pipeline, error) {
	var pipeline vk.Pipeline
	done := make(chan error, 1)
	go func() {
		var err error
		pipeline, err = p.compile(shader)
		done <- err
	}()
	for range 100 {
		select {
		case err := <-done:
			return pipeline, err
		case <-time.After(p.vk.Patience / 100):
		}
	}
	p.giveUp()
	return 0, fmt.Errorf("the driver did not compile the shader %s in time, so %w", shader.Name, errHung)
}

func (p *pipelines) compile(shader gpuplan.Shader) (vk.Pipeline, error) {
	code, err := shader.Code()
	if err != nil {
		return 0, err
	}
	pipeline, err := p.vk.NewPipeline(p.cache, p.layout, code, shader.Constants)
	if err != nil {
		return 0, fmt.Errorf("shader %s: %w", shader.Name, err)
	}
	return pipeline, nil
}

// save keeps the driver's compiled shaders for the next process. If it cannot, that one only starts more slowly.
func (p *pipelines) save() {
	if data, err := p.vk.PipelineCacheData(p.cache); err == nil && len(p.known) > 0 && !slices.Equal(data, p.stored) {
		_ = cachefile.Write(p.path, data)
	}
}

func (p *pipelines) destroy() {
	for _, entry := range p.known {
		p.vk.Destroy(vk.Pipeline(entry.handle.Load()))
	}
	p.vk.Destroy(p.cache, p.layout.Pipeline, p.layout.Set)
}
