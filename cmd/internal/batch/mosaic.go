package batch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/sentinel1"
)

// joinSlices makes one job of each run of slices, named after its first. Unless several are allowed, the products must be one run.
func joinSlices(jobs []Job, several bool) (joined []Job, err error) {
	var paths []string
	byPath := map[string]Job{}
	for _, job := range jobs {
		if job.Err != nil {
			joined = append(joined, job)
		} else {
			paths, byPath[job.Input] = append(paths, job.Input), job
		}
	}
	for _, run := range sentinel1.Runs(paths) {
		job := byPath[run.Paths[0]]
		job.Joined, job.stem, job.Err = run.Paths[1:], job.stem+"_mosaic", run.Err
		joined = append(joined, job)
	}
	slices.SortFunc(joined, func(a, b Job) int { return strings.Compare(a.absolute, b.absolute) })
	if several || len(joined) < 2 {
		return joined, nil
	}
	// A map without one of its slices would pass for whole.
	if failed := slices.IndexFunc(joined, func(job Job) bool { return job.Err != nil }); failed >= 0 {
		return joined[failed : failed+1], nil
	}
	return nil, fmt.Errorf("%s and %s are not in one run of consecutive slices, and cannot share a map: end the output in / for a map of each run",
		joined[0].Input, joined[1].Input)
}
