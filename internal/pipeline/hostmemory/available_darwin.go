package hostmemory

import "golang.org/x/sys/unix"

// available is the share of the memory that the system does not count as under pressure.
func available() int64 {
	all, err := unix.SysctlUint64("hw.memsize")
	percent, levelErr := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil || levelErr != nil {
		return 0
	}
	return int64(all) / 100 * int64(percent)
}
