package sentinel1

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"time"
)

// MostSlices is how many may be joined, since they share one product's memory.
const MostSlices = 32

// Run is consecutive slices of one pass, in the order of time.
type Run struct {
	Paths []string
	Err   error // why they cannot be joined; it names a product
}

// slice is a product, as far as its header tells.
type slice struct {
	path string
	header
}

func readHeader(name string) (h header, err error) {
	f, err := openFolder(name)
	if err != nil {
		return h, err
	}
	defer f.close()
	annotations := f.match("annotation/*.xml")
	if len(annotations) == 0 {
		return h, errors.New("the product holds no annotation")
	}
	err = f.read(annotations[0], func(d *xml.Decoder) error {
		for {
			token, err := d.Token()
			if err != nil {
				return err
			}
			if start, ok := token.(xml.StartElement); ok && start.Name.Local == "adsHeader" {
				return d.DecodeElement(&h, &start)
			}
		}
	})
	if start, stop := h.times(); err == nil && (start.IsZero() || !stop.After(start)) {
		err = fmt.Errorf("%s: its header lacks sound times", annotations[0])
	}
	return h, cmp.Or(err, checkKind(h.Type))
}

// Runs sorts products into runs. One satellite is in one place at a time, so slices that meet in time are of one pass.
// The number of the orbit would not tell, since it changes at the equator.
func Runs(paths []string) (runs []Run) {
	var all []slice
	for _, path := range paths {
		if h, err := readHeader(path); err != nil {
			runs = append(runs, Run{[]string{path}, fmt.Errorf("%s: %w", path, err)})
		} else {
			all = append(all, slice{path, h})
		}
	}
	slices.SortStableFunc(all, func(a, b slice) int {
		first, _ := a.times()
		second, _ := b.times()
		return cmp.Or(cmp.Compare(a.source(), b.source()), first.Compare(second))
	})
	for i, s := range all {
		if i == 0 || !s.follows(all[i-1]) {
			runs = append(runs, Run{Paths: []string{s.path}})
			continue
		}
		run := &runs[len(runs)-1]
		run.Paths = append(run.Paths, s.path)
		switch {
		case run.Err != nil:
		case s.repeats(all[i-1]):
			run.Err = fmt.Errorf("%s: it holds the same acquisition as %s: leave one out", s.path, all[i-1].path)
		case len(run.Paths) > MostSlices:
			run.Err = fmt.Errorf("%s: its pass has more slices than the limit of %d: join fewer", run.Paths[0], MostSlices)
		}
	}
	return runs
}

// OneRun puts products in order, and refuses them unless they are one run.
func OneRun(paths []string) ([]string, error) {
	runs := Runs(paths)
	for _, run := range runs {
		if run.Err != nil {
			return nil, run.Err
		}
	}
	switch len(runs) {
	case 0:
		return nil, errors.New("there is no product to join")
	case 1:
		return runs[0].Paths, nil
	}
	return nil, fmt.Errorf("%s and %s are not consecutive slices of one pass, and cannot share a map", runs[0].Paths[len(runs[0].Paths)-1], runs[1].Paths[0])
}

func (s slice) follows(earlier slice) bool {
	const widestGap = 50 * time.Millisecond // The next slice starts one line, of a few milliseconds, after the last.
	start, _ := s.times()
	_, end := earlier.times()
	return s.source() == earlier.source() && start.Sub(end) < widestGap
}

// repeats reports whether a slice that follows another is mostly the same lines.
func (s slice) repeats(earlier slice) bool {
	start, stop := s.times()
	first, last := earlier.times()
	return 2*last.Sub(start) > min(stop.Sub(start), last.Sub(first))
}
