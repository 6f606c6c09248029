package hostmemory

import (
	"runtime"
	"testing"
	"testing/fstest"
)

func TestTheTightestCgroupBinds(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no cgroups": {nil, unlimited},
		"a parent's limit": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "3000\n",
			"sys/fs/cgroup/other/memory.max": "1\n",
		}, 3000},
		"a container's own": {map[string]string{"proc/self/cgroup": "0::/../hidden\n", "sys/fs/cgroup/memory.high": "2000", "sys/fs/cgroup/memory.max": "5000"}, 2000},
		"version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "4000\n", "sys/fs/cgroup/other/memory.max": "1",
		}, 4000},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
}

func TestSlurmsLimit(t *testing.T) {
	for want, env := range map[int64]map[string]string{
		unlimited:  {"SLURM_MEM_PER_NODE": "0"}, // all of the node
		3000 << 20: {"SLURM_MEM_PER_NODE": "3000"},
		2000 << 20: {"SLURM_MEM_PER_CPU": "500", "SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "32"},
		4000 << 20: {"SLURM_MEM_PER_CPU": "500", "SLURM_CPUS_ON_NODE": "8"},
		5000 << 20: {"SLURM_MEM_PER_GPU": "2500", "SLURM_GPUS_ON_NODE": "2"},
	} {
		if got := slurmLimit(func(name string) string { return env[name] }); got != want {
			t.Errorf("%v gives %d, want %d", env, got, want)
		}
	}
}

func TestSpareMemoryIsKnownAndHeedsALimit(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "4")
	if got := Spare(); got != 3<<20 && runtime.GOOS == "linux" {
		t.Errorf("of 4 MiB it takes %d bytes", got)
	}
}
