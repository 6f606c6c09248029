//go:build !linux

package hostimage

// OnHugePages allocates samples. Only Linux takes advice on the size of their pages.
func OnHugePages(count int) []float32 { return make([]float32, count) }
