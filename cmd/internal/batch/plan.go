// Package batch finds a batch's inputs, names their outputs, and works through them.
package batch

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/outfile"
)

// Job is one input and where its results go.
type Job struct {
	Input, Output string
	Joined        []string // the slices that follow Input in a mosaic
	Stages        string   // a folder, or empty
	Err           error    // why it cannot be done

	absolute, stem string
}

// Request is what the user asks of a batch.
type Request struct {
	Inputs []string // files, folders, globs and products
	Output string   // a file or a folder
	Stages string   // a folder, or empty
	IQ     bool     // SNAP's q_VV.img is read with i_VV.img, and is no input of its own
	Format string   // the extension of the outputs in a folder, without its dot; tif if it is empty
	// Products makes each Sentinel-1 product one input, in place of the rasters in it.
	Products bool
	// Mosaic makes one job of each run of consecutive slices.
	Mosaic bool
	// LeftOut, if it is set, asks for only the backscatter of a product's folder, and hears of any other files.
	LeftOut func(paths []string)
	// Unwanted, if it is set, picks the inputs to drop from all that were found.
	Unwanted func(inputs []string) []string
	// Behind, if it is set, lists the files that an input is read from, so that no other job replaces them.
	Behind func(input string) []string
}

// Find lists the jobs, sorted by input, and names no outputs. A fault of one input is kept in its job, so that the others are still done.
func (r Request) Find() []Job {
	f := finder{sifts: r.LeftOut != nil, whole: r.Products}
	jobs := f.find(r.Inputs, r.Output, r.Stages)
	if len(f.leftOut) > 0 {
		r.LeftOut(f.leftOut)
	}
	if r.Unwanted != nil {
		jobs = without(jobs, r.Unwanted)
	}
	if r.IQ {
		return withoutQuadrature(jobs)
	}
	return jobs
}

// Plan is Find with the outputs named. The error is one of usage.
func (r Request) Plan() ([]Job, error) {
	jobs := r.Find()
	if r.Mosaic {
		var err error
		if jobs, err = joinSlices(jobs, outfile.IsFolder(r.Output)); err != nil {
			return nil, err
		}
	}
	if outfile.IsFolder(r.Output) {
		nameOutputs(jobs, r.Output, r.Stages, "."+cmp.Or(r.Format, "tif"))
	} else if len(jobs) > 1 {
		return nil, fmt.Errorf("there are %d inputs, so the output must be a folder: end it in /", len(jobs))
	} else if err := outfile.CheckExtension(r.Output, outfile.RasterExtensions...); err != nil {
		return nil, fmt.Errorf("%w, or in / for a folder", err)
	} else if len(jobs) == 1 {
		jobs[0].Output, jobs[0].Stages = r.Output, r.Stages
	}
	protectInputs(jobs, r.Behind)
	return jobs, nil
}

func without(jobs []Job, pick func(inputs []string) []string) []Job {
	var inputs []string
	for _, job := range jobs {
		if job.Err == nil {
			inputs = append(inputs, job.Input)
		}
	}
	unwanted := pick(inputs)
	return slices.DeleteFunc(jobs, func(job Job) bool { return slices.Contains(unwanted, job.Input) })
}

func withoutQuadrature(jobs []Job) []Job {
	partners := map[string]bool{}
	for _, job := range jobs {
		folder, name := filepath.Split(job.absolute)
		if rest, ok := strings.CutPrefix(name, "i_"); ok && strings.EqualFold(filepath.Ext(name), ".img") {
			partners[folder+"q_"+rest] = true
		}
	}
	return slices.DeleteFunc(jobs, func(job Job) bool { return partners[job.absolute] })
}

// nameOutputs gives each input its stem. Inputs that share one keep their folders, from the one that holds them all.
func nameOutputs(jobs []Job, folder, stages, extension string) {
	parents := map[string]string{}
	for _, job := range jobs {
		parent, ok := parents[fold(job.stem)]
		if !ok {
			parent = filepath.Dir(job.absolute)
		}
		parents[fold(job.stem)] = commonFolder(parent, filepath.Dir(job.absolute))
	}
	owners := map[string]*Job{}
	for i := range jobs {
		job := &jobs[i]
		if job.Err != nil {
			continue
		}
		within, err := filepath.Rel(parents[fold(job.stem)], filepath.Dir(job.absolute))
		if err != nil {
			within = "." // on another drive
		}
		job.Output = filepath.Join(folder, within, job.stem+extension)
		if stages != "" {
			job.Stages = stages
			if len(jobs) > 1 {
				job.Stages = filepath.Join(stages, within, job.stem)
			}
		}
		if rival := owners[fold(job.Output)]; rival != nil {
			job.Err, rival.Err = clash(job, rival), clash(rival, job)
		}
		owners[fold(job.Output)] = job
	}
}

func clash(job, rival *Job) error {
	return fmt.Errorf("%s: its output, %s, would also be that of %s: rename one, or run them apart", job.Input, job.Output, rival.Input)
}

// fold makes names equal that the usual file system takes for one.
func fold(name string) string {
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return strings.ToLower(name)
	}
	return name
}

func commonFolder(a, b string) string {
	for ; a != filepath.Dir(a); a = filepath.Dir(a) {
		if within, err := filepath.Rel(a, b); err == nil && filepath.IsLocal(within) {
			break
		}
	}
	return a
}

// protectInputs fails each job whose output, or one of whose stages, could replace any job's input or a file behind it.
func protectInputs(jobs []Job, behind func(input string) []string) {
	resolve := func(path string) string {
		absolute, _ := filepath.Abs(path)              // on failure it is empty,
		resolved, _ := filepath.EvalSymlinks(absolute) // as this is for a file that does not exist
		return fold(resolved)
	}
	inputs, folders := map[string]bool{}, map[string]bool{}
	// A job guards its own files, and what is not there cannot be lost.
	atRisk := len(jobs) > 1 && slices.ContainsFunc(jobs, func(job Job) bool {
		return job.Err == nil && (resolve(job.Output) != "" || job.Stages != "" && resolve(job.Stages) != "")
	})
	for _, job := range jobs {
		paths := append([]string{job.Input}, job.Joined...)
		if atRisk && behind != nil {
			paths = append(paths, behind(job.Input)...)
		}
		for _, path := range paths {
			if input := resolve(path); input != "" {
				inputs[input], folders[filepath.Dir(input)] = true, true
			}
		}
	}
	for i, job := range jobs {
		switch {
		case job.Err != nil:
		case inputs[resolve(job.Output)]:
			jobs[i].Err = fmt.Errorf("%s: its output, %s, is an input, and an input is never overwritten", job.Input, job.Output)
		case len(jobs) > 1 && job.Stages != "" && folders[resolve(job.Stages)]:
			jobs[i].Err = fmt.Errorf("%s: the folder for its stages, %s, holds inputs", job.Input, job.Stages)
		}
	}
}

// Shard is share Index, from 0, of Count. The zero value is everything. A *Shard serves as a command-line flag.
type Shard struct{ Index, Count int }

// Of takes every Count-th job.
func (s Shard) Of(jobs []Job) []Job {
	var share []Job
	for i, job := range jobs {
		if s.Count == 0 || i%s.Count == s.Index {
			share = append(share, job)
		}
	}
	return share
}

// Set reads I/N.
func (s *Shard) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(before))
	count, countErr := strconv.Atoi(strings.TrimSpace(after))
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return errors.New("give I/N, with I from 0 to N-1")
	}
	*s = Shard{index, count}
	return nil
}

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Type names the flag's argument.
func (*Shard) Type() string { return "I/N" }
