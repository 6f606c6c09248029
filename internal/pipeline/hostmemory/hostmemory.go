// Package hostmemory tells how much memory the process can take without harm to itself or to others.
package hostmemory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
)

// Spare is half of the machine's free memory, and at most three quarters of a cgroup's or
// Slurm's limit, since a driver's own memory counts against those too. It is 0 if that is not known.
func Spare() int64 {
	return min(available()/2, min(cgroupLimit(os.DirFS("/")), slurmLimit(os.Getenv))/4*3)
}

const unlimited = math.MaxInt64

// cgroupLimit is the least that holds for the process's control groups and their ancestors, in either version.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(unlimited)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // Other systems have none.
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, names := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
		if strings.Contains(fields[1], "memory") {
			mount, names = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
		} else if fields[1] != "" {
			continue
		}
		// A container sees its own group at the top, whatever the path says.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			for _, name := range names {
				text, _ := fs.ReadFile(root, path.Join(mount, group, name)) // Absent is no limit, and so is "max".
				if bytes := positive(string(text)); bytes > 0 {
					limit = min(limit, bytes)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// slurmLimit reads what a job asked for, which Slurm gives in MiB, since not every cluster enforces that by a cgroup.
func slurmLimit(getenv func(string) string) int64 {
	number := func(name string) int64 { return min(positive(getenv(name)), 1<<21) }
	processors := number("SLURM_CPUS_PER_TASK")
	if processors == 0 {
		processors = number("SLURM_CPUS_ON_NODE")
	}
	limit := int64(unlimited)
	for _, mebibytes := range []int64{
		number("SLURM_MEM_PER_NODE"),
		number("SLURM_MEM_PER_CPU") * max(processors, 1),
		number("SLURM_MEM_PER_GPU") * max(number("SLURM_GPUS_ON_NODE"), 1),
	} {
		if mebibytes > 0 {
			limit = min(limit, mebibytes<<20)
		}
	}
	return limit
}

// positive is 0 for text that is no such number.
func positive(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(n, 0)
}
