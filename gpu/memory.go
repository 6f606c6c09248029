package gpu

import (
	"cmp"
	"errors"
	"math/bits"

	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

const (
	deviceLocal = vk.MemoryPropertyDeviceLocalBit
	mappable    = vk.MemoryPropertyHostVisibleBit | vk.MemoryPropertyHostCoherentBit
	hostCached  = vk.MemoryPropertyHostCachedBit
)

// memoryUse is what a block asks of its memory type.
type memoryUse struct{ needs, prefers, avoids uint32 }

var (
	// privateMemory keeps clear of a discrete card's small host-visible window.
	privateMemory = memoryUse{prefers: deviceLocal, avoids: mappable}
	// stagingMemory is cached if it can be, because the host reads other memory very slowly.
	stagingMemory = memoryUse{needs: mappable, prefers: hostCached, avoids: deviceLocal}
	// unifiedMemory serves both the device and the host at full speed.
	unifiedMemory = memoryUse{needs: deviceLocal | mappable | hostCached}
)

// memoryType picks among the types whose bits are set in allowed, or is −1.
func memoryType(memory *vk.PhysicalDeviceMemoryProperties, allowed uint32, use memoryUse) int {
	const ordinary = deviceLocal | mappable | hostCached // others are protected, lazily allocated or uncached on the device
	best := -1
	flags := func(i int) uint32 { return memory.MemoryTypes[i].PropertyFlags }
	for i := range int(memory.MemoryTypeCount) {
		if allowed>>i&1 == 0 || flags(i)&use.needs != use.needs || flags(i)&^ordinary != 0 {
			continue
		}
		if best < 0 || cmp.Or(
			bits.OnesCount32(flags(i)&use.prefers)-bits.OnesCount32(flags(best)&use.prefers),
			bits.OnesCount32(flags(best)&use.avoids)-bits.OnesCount32(flags(i)&use.avoids),
		) > 0 {
			best = i
		}
	}
	return best
}

// sharesHostMemory reports whether the device's memory is the machine's own.
func sharesHostMemory(p *vk.PhysicalDevice) bool {
	return p.DeviceType == vk.PhysicalDeviceTypeIntegratedGpu || p.DeviceType == vk.PhysicalDeviceTypeCpu
}

func needsStaging(p *vk.PhysicalDevice) bool {
	return !sharesHostMemory(p) || memoryType(&p.Memory, ^uint32(0), unifiedMemory) < 0
}

// heapFor is the size of the heap that serves a use.
func heapFor(memory *vk.PhysicalDeviceMemoryProperties, use memoryUse) int64 {
	return int64(memory.MemoryHeaps[memory.MemoryTypes[max(0, memoryType(memory, ^uint32(0), use))].HeapIndex].Size)
}

func largestHeap(memory *vk.PhysicalDeviceMemoryProperties) (size int64) {
	for _, heap := range memory.MemoryHeaps[:memory.MemoryHeapCount] {
		if heap.Flags&vk.MemoryHeapDeviceLocalBit != 0 {
			size = max(size, int64(heap.Size))
		}
	}
	return size
}

// block is one allocation, with one buffer over all of it. The zero block is none.
type block struct {
	buffer  vk.Buffer
	memory  vk.DeviceMemory
	size    int
	samples []float32 // if it is mapped
}

func (d *device) newBlock(size int, use memoryUse) (b block, err error) {
	const usage = vk.BufferUsageTransferSrcBit | vk.BufferUsageTransferDstBit | vk.BufferUsageUniformBufferBit | vk.BufferUsageStorageBufferBit
	defer func() {
		if err != nil {
			d.free(&b)
		}
	}()
	var needs vk.MemoryRequirements
	if b.buffer, needs, err = d.vk.NewBuffer(size, usage); err != nil {
		return b, err
	}
	kind := memoryType(&d.physical.Memory, needs.MemoryTypeBits, use)
	if kind < 0 {
		return b, errors.New("no memory type suits a storage buffer")
	}
	if b.memory, err = d.vk.Allocate(needs.Size, kind); err != nil {
		return b, err
	}
	if err = d.vk.Bind(b.buffer, b.memory); err == nil && use.needs&mappable != 0 {
		b.samples, err = d.vk.Map(b.memory, size)
	}
	b.size = size
	return b, err
}

func (d *device) free(b *block) {
	d.vk.Destroy(b.buffer, b.memory)
	*b = block{}
}

// blocks are some memory in each space, which only grows.
type blocks [gpuplan.Spaces][]block

// reserve makes the blocks of some spaces large enough for a plan. It calls before ahead of freeing one.
func (d *device) reserve(own *blocks, plan *gpuplan.Plan, before func(), spaces ...gpuplan.Space) (err error) {
	for _, space := range spaces {
		for i, size := range plan.Blocks[space] {
			if i == len(own[space]) {
				own[space] = append(own[space], block{})
			}
			if b := &own[space][i]; b.size < size {
				before()
				d.free(b)
				if *b, err = d.newBlock(d.roomFor(space, i, size), d.useOf(space)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// roomFor is the size for a new block that must hold some bytes. A scene starts at a corner, with its smallest
// tile, so the block also suits the program whose Footprint was asked last: the scene's largest.
func (d *device) roomFor(space gpuplan.Space, block, bytes int) int {
	if largest := d.announced.Load(); largest != nil && block < len(largest.Blocks[space]) {
		// A smaller tile may pack less well.
		return max(bytes, min(withSlack(largest.Blocks[space][block]), d.limits.BindingBytes))
	}
	return bytes
}

func withSlack(bytes int) int { return bytes + bytes/8&^255 }

func (d *device) freeAll(own *blocks) {
	if d.hung.Load() {
		return
	}
	for _, inSpace := range own {
		for i := range inSpace {
			d.free(&inSpace[i])
		}
	}
	*own = blocks{}
}

// mapped is the host's view of a range.
func (b *blocks) mapped(at gpuplan.Range) []float32 {
	if at.Size == 0 {
		return nil
	}
	return b[at.Space][at.Block].samples[at.Offset/4 : (at.Offset+at.Size)/4]
}
