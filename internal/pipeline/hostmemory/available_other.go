//go:build !linux && !darwin && !windows

package hostmemory

func available() int64 { return 0 }
