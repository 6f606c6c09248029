package record

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
)

func nameOf(path string) string {
	if gdalname.Is(path) {
		if file, ok := gdalname.File(path); ok {
			path = strings.Replace(path, file, filepath.Base(file), 1)
		}
		return strings.ToValidUTF8(gdalname.Public(path), "?")
	}
	return strings.ToValidUTF8(filepath.Base(path), "?")
}

// describeFile gives a file's name, followed by what sum says of it if it can be read.
func describeFile(path string, sum func(*os.File, os.FileInfo) string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nameOf(path) // a member of a zip, or a layer
	}
	file, err := os.Open(path)
	if err != nil {
		return nameOf(path)
	}
	defer file.Close()
	return fmt.Sprintf("%s (%d bytes, %s)", nameOf(path), info.Size(), sum(file, info))
}

// Fingerprint tells inputs apart by their name, their size and a sample of their bytes. Moving a file does not change it.
func Fingerprint(path string) string {
	return describeFile(path, func(file *os.File, info os.FileInfo) string {
		sample := make([]byte, 1<<16)
		n, _ := file.ReadAt(sample, info.Size()/2) // a short read is the file's end
		return fmt.Sprintf("sample %08x", crc32.ChecksumIEEE(sample[:n]))
	})
}

// largestSummed is the size past which a rerun would spend too long on reading a file.
const largestSummed = 8 << 20

// version tells the states of one file apart: by all its bytes if it is small, and else by when it was last written.
func version(path string) string {
	return describeFile(path, func(file *os.File, info os.FileInfo) string {
		if info.Size() > largestSummed {
			return "written " + info.ModTime().UTC().Format("2006-01-02T15:04:05.999Z")
		}
		sum := crc32.NewIEEE()
		if _, err := io.Copy(sum, file); err != nil {
			return "unreadable"
		}
		return fmt.Sprintf("CRC %08x", sum.Sum32())
	})
}

// Set tells one set of inputs from another, in whatever order they come.
func Set(paths []string) string {
	var sum uint32
	for _, path := range paths {
		sum += crc32.ChecksumIEEE([]byte(Fingerprint(path)))
	}
	return fmt.Sprintf("%d (set %08x)", len(paths), sum)
}

// State tells whether any of some files has changed, come or gone, in whatever order they are listed.
func State(paths []string) string {
	var versions []string
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		versions = append(versions, version(path))
	}
	slices.Sort(versions)
	return fmt.Sprintf("%d (CRC %08x)", len(versions), crc32.ChecksumIEEE([]byte(strings.Join(versions, separator))))
}
