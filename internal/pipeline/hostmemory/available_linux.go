package hostmemory

import (
	"os"
	"strings"
)

// available counts the page cache that can be dropped as free.
func available() int64 {
	info, _ := os.ReadFile("/proc/meminfo") // Without it, nothing is known.
	_, rest, _ := strings.Cut(string(info), "MemAvailable:")
	kibibytes, _, _ := strings.Cut(rest, "kB")
	return positive(kibibytes) << 10
}
