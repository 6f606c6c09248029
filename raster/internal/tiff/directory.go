package tiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
)

// Recognise reports whether a file that starts so is a TIFF or BigTIFF.
func Recognise(start string) bool {
	magic := start[:min(4, len(start))]
	return magic == "II*\x00" || magic == "MM\x00*" || magic == "II+\x00" || magic == "MM\x00+"
}

// container is the file, with the byte order and word size of its header.
type container struct {
	file  io.ReaderAt
	size  int64
	order binary.ByteOrder
	word  int // bytes of an offset: 4, or 8 in BigTIFF
}

// field is a tag whose values are read when asked for.
type field struct {
	kind  uint16
	count uint64
	value []byte // the values if they fit in a word, else their offset
}

// directory is one image's tags. The first error of any accessor is kept in err.
type directory struct {
	*container
	fields map[uint16]field
	err    error
}

func (c *container) uint(data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(c.order.Uint16(data))
	case 4:
		return uint64(c.order.Uint32(data))
	}
	return c.order.Uint64(data)
}

func (c *container) holds(offset, length uint64) bool {
	return offset <= uint64(c.size) && length <= uint64(c.size)-offset
}

func (c *container) bytesAt(offset, length uint64) ([]byte, error) {
	if !c.holds(offset, length) {
		return nil, dataset.ErrCut
	}
	data := make([]byte, length)
	return data, dataset.ReadAt(c.file, data, int64(offset))
}

// walk visits each directory of the file in turn.
func walk(file io.ReaderAt, size int64, visit func(*directory)) error {
	c := &container{file: file, size: size, order: binary.LittleEndian, word: 4}
	header, err := c.bytesAt(0, 16)
	if err != nil {
		return err
	}
	if header[0] == 'M' {
		c.order = binary.BigEndian
	}
	if c.order.Uint16(header[2:]) == '+' {
		c.word = 8
	}
	offset := c.uint(header[c.word : 2*c.word])
	if offset == 0 {
		return errors.New("the TIFF has no directory: it was not written to its end")
	}
	for seen := map[uint64]bool{}; offset != 0; {
		if seen[offset] {
			return errors.New("the TIFF's directories form a loop")
		}
		seen[offset] = true
		if len(seen) > maxDirectories {
			return fmt.Errorf("the TIFF is past the limit of %d directories", maxDirectories)
		}
		var d *directory
		if d, offset, err = c.directoryAt(offset); err != nil {
			return err
		}
		visit(d)
	}
	return nil
}

func (c *container) directoryAt(offset uint64) (d *directory, next uint64, err error) {
	countSize, entrySize := uint64(2), uint64(4+2*c.word)
	if c.word == 8 {
		countSize = 8
	}
	data, err := c.bytesAt(offset, countSize)
	if err != nil {
		return nil, 0, err
	}
	count := c.uint(data)
	if count > maxTags {
		return nil, 0, fmt.Errorf("a directory of %d tags is past the limit of %d", count, maxTags)
	}
	if data, err = c.bytesAt(offset+countSize, count*entrySize+uint64(c.word)); err != nil {
		return nil, 0, err
	}
	d = &directory{container: c, fields: map[uint16]field{}}
	for range count {
		tag := c.order.Uint16(data)
		if !d.has(tag) {
			d.fields[tag] = field{c.order.Uint16(data[2:]), c.uint(data[4 : 4+c.word]), data[4+c.word : entrySize]}
		}
		data = data[entrySize:]
	}
	return d, c.uint(data), nil
}

func (d *directory) has(tag uint16) bool { return d.fields[tag].count > 0 }

func (d *directory) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// raw returns the bytes of a tag's values from the first, up to limit, and the size of one; none if it is absent or bad.
func (d *directory) raw(tag uint16, first, limit int) ([]byte, int) {
	f := d.fields[tag]
	size := typeSizes[f.kind]
	length, skipped := f.count*uint64(size), uint64(first*size)
	wanted := min(f.count-uint64(first), uint64(limit)) * uint64(size)
	switch {
	case f.count == 0:
	case size == 0:
		d.fail(fmt.Errorf("tag %d has the unexpected type %d", tag, f.kind))
	case f.count > maxTagBytes || length > maxTagBytes:
		d.fail(fmt.Errorf("tag %d, of %d values, is past the limit of %d MiB", tag, f.count, maxTagBytes>>20))
	case length <= uint64(d.word):
		return f.value[skipped:][:wanted], size
	default:
		data, err := d.bytesAt(d.uint(f.value)+skipped, wanted)
		if err == nil {
			return data, size
		}
		d.fail(err)
	}
	return nil, 1
}

// integers returns the first values of a tag, up to limit.
func (d *directory) integers(tag uint16, limit int) []uint64 { return d.integersFrom(tag, 0, limit) }

// integersFrom returns values from the first, which the tag must have, up to limit.
func (d *directory) integersFrom(tag uint16, first, limit int) []uint64 {
	data, size := d.raw(tag, first, limit)
	values := make([]uint64, len(data)/size)
	for i := range values {
		values[i] = d.uint(data[i*size:][:size])
	}
	return values
}

// integer returns a tag's first value, or the default. It cuts the value to what an int holds on any machine.
func (d *directory) integer(tag uint16, absent int) int {
	if values := d.integers(tag, 1); len(values) > 0 {
		return int(min(values[0], math.MaxInt32))
	}
	return absent
}

func (d *directory) numbers(tag uint16) (values []float64) {
	data, size := d.raw(tag, 0, maxTagBytes)
	for ; len(data) > 0; data = data[size:] {
		switch bits := d.uint(data[:size]); d.fields[tag].kind {
		case typeDouble:
			values = append(values, math.Float64frombits(bits))
		case typeFloat:
			values = append(values, float64(math.Float32frombits(uint32(bits))))
		default:
			return nil
		}
	}
	return values
}

func (d *directory) text(tag uint16) string {
	data, _ := d.raw(tag, 0, maxTagBytes)
	return strings.TrimRight(string(data), "\x00")
}
