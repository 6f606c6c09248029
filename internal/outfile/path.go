package outfile

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

type existsError struct{ path string }

func (e existsError) Error() string { return e.path + " exists: give --overwrite to replace it" }
func (e existsError) Unwrap() error { return fs.ErrExist }

// Check refuses a path that is one of the inputs under any name, or that is not an
// ordinary file. Unless overwrite is set it refuses any file, with an error that wraps fs.ErrExist.
func Check(path string, overwrite bool, inputs ...string) error {
	existing, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // nothing is there to lose, and creating it will give the reason
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(existing, info) {
			return fmt.Errorf("%s is an input, and an input is never overwritten", path)
		}
	}
	switch {
	case !existing.Mode().IsRegular():
		return fmt.Errorf("%s is a folder or a device, not a file", path)
	case !overwrite:
		return existsError{path}
	}
	return nil
}

// IsFolder reports whether an output argument names a folder: it ends in a slash, or is one.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return (err == nil && info.IsDir()) || (path != "" && os.IsPathSeparator(path[len(path)-1]))
}

// RasterExtensions are those that raster.Create writes.
var RasterExtensions = []string{".tif", ".tiff", ".npy", ".png"}

// CheckExtension refuses a path that ends in none of the extensions.
func CheckExtension(path string, extensions ...string) error {
	if slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return nil
	}
	return fmt.Errorf("%s: an output's name must end in one of %s", path, strings.Join(extensions, ", "))
}

// Stem is a file's name without its folder and extension.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// MakeFolder makes the folder that path is to be in.
func MakeFolder(path string) error {
	if err := CheckLocal(path); err != nil {
		return err
	}
	return os.MkdirAll(filepath.Dir(path), 0o777)
}

// SameName reports whether two paths spell one name, whether or not it exists.
func SameName(a, b string) bool {
	a, errA := filepath.Abs(a)
	b, errB := filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}
