package hostmemory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func available() int64 {
	var status struct { // MEMORYSTATUSEX
		length, _    uint32
		_, available uint64
		_            [5]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	succeeded, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&status)))
	if succeeded == 0 {
		return 0
	}
	return int64(status.available)
}
