package outfile

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// notLocal matches GDAL's virtual file systems, and URLs, which keep one slash when they are cleaned. A single letter is a drive.
var notLocal = regexp.MustCompile(`^/+vsi(stdout|stdin|mem|curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs|zip|gzip|tar|7z|rar|crypt|subfile|sparse|cached)` +
	`(_[a-z]+)?([/?]|$)|^[A-Za-z][A-Za-z0-9+]+:/`)

// CheckLocal refuses a /vsi path or a URL, which would otherwise become a folder of that name.
func CheckLocal(path string) error {
	if notLocal.MatchString(filepath.ToSlash(path)) {
		return fmt.Errorf("cannot write %s: an output is a file on disk, never a /vsi path or a URL; write one, and then copy it", path)
	}
	return nil
}

// CheckFolder refuses a path whose folder could not be made or written to. It changes nothing.
func CheckFolder(path string) error {
	if err := CheckLocal(path); err != nil {
		return err
	}
	for folder := filepath.Dir(path); ; folder = filepath.Dir(folder) {
		status, err := os.Stat(folder)
		switch {
		case err != nil && folder != filepath.Dir(folder):
			continue
		case err == nil && !status.IsDir():
			err = fmt.Errorf("%s is not a folder", folder)
		case err == nil:
			err = mayWriteIn(folder)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, Cause(err))
		}
		return nil
	}
}
