package tiff

import (
	"bufio"
	"cmp"
	oldlzw "compress/lzw"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"

	"github.com/bipole/bipole/raster/internal/deflate"
	"github.com/bipole/bipole/raster/internal/sample"
)

// The largest window of any ZSTD level.
const maxZSTDWindow = 128 << 20

// decoder reads a block row by row, as whole samples in the host's byte order.
type decoder struct {
	*layout
	stream    io.Reader
	padding   int64 // the bytes that may follow the image's last row
	footprint int64 // about the memory that it holds

	// These are kept from block to block.
	section  io.SectionReader
	buffered *bufio.Reader
	inflater *deflate.Reader
	unzstd   *zstd.Decoder
	row      []byte
}

var decoders = sync.Pool{New: func() any { return &decoder{buffered: bufio.NewReaderSize(nil, 1<<16)} }}

// decodeBlock decodes the rows of a block that are inside the image.
func decodeBlock(file io.ReaderAt, l *layout, block int, dst []byte) error {
	d, err := newDecoder(file, l, block)
	if err != nil {
		return err
	}
	if err := d.readRows(dst[:l.bounds(block).Dy()*l.rowBytes()]); err != nil {
		return err
	}
	return d.finish()
}

func newDecoder(file io.ReaderAt, l *layout, block int) (d *decoder, err error) {
	offset, length, err := l.extent(block)
	if err != nil {
		return nil, err
	}
	d = decoders.Get().(*decoder)
	d.layout, d.footprint = l, 1<<18
	d.padding = min(int64(l.paddedHeight-l.bounds(block).Dy())*int64(l.storedRowBytes()), max(l.blockBytes(), maxRowBytes))
	d.section = *io.NewSectionReader(file, int64(offset), int64(length))
	d.buffered.Reset(&d.section)
	switch l.compression {
	case None:
		d.stream = d.buffered
	case lzwCode:
		d.stream = newLZWReader(d.buffered)
	case packBits:
		d.stream = &packBitsReader{source: d.buffered}
	case ZSTD:
		var frame zstd.Header
		if start, _ := d.buffered.Peek(zstd.HeaderMaxSize); frame.Decode(start) == nil { // The decoder reports any fault.
			window := cmp.Or(frame.WindowSize, frame.FrameContentSize)
			d.footprint += 2<<20 + 2*int64(min(window, maxZSTDWindow))
		}
		if d.unzstd == nil {
			d.unzstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZSTDWindow))
		}
		d.stream = d.unzstd
		if err == nil {
			err = d.unzstd.Reset(d.buffered)
		}
	default:
		if d.inflater == nil {
			d.inflater = &deflate.Reader{}
		}
		d.inflater.ResetZlib(&d.section)
		d.stream, d.footprint = d.inflater, 2*d.footprint
	}
	return d, d.damaged(err)
}

// newLZWReader tells by the opening clear code whether the bits are in the order that libtiff used before TIFF 6.
func newLZWReader(source *bufio.Reader) io.Reader {
	if start, err := source.Peek(2); err == nil && start[0] == 0 && start[1]&1 == 1 {
		return oldlzw.NewReader(source, oldlzw.LSB, 8)
	}
	return lzw.NewReader(source, lzw.MSB, 8)
}

func (d *decoder) damaged(err error) error {
	if _, ofDisk := errors.AsType[*fs.PathError](err); err == nil || ofDisk {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends early")
	}
	return fmt.Errorf("the %s data is damaged: %w", compressionNames[d.compression], err)
}

// readRows fills dst with the next rows.
func (d *decoder) readRows(dst []byte) error {
	size, stored, step := d.sampleType.Size(), d.storedRowBytes(), d.interleaved()
	packed, foreignOrder := d.bits != d.sampleType.Bits, d.bigEndian != sample.HostIsBigEndian
	if len(d.row) < stored {
		d.row = make([]byte, stored)
	}
	for ; len(dst) > 0; dst = dst[d.rowBytes():] {
		row := dst[:d.rowBytes()]
		raw := row
		if packed || d.predictor == predictFloat {
			raw = d.row[:stored]
		}
		if _, err := io.ReadFull(d.stream, raw); err != nil {
			return d.damaged(err)
		}
		switch {
		case packed && size == 1:
			unpack(row, raw, d.bits)
		case packed:
			unpack(sample.View[uint16](row), raw, d.bits)
		case d.predictor == predictFloat:
			accumulate(raw, step)
			joinPlanes(row, raw, size)
		case d.predictor == predictDifference:
			// As in libtiff, a complex sample is one word here.
			if foreignOrder {
				sample.Swap(row, size)
			}
			accumulateWords(row, size, step)
		case foreignOrder:
			sample.Swap(row, d.sampleType.PartSize())
		}
	}
	return nil
}

// finish checks that the block ends where it should, and ends the use of the decoder.
func (d *decoder) finish() error {
	defer decoders.Put(d)
	_, err := io.CopyN(io.Discard, d.stream, d.padding+1)
	d.section = io.SectionReader{} // The pool must not keep the file's memory.
	switch {
	case err == nil:
		return fmt.Errorf("the %s data inflates beyond the block's size", compressionNames[d.compression])
	case errors.Is(err, deflate.ErrChecksum), errors.Is(err, zstd.ErrCRCMismatch):
		return d.damaged(err)
	}
	return nil // Some writers leave out the end mark, and every pixel has been read.
}

// packBitsReader undoes Apple's run-length coding.
type packBitsReader struct {
	source  *bufio.Reader
	left    int
	repeats bool
	value   byte
}

func (r *packBitsReader) Read(p []byte) (n int, err error) {
	for r.left == 0 {
		code, err := r.source.ReadByte()
		if err != nil {
			return 0, err
		}
		r.repeats = code > 128
		if code < 128 {
			r.left = int(code) + 1
		} else if r.repeats {
			if r.value, err = r.source.ReadByte(); err != nil {
				return 0, err
			}
			r.left = 257 - int(code)
		}
	}
	p = p[:min(len(p), r.left)]
	if r.repeats {
		for n = 0; n < len(p); n++ {
			p[n] = r.value
		}
	} else {
		n, err = r.source.Read(p)
	}
	r.left -= n
	return n, err
}
