package raster

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/deflate"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/spool"
)

var (
	zips        recent[*zip.File]
	errChecksum = errors.New("the zip is damaged: this member fails its checksum")
)

// byName reads a file that it does not keep open, so that a zip's directory can outlive any one reader.
type byName string

func (n byName) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(string(n))
	if err != nil {
		return 0, err
	}
	defer file.Close()
	return file.ReadAt(p, offset)
}

// zipDirectory has a zip's members by their names.
func zipDirectory(archive string) (map[string]*zip.File, error) {
	return zips.get(archive, func() (map[string]*zip.File, error) {
		status, statErr := os.Stat(archive)
		absolute, err := filepath.Abs(archive)
		if err = errors.Join(statErr, err); err != nil {
			return nil, err
		}
		directory, err := zip.NewReader(byName(absolute), status.Size())
		if err != nil {
			return nil, zipError(err)
		}
		members := map[string]*zip.File{}
		for _, file := range directory.File {
			if name := memberName(file); members[name] == nil {
				members[name] = file
			}
		}
		return members, nil
	})
}

func zipError(err error) error {
	if errors.Is(err, zip.ErrFormat) {
		return errors.New("the zip is damaged or cut short")
	}
	return err
}

// memberName is a name that stays under the zip's path, whatever the zip says.
func memberName(file *zip.File) string {
	return path.Clean("/" + strings.ReplaceAll(file.Name, `\`, "/"))[1:]
}

// splitZipPath finds the zip that a path leads through.
func splitZipPath(name string) (archive, member string, ok bool) {
	name = filepath.Clean(name)
	for archive = filepath.Dir(name); archive != filepath.Dir(archive); archive = filepath.Dir(archive) {
		if status, err := os.Stat(archive); err == nil {
			return archive, filepath.ToSlash(name[len(archive)+1:]), status.Mode().IsRegular() && (hasExtension(archive, ".zip") || isZippedProduct(archive))
		}
	}
	return "", "", false
}

// openZipped opens a raster in a zip. A stored member's checksum is tested before the first pixels are given,
// and a deflated one's with the image's last row, by when nearly all of it has been inflated anyway.
func (o *opener) openZipped(archive, member string) (*dataset.Dataset, error) {
	content, entry, err := o.openMember(archive, member)
	if err != nil {
		return nil, err
	}
	check := func() error { return dataset.ReadAt(content, make([]byte, 1), content.Size()-1) }
	if entry.Method == zip.Store {
		check = sync.OnceValue(func() error {
			_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, summed(io.NewSectionReader(content, 0, content.Size()), entry), make([]byte, 1<<18))
			return err
		})
	}
	d, err := o.openByContent(content)
	if err != nil {
		if entry.Method == zip.Store && check() != nil { // Neither blame the format, nor hand it to GDAL.
			return nil, check()
		}
		return nil, err
	}
	checked := checkedPixels{Pixels: d.Pixels, check: check}
	if entry.Method != zip.Store {
		checked.fromRow = d.Height
	}
	d.Pixels = checked
	return d, nil
}

// openMember gives random access to a file in a zip.
func (o *opener) openMember(archive, member string) (*io.SectionReader, *zip.File, error) {
	file, err := o.openFile(archive)
	if err != nil {
		return nil, nil, err
	}
	members, err := zipDirectory(archive)
	entry := members[member]
	switch {
	case err != nil:
		return nil, nil, err
	case entry == nil:
		return nil, nil, fs.ErrNotExist
	case entry.Flags&1 != 0:
		return nil, nil, errors.New("the zip is encrypted: unpack it first")
	case entry.Method != zip.Store && entry.Method != zip.Deflate:
		return nil, nil, fmt.Errorf("%w: unpack it first", zip.ErrAlgorithm)
	}
	offset, err := entry.DataOffset()
	if err != nil {
		return nil, nil, zipError(err)
	}
	stored := io.NewSectionReader(file, offset, int64(min(entry.CompressedSize64, uint64(file.Size()))))
	if entry.Method == zip.Store {
		return stored, entry, nil
	}
	size := max(int64(entry.UncompressedSize64), 0)
	inflater := &deflate.Reader{}
	inflater.Reset(stored)
	spooled, err := spool.NewStream(summed(inflater, entry), size)
	if err != nil {
		return nil, nil, err
	}
	o.closers, o.inflating = append(o.closers, spooled), append(o.inflating, spooled)
	return io.NewSectionReader(spooled, 0, size), entry, nil
}

// summer fails at a member's end if its checksum is wrong.
type summer struct {
	source    io.Reader
	left      int64
	sum, want uint32
}

func summed(source io.Reader, entry *zip.File) *summer {
	return &summer{source: source, left: int64(entry.UncompressedSize64), want: entry.CRC32}
}

func (s *summer) Read(p []byte) (int, error) {
	n, err := s.source.Read(p)
	s.sum, s.left = crc32.Update(s.sum, crc32.IEEETable, p[:n]), s.left-int64(n)
	if s.left < 0 || (s.left == 0 || err == io.EOF) && s.sum != s.want {
		return 0, errChecksum
	}
	return n, err
}

// checkedPixels makes a check before any read that reaches a given row.
type checkedPixels struct {
	dataset.Pixels
	fromRow int
	check   func() error
}

func (c checkedPixels) Read(band int, window image.Rectangle, dst []float32, decoder *sample.Decoder) error {
	if window.Max.Y >= c.fromRow {
		if err := c.check(); err != nil {
			return err
		}
	}
	return c.Pixels.Read(band, window, dst, decoder)
}
