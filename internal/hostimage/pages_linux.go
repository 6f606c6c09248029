package hostimage

import (
	"os"
	"syscall"
	"unsafe"
)

// OnHugePages allocates samples that are worked through again and again.
// It spares page faults and TLB misses, which halve the speed of memory in a virtual machine.
func OnHugePages(count int) []float32 {
	const hugePage = 2 << 20
	samples := make([]float32, count)
	if 4*count >= 2*hugePage {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&samples[0])), 4*count)
		skip := -int(uintptr(unsafe.Pointer(&samples[0]))) & (os.Getpagesize() - 1)
		_ = syscall.Madvise(bytes[skip:], syscall.MADV_HUGEPAGE) // only a hint
	}
	return samples
}
