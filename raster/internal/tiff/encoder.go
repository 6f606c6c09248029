package tiff

import (
	"bytes"
	"sync"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"github.com/bipole/bipole/raster/internal/deflate"
	"github.com/bipole/bipole/raster/internal/sample"
)

// BlockSize is the side of the tiles that are written.
const BlockSize = 256

const blockPixels = BlockSize * BlockSize

// encoder holds the memory for coding one block at a time.
type encoder struct {
	raw      []byte
	row      floatRow
	coded    bytes.Buffer
	floats   deflate.FloatCoder
	deflater *zlib.Writer
	zstd     *zstd.Encoder
}

var encoders = sync.Pool{New: func() any { return &encoder{raw: sample.Aligned(4 * blockPixels)} }}

// patch is the pixels of a block that are inside the image.
type patch struct {
	values                []float32
	stride, width, height int
}

func (p patch) row(y int) []float32 { return p.values[y*p.stride:][:p.width] }

func (p patch) empty() bool {
	for y := range p.height {
		for _, v := range p.row(y) {
			if v == v {
				return false
			}
		}
	}
	return true
}

// searchedUnder is the share of its size under which a block of floats is no measurement, and may hold matches.
const searchedUnder = 0.25

// rowsRepeat tells by a few pixels whether many equal the one above, as in an enlarged picture or a map of classes.
func rowsRepeat(p patch) bool {
	equal := 0
	for y := 1; y < p.height; y++ {
		if x := y * 37 % p.width; p.row(y)[x] == p.row(y - 1)[x] {
			equal++
		}
	}
	return 4*equal > p.height
}

// encode returns a block as stored. The result holds until the encoder's next use.
func (e *encoder) encode(l *layout, samples *sample.Encoder, p patch) (_ []byte, err error) {
	rowBytes := l.rowBytes()
	raw := e.raw[:l.blockBytes()]
	row := e.row.samples[1:]
	clear(row[p.width:])
	clear(raw[p.height*rowBytes:])
	for y := range p.height {
		copy(row, p.row(y))
		if l.predictor == predictFloat {
			e.row.predict(raw[y*rowBytes:])
		} else {
			samples.Encode(raw[y*rowBytes:], row)
		}
	}
	// Speckle leaves little for the slower levels to find.
	e.coded.Reset()
	switch l.compression {
	case Deflate:
		if l.predictor == predictFloat && !rowsRepeat(p) && e.floats.Study(raw, rowBytes) > searchedUnder {
			return e.floats.Deflate(raw), nil
		}
		if e.deflater == nil {
			if e.deflater, err = zlib.NewWriterLevel(nil, zlib.BestSpeed); err != nil {
				return nil, err
			}
		}
		e.deflater.Reset(&e.coded)
		if _, err = e.deflater.Write(raw); err == nil {
			err = e.deflater.Close()
		}
		return e.coded.Bytes(), err
	case ZSTD:
		if e.zstd == nil {
			e.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
				zstd.WithWindowSize(4*blockPixels), zstd.WithAllLitEntropyCompression(true))
			if err != nil {
				return nil, err
			}
		}
		e.coded.Grow(e.zstd.MaxEncodedSize(len(raw)))
		return e.zstd.EncodeAll(raw, e.coded.AvailableBuffer()), nil
	}
	return raw, nil
}
