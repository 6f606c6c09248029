package sentinel1

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/outfile"
)

const manifestName = "manifest.safe"

var (
	errNoProduct  = errors.New("not a Sentinel-1 product: name its SAFE folder or its zip, which hold the calibration and the orbit")
	errDamagedZip = errors.New("the zip is damaged or cut short")
)

// IsProduct reports whether a path holds a product, or is named as one: a zip, a manifest, or a SAFE folder.
func IsProduct(name string) bool {
	status, err := os.Stat(name)
	if err != nil {
		return false
	}
	switch extension := strings.ToLower(filepath.Ext(filepath.Clean(name))); {
	case extension == ".safe":
		return true
	case status.IsDir():
		return isLaidOut(name)
	case extension == ".zip":
		return true
	case !status.Mode().IsRegular():
		return false
	}
	f, err := listZip(name)
	return err == nil && f.close() == nil
}

// isLaidOut reports whether a folder is the top of a product.
func isLaidOut(folder string) bool {
	entries, _ := os.ReadDir(folder) // One that cannot be read holds nothing.
	has := func(part string) bool {
		return slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return strings.EqualFold(entry.Name(), part) })
	}
	return has(manifestName) || (has("annotation") && has("measurement"))
}

// topsIn lists the products' folders down to a depth.
func topsIn(folder string, depth int) (tops []string) {
	if isLaidOut(folder) {
		return []string{folder}
	}
	entries, _ := os.ReadDir(folder) // One that cannot be read holds nothing.
	for _, entry := range entries {
		// A Mac's zips hold a shadow of each folder.
		if name := entry.Name(); depth > 0 && entry.IsDir() && name != "__MACOSX" && !strings.HasPrefix(name, ".") {
			tops = append(tops, topsIn(filepath.Join(folder, name), depth-1)...)
		}
	}
	return tops
}

// Root is the folder or the zip of a product, which may have been named by its manifest, or by a folder that it was unpacked into.
func Root(name string) string {
	const deepest = 3
	if strings.EqualFold(filepath.Base(name), manifestName) {
		return filepath.Dir(name)
	}
	if status, err := os.Stat(name); err == nil && status.IsDir() {
		if tops := topsIn(name, deepest); len(tops) == 1 {
			name = tops[0]
		}
	}
	return filepath.Clean(name)
}

// Stem is a product's name, without .SAFE or .zip.
func Stem(name string) string {
	name = Root(name)
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	name = filepath.Base(name)
	for _, extension := range []string{".zip", ".safe"} {
		if strings.EqualFold(filepath.Ext(name), extension) {
			name = name[:len(name)-len(extension)]
		}
	}
	return name
}

// folder is a product's files, on disk or in a zip, by their names in lower case from the product's top.
type folder struct {
	files   map[string]file
	archive *zip.ReadCloser // nil on disk
}

type file struct {
	path string // as package raster takes it
	size int64
	open func() (io.ReadCloser, error)
}

func openFolder(name string) (*folder, error) {
	name = Root(name)
	status, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, outfile.Cause(err)
	case status.IsDir() && IsProduct(name):
		return listDisk(name), nil
	case status.IsDir():
		return nil, errNoProduct
	case !status.Mode().IsRegular():
		return nil, errors.New("not an ordinary file")
	}
	f, err := listZip(name)
	if errors.Is(err, errDamagedZip) && !IsProduct(name) {
		return nil, errNoProduct
	}
	return f, err
}

func listDisk(root string) *folder {
	f := &folder{files: map[string]file{}}
	for _, pattern := range []string{"*", "*/*", "*/*/*"} {
		names, _ := fs.Glob(os.DirFS(root), pattern) // fails only for a bad pattern
		for _, name := range names {
			full := filepath.Join(root, filepath.FromSlash(name))
			if status, err := os.Stat(full); err == nil && status.Mode().IsRegular() {
				f.files[strings.ToLower(name)] = file{full, status.Size(), func() (io.ReadCloser, error) { return os.Open(full) }}
			}
		}
	}
	return f
}

func listZip(name string) (*folder, error) {
	archive, err := zip.OpenReader(name)
	if errors.Is(err, zip.ErrFormat) {
		return nil, errDamagedZip
	} else if err != nil {
		return nil, outfile.Cause(err)
	}
	all, tops := map[string]file{}, map[string]bool{}
	for _, entry := range archive.File {
		member := path.Clean("/" + strings.ReplaceAll(entry.Name, `\`, "/"))
		if entry.FileInfo().IsDir() || strings.HasPrefix(path.Base(member), ".") {
			continue
		}
		if entry.Flags&1 != 0 {
			return nil, errors.Join(errors.New("the zip is encrypted: unpack it first"), archive.Close())
		}
		key := strings.ToLower(member)
		all[key] = file{filepath.Join(name, filepath.FromSlash(member)), int64(min(entry.UncompressedSize64, 1<<62)), entry.Open}
		if parent, kind := path.Split(path.Dir(key)); kind == "annotation" || kind == "measurement" {
			tops[parent] = true
		}
	}
	if len(tops) != 1 {
		err = errNoProduct
		if len(tops) > 1 {
			err = fmt.Errorf("the zip holds %d products: unpack it first", len(tops))
		}
		return nil, errors.Join(err, archive.Close())
	}
	f := &folder{files: map[string]file{}, archive: archive}
	for top := range tops {
		for key, entry := range all {
			if within, ok := strings.CutPrefix(key, top); ok {
				f.files[within] = entry
			}
		}
	}
	return f, nil
}

// match lists the files whose names fit a pattern, sorted, but for hidden ones.
func (f *folder) match(pattern string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f.files)), func(name string) bool {
		fits, _ := path.Match(pattern, name)
		return !fits || strings.HasPrefix(path.Base(name), ".")
	})
}

// read hands an XML file to parse, less the lists that it has no use for. Errors name the file.
func (f *folder) read(name string, parse func(*xml.Decoder) error, unused ...string) error {
	entry, ok := f.files[name]
	switch {
	case !ok:
		return fmt.Errorf("%s is missing", name)
	case entry.size > largestXML:
		return fmt.Errorf("%s has %d bytes, past the limit of %d MiB for XML", name, entry.size, largestXML>>20)
	}
	r, err := entry.open()
	if err != nil {
		return fmt.Errorf("%s: %w", name, outfile.Cause(err))
	}
	defer r.Close()
	text := bytes.NewBuffer(make([]byte, 0, entry.size+bytes.MinRead))
	if _, err := text.ReadFrom(io.LimitReader(r, largestXML+1)); err != nil {
		return fmt.Errorf("%s: %w", name, outfile.Cause(err))
	}
	decoder, err := tokens(text.Bytes(), unused)
	if err == nil {
		err = parse(decoder)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, damaged(err))
	}
	return nil
}

func (f *folder) decode(name string, into any, unused ...string) error {
	return f.read(name, func(d *xml.Decoder) error { return d.Decode(into) }, unused...)
}

func (f *folder) close() error {
	if f.archive == nil {
		return nil
	}
	return f.archive.Close()
}
