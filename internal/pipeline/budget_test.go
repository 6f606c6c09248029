package pipeline

import (
	"errors"
	"runtime"
	"testing"
)

func TestTheDefaultMemoryGrowsWithThreadsWithinWhatIsSpare(t *testing.T) {
	const GiB = 1 << 30
	for _, c := range []struct {
		threads     int
		spare, want int64
	}{{1, 64 * GiB, GiB}, {4, 64 * GiB, GiB}, {8, 64 * GiB, 2 * GiB}, {32, 64 * GiB, 8 * GiB}, {256, 64 * GiB, 8 * GiB}, {32, 3 * GiB, 3 * GiB}, {32, 0, GiB}} {
		if got := defaultMemory(c.threads, func() int64 { return c.spare }); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}

func TestTheDefaultMemoryOfManyThreadsChoosesNoOtherTiles(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "2000")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(32))
	grown, err := NewEngine(Work{}, Options{})
	base, baseErr := NewEngine(Work{}, Options{Memory: BaseMemory})
	if err = errors.Join(err, baseErr); err != nil {
		t.Fatal(err)
	}
	limits := grown.Limits()
	if limits.Memory != base.Limits().Memory || base.Limits().Extra != 0 || limits.Memory+limits.Extra != NewBudget(DefaultMemory()).Tiles || DefaultMemory() > 1500<<20 {
		t.Errorf("by default the limits are %+v, and in 1 GiB %+v", limits, base.Limits())
	}
}
