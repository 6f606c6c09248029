package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/raster"
)

// snapGrids is the folder in which SNAP keeps latitudes and angles, in the format of its bands.
const snapGrids = "tie_point_grids"

// finder expands arguments into inputs.
type finder struct {
	ours    []os.FileInfo  // folders that outputs go to, which a rerun must not take for inputs
	folders map[string]int // how many inputs each has given, by its path without links, so that none is searched twice
	sifts   bool           // takes only the backscatter of a product
	whole   bool           // takes Sentinel-1 products, each as one input, and no other raster that it comes upon
	leftOut []string
	seen    map[string]bool
	jobs    []Job
}

// Find lists the rasters that files, folders, globs and products hold, sorted and each
// once. An argument that gives none becomes a job that has already failed.
func Find(arguments []string, outputFolders ...string) []Job {
	return new(finder).find(arguments, outputFolders...)
}

func (f *finder) find(arguments []string, outputFolders ...string) []Job {
	f.seen, f.folders = map[string]bool{}, map[string]int{}
	for _, folder := range outputFolders {
		if info, err := os.Stat(folder); err == nil && info.IsDir() {
			f.ours = append(f.ours, info)
		}
	}
	for _, argument := range arguments {
		if found := f.argument(argument); found == 0 && f.whole {
			f.add(argument, "", errors.New("no Sentinel-1 product found there"))
		} else if found == 0 {
			f.add(argument, "", errors.New("no raster found there"))
		}
	}
	tellQueriesApart(f.jobs)
	slices.SortFunc(f.jobs, func(a, b Job) int { return strings.Compare(a.absolute, b.absolute) })
	f.leftOut = slices.DeleteFunc(f.leftOut, func(path string) bool {
		absolute, _ := filepath.Abs(path) // If this fails, the path was not taken either.
		return f.seen[absolute]
	})
	slices.Sort(f.leftOut)
	f.leftOut = slices.Compact(f.leftOut)
	return f.jobs
}

// tellQueriesApart adds the digest of its query to the stem of each URL that would share its output with another.
func tellQueriesApart(jobs []Job) {
	output := func(job Job) string { return filepath.Join(filepath.Dir(job.absolute), fold(job.stem)) }
	sharing := map[string]int{}
	for _, job := range jobs {
		sharing[output(job)]++
	}
	for i, job := range jobs {
		if digest := gdalname.QueryDigest(job.Input); digest != "" && sharing[output(job)] > 1 {
			jobs[i].stem += "_" + digest
		}
	}
}

// add, and the methods that call it, return how many inputs they came upon, new or not.
func (f *finder) add(path, stem string, err error) int {
	public := gdalname.Public(path) // Its folders may become an output's.
	absolute, absErr := filepath.Abs(public)
	if !f.seen[absolute] {
		f.seen[absolute] = true
		if err = errors.Join(err, absErr); err != nil && !strings.HasPrefix(err.Error(), public+":") {
			err = fmt.Errorf("%s: %w", public, err)
		}
		f.jobs = append(f.jobs, Job{Input: path, absolute: absolute, stem: stem, Err: err})
	}
	return 1
}

func (f *finder) argument(argument string) (found int) {
	if gdalname.Is(argument) {
		return f.add(argument, gdalname.Stem(argument), nil)
	}
	if _, err := os.Lstat(argument); err == nil || !strings.ContainsAny(argument, "*?[") {
		return f.path(argument)
	}
	matches, err := filepath.Glob(argument)
	if err != nil {
		return f.add(argument, "", err)
	}
	extension := filepath.Ext(argument)
	namesType := extension != "" && !strings.ContainsAny(extension, "*?[")
	namesFolder := !strings.ContainsAny(filepath.Dir(argument), "*?[")
	for _, match := range matches {
		switch {
		case !namesFolder && f.isOurs(filepath.Dir(match)):
		case namesType && !strings.HasPrefix(filepath.Base(match), "."):
			found += f.path(match)
		default:
			found += f.entry(match)
		}
	}
	return found
}

// path takes what the user named, whatever its name.
func (f *finder) path(path string) (found int) {
	info, err := os.Stat(path)
	switch {
	case err == nil && f.whole && (sentinel1.IsProduct(path) || !info.IsDir()):
		return f.add(sentinel1.Root(path), sentinel1.Stem(path), nil)
	case err == nil && raster.IsProduct(path):
		members, err := raster.Members(path)
		if err != nil {
			return f.add(path, "", err)
		}
		paths := make([]string, len(members))
		for i, member := range members {
			paths[i] = member.Path
		}
		for _, path := range f.sift(paths) {
			found += f.add(path, outfile.Stem(path), nil)
		}
		return found
	case err == nil && info.IsDir():
		return f.folder(path)
	}
	if errors.Is(err, fs.ErrNotExist) && !strings.Contains(strings.ToLower(filepath.ToSlash(path)), ".zip/") {
		return f.add(path, "", absentInput{})
	}
	return f.add(path, outfile.Stem(path), nil) // a path through a zip cannot be seen until it is opened
}

// entry takes what was come upon, if it looks like an input.
func (f *finder) entry(path string) int {
	if f.isRaster(path) || f.holdsRasters(path) {
		return f.path(path)
	}
	return 0
}

func (f *finder) holdsRasters(path string) bool {
	name := filepath.Base(path)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return !strings.HasPrefix(name, ".") && name != snapGrids && !among(f.ours, info)
	}
	return !strings.HasPrefix(name, ".") && (f.whole && sentinel1.IsProduct(path) || !f.whole && raster.IsProduct(path))
}

func (f *finder) isRaster(path string) bool {
	info, err := os.Stat(path)
	return !f.whole && (err != nil || !info.IsDir()) && raster.LooksLikeRaster(path)
}

func (f *finder) folder(path string) (found int) {
	absolute, _ := filepath.Abs(path) // On failure it is empty, which the next call refuses.
	resolved, err := filepath.EvalSymlinks(absolute)
	if found, searched := f.folders[resolved]; searched {
		return found
	}
	entries, listErr := os.ReadDir(path)
	if err = cmp.Or(listErr, err); err != nil {
		return f.add(path, "", err)
	}
	f.folders[resolved] = 0
	var rasters []string
	for _, entry := range entries {
		if inner := filepath.Join(path, entry.Name()); f.holdsRasters(inner) {
			found += f.path(inner)
		} else if f.isRaster(inner) {
			rasters = append(rasters, inner)
		}
	}
	for _, inner := range f.sift(rasters) {
		found += f.path(inner)
	}
	f.folders[resolved] = found
	return found
}

// sift drops the companions among the files of a folder or a zip, if only backscatter is wanted.
func (f *finder) sift(paths []string) []string {
	if !f.sifts {
		return paths
	}
	dropped := companions(paths)
	return slices.DeleteFunc(paths, func(path string) bool {
		if dropped[path] {
			f.leftOut = append(f.leftOut, path)
		}
		return dropped[path]
	})
}

func (f *finder) isOurs(folder string) bool {
	info, err := os.Stat(folder)
	return err == nil && among(f.ours, info)
}

func among(folders []os.FileInfo, folder os.FileInfo) bool {
	return slices.ContainsFunc(folders, func(other os.FileInfo) bool { return os.SameFile(other, folder) })
}
