package gdal

import (
	"bufio"
	"io"
)

// netCDFHeader reads the header of a classic netCDF file, in any of its three versions.
type netCDFHeader struct {
	*bufio.Reader
	countSize, offsetSize int
	failed                bool
}

// netCDFTypeSizes has the bytes of each type, by its code.
var netCDFTypeSizes = map[int64]int64{1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}

// netCDFLength is where the last variable of a classic netCDF file ends, or 0 if its header does not say.
func netCDFLength(r *bufio.Reader) (length int64) {
	h := netCDFHeader{Reader: r, countSize: 4, offsetSize: 8}
	switch version := h.number(4) & 0xff; version {
	case 1:
		h.offsetSize = 4
	case 2:
	case 5:
		h.countSize = 8
	default:
		return 0
	}
	records := h.count()
	if records == 1<<32-1 || records < 0 { // It was written as a stream, and holds as many as fit.
		records = 0
	}
	var dimensions []int64
	h.eachNamed(func() { dimensions = append(dimensions, h.count()) })
	h.skipAttributes()

	var recordSize, firstRecordEnd, lastSize, recordVariables int64
	h.eachNamed(func() {
		begin, size, byRecord := h.variable(dimensions)
		if !byRecord {
			length = max(length, begin+size)
			return
		}
		recordSize, firstRecordEnd, lastSize = recordSize+padded(size), max(firstRecordEnd, begin+size), size
		recordVariables++
	})
	if recordVariables == 1 { // A lone one is not padded.
		recordSize = lastSize
	}
	if records > 0 {
		length = max(length, firstRecordEnd+(records-1)*recordSize)
	}
	if h.failed {
		return 0
	}
	return length
}

// variable gives the place and size of a variable, or of its first record.
func (h *netCDFHeader) variable(dimensions []int64) (begin, size int64, byRecord bool) {
	size = 1
	for rank := h.count(); rank > 0 && !h.failed; rank-- {
		switch id := h.count(); {
		case id < 0 || id >= int64(len(dimensions)):
			h.failed = true
		case dimensions[id] == 0:
			byRecord = true
		default:
			size *= dimensions[id]
		}
	}
	h.skipAttributes()
	size *= netCDFTypeSizes[h.number(4)]
	h.count() // The stated size cannot hold that of a large variable.
	return h.number(h.offsetSize), size, byRecord
}

func (h *netCDFHeader) skipAttributes() {
	h.eachNamed(func() {
		size := netCDFTypeSizes[h.number(4)]
		h.skip(size * h.count())
	})
}

// eachNamed reads a list, and calls read after each item's name.
func (h *netCDFHeader) eachNamed(read func()) {
	h.number(4) // the kind of list
	for items := h.count(); items > 0 && !h.failed; items-- {
		h.skip(h.count())
		read()
	}
}

func (h *netCDFHeader) count() int64 { return h.number(h.countSize) }

func (h *netCDFHeader) number(size int) (value int64) {
	for range size {
		b, err := h.ReadByte()
		value, h.failed = value<<8|int64(b), h.failed || err != nil
	}
	return value
}

func (h *netCDFHeader) skip(size int64) {
	_, err := io.CopyN(io.Discard, h.Reader, padded(size))
	h.failed = h.failed || err != nil
}

func padded(size int64) int64 { return (size + 3) &^ 3 }
