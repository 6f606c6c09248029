package product

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/sentinel1"
)

// slice is one of a run's products. Only a mosaic has more than one.
type slice struct {
	*product
	path  string
	radar *sentinel1.Geometry // nil unless it is mapped
	plan  *warp.Plan          // nil in the radar's geometry, or if only the headers are read
	in    *pipeline.Input
}

// blame names a slice in an error. The engine names the job's first.
func (r *run) blame(s *slice, err error) error {
	if s.path == r.Input {
		return err
	}
	return infile.Blame(s.path, err)
}

// openSlices reads the metadata of the job's products, which share memory bytes.
func (r *run) openSlices(ctx context.Context, memory int64) error {
	paths := append([]string{r.Input}, r.Joined...)
	for i, path := range paths {
		options := r.chain.reading()
		options.JoinedAtStart, options.JoinedAtEnd = i > 0, i < len(paths)-1
		s := &slice{path: path, product: &product{quantity: r.chain.Quantity}}
		var err error
		if s.Product, err = sentinel1.Open(ctx, path, options, memory/int64(len(paths))); err != nil {
			return r.blame(s, err)
		}
		r.slices = append(r.slices, s)
		if first := r.slices[0]; !slices.Equal(s.polarisations(), first.polarisations()) {
			return fmt.Errorf("it holds %s, and %s holds %s: choose what they share with --bands",
				strings.Join(first.polarisations(), ", "), path, strings.Join(s.polarisations(), ", "))
		}
	}
	return nil
}

// dropUnplanned closes the slices that lie off the map. Their files still count as read, as they do when only headers are.
func (r *run) dropUnplanned() (err error) {
	var files []string
	r.slices = slices.DeleteFunc(r.slices, func(s *slice) bool {
		if s.plan == nil {
			files, err = append(files, s.Files()...), errors.Join(err, s.Close())
		}
		return s.plan == nil
	})
	r.slices[0].unread = files
	return err
}

// openInput has the part of a slice that is wanted read as a file.
func (r *run) openInput(s *slice) error {
	region := r.Engine.Options.Region
	if s.plan != nil {
		region = s.plan.Needs.Add(s.origin())
	}
	file, err := infile.Over(s.product, s.path, infile.Options{})
	if err != nil {
		return err
	}
	if s.in, err = r.Engine.NewInput(file, region); err != nil {
		return err
	}
	if pipeline.IsPicture(r.Output) {
		s.in.ChooseForPicture()
	}
	return nil
}

// mergeBands folds the report's last bands, which are a later slice's, into the first slice's.
func (r *run) mergeBands(count int) {
	bands := r.Report.Bands
	for i, later := range bands[count:] {
		b := &bands[i]
		found := map[string]string{}
		for _, from := range []map[string]string{b.Found, later.Found} {
			for name, value := range from {
				if known := found[name]; known == "" {
					found[name] = value
				} else if known != value {
					found[name] = known + ", " + value
				}
			}
		}
		b.Found, b.Border = found, b.Border+later.Border
		later.Valid, later.Border, later.Floored = 1, 0, 0 // What is told of those is counted in the output.
		b.AddNotices(unsaid(b.Notices(), later.Notices())...)
	}
	r.Report.Bands = bands[:count]
}

// unsaid is those notices that are not among the said.
func unsaid(said, notices []string) []string {
	return slices.DeleteFunc(slices.Clone(notices), func(notice string) bool { return slices.Contains(said, notice) })
}
