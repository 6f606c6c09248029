package tiff

import (
	"bytes"
	"image"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/raster/internal/dataset/datasettest"
	"github.com/bipole/bipole/raster/internal/sample"
)

// build makes a file of 8 x 8 bytes in the given blocks, with tags changed or added.
func build(word int, blocks [][]byte, changes ...entry) []byte {
	var offsets, lengths []uint64
	data := make([]byte, headerSize)
	for _, block := range blocks {
		offsets, lengths = append(offsets, uint64(len(data))), append(lengths, uint64(len(block)))
		data = append(data, block...)
	}
	entries := slices.DeleteFunc([]entry{
		long(tagWidth, 8), long(tagHeight, 8), shorts(tagBitsPerSample, 8),
		words(tagStripOffsets, word, offsets), words(tagStripByteCounts, word, lengths),
	}, func(e entry) bool { return slices.ContainsFunc(changes, func(c entry) bool { return c.tag == e.tag }) })
	copy(data, encodeHeader(word, int64(len(data))))
	return append(data, encodeDirectory(append(entries, changes...), int64(len(data)), word, 0)...)
}

func deflated(data []byte) []byte {
	var coded bytes.Buffer
	w := zlib.NewWriter(&coded)
	_, _ = w.Write(data)
	w.Close()
	return coded.Bytes()
}

func zstandard(data []byte) []byte {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<16))
	return w.EncodeAll(data, nil)
}

func probe(t *testing.T, data []byte, memory int64) error {
	d, err := Open(bytes.NewReader(data), int64(len(data)), memory)
	if err != nil {
		return err
	}
	return datasettest.Probe(t, d)
}

func TestBadFilesAreRefusedWithLittleMemory(t *testing.T) {
	one := func(block []byte) [][]byte { return [][]byte{block} }
	plain, deflate := one(make([]byte, 64)), shorts(tagCompression, Deflate)
	loop := build(4, plain)
	copy(loop[len(loop)-4:], loop[4:8])
	manyTags := build(4, plain)
	copy(manyTags[headerSize+64:], []byte{255, 255})
	longTag := build(8, plain, doubles(tagTiePoints, []float64{1}))
	copy(longTag[len(longTag)-24:], sample.Bytes([]uint64{1 << 61})) // whose size in bytes wraps round to 0
	changed := deflated(make([]byte, 64))
	changed[len(changed)-1]++
	for cause, data := range map[string][]byte{
		"form a loop":           loop,
		"limit of 1024":         manyTags,
		"limit of 32 MiB":       longTag,
		"no directory":          append(encodeHeader(4, 0), make([]byte, 99)...),
		"image is empty":        build(4, plain, long(tagWidth, 0)),
		"a side":                build(4, plain, long(tagWidth, 1<<31-1), long(tagHeight, 1<<31-1)),
		"bands is past":         build(4, plain, shorts(tagSamplesPerPixel, 65535)),
		"impossible":            build(4, plain, long(tagTileWidth, 16)),
		"a tile of":             build(4, plain, long(tagTileWidth, 1<<16), long(tagTileHeight, 1<<16)),
		"a block's row":         build(4, plain, long(tagWidth, 1<<20), shorts(tagSamplesPerPixel, 4000)),
		"blocks is past":        build(4, plain, long(tagWidth, 1<<17), long(tagHeight, 1<<17), long(tagTileWidth, 16), long(tagTileHeight, 16)),
		"locates 1 of its 4":    build(4, plain, long(tagRowsPerStrip, 2)),
		"cut short":             build(4, plain, long(tagHeight, 1000)),
		"too short":             build(4, plain, deflate, long(tagWidth, 1<<17), long(tagHeight, 1<<17)),
		"ends early":            build(4, one(deflated(make([]byte, 63))), deflate),
		"fails its checksum":    build(4, one(changed), deflate),
		"deflate data inflates": build(4, one(deflated(make([]byte, 8<<20))), deflate),
		"zstd data inflates":    build(4, one(zstandard(make([]byte, 8<<20))), shorts(tagCompression, ZSTD)),
		"packbits data infl":    build(4, one([]byte{129, 0}), shorts(tagCompression, packBits)),
		"not a number":          build(4, plain, ascii(tagGDALNoData, "none")),
		"LERC in TIFF":          build(4, plain, shorts(tagCompression, 34887)),
	} {
		for _, memory := range []int64{1, 1 << 20} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			err := probe(t, data, memory)
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), cause) || used > 4<<20 {
				t.Errorf("got %v after allocating %d bytes, want %q", err, used, cause)
			}
		}
	}
}

func TestALastStripMayBePadded(t *testing.T) {
	strip := deflated(make([]byte, 8*5))
	if err := probe(t, build(4, [][]byte{strip, strip}, shorts(tagCompression, Deflate), long(tagRowsPerStrip, 5)), 1<<20); err != nil {
		t.Fatal(err)
	}
}

type countingFile struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	f.bytes.Add(int64(len(p)))
	return f.ReaderAt.ReadAt(p, offset)
}

func TestStripsThatOutgrowTheCacheAreDecodedOnce(t *testing.T) {
	const width, height, side = 4000, 1400, 700
	pixels := make([]byte, width*height)
	_, _ = rand.NewChaCha8([32]byte{}).Read(pixels)
	for _, rows := range []int{10, height} {
		var strips [][]byte
		for strip := range slices.Chunk(pixels, rows*width) {
			strips = append(strips, zstandard(strip))
		}
		data := build(4, strips, long(tagWidth, width), long(tagHeight, height), long(tagRowsPerStrip, rows), shorts(tagCompression, ZSTD))
		file := &countingFile{ReaderAt: bytes.NewReader(data)}
		d, err := Open(file, int64(len(data)), 1<<20)
		if err != nil {
			t.Fatal(err)
		}
		var group errgroup.Group
		for _, at := range []image.Point{{0, 0}, {700, 0}, {3300, 1}, {0, 700}, {3300, 700}} {
			group.Go(func() error {
				got := make([]float32, side*side)
				err := d.Pixels.Read(0, image.Rect(0, 0, side, side).Add(at), got, &d.Bands[0].Decoder)
				for i := 0; i < len(got) && err == nil; i += 13 {
					if got[i] != float32(pixels[(at.Y+i/side)*width+at.X+i%side]) {
						t.Errorf("strips of %d rows: the window at %v differs", rows, at)
						break
					}
				}
				return err
			})
		}
		if err := group.Wait(); err != nil || file.bytes.Load() > int64(len(data))*11/10 {
			t.Errorf("strips of %d rows: read %d bytes of %d: %v", rows, file.bytes.Load(), len(data), err)
		}
		d.Closers[0].Close()
	}
}

func FuzzOpen(f *testing.F) {
	ramp := []byte(strings.Repeat("0123456789abcdef", 16))
	tiles := []entry{long(tagTileWidth, 4), long(tagTileHeight, 8), shorts(tagSamplesPerPixel, 2), shorts(tagBitsPerSample, 32, 32)}
	f.Add(build(4, [][]byte{ramp[:32], ramp[:32]}, long(tagRowsPerStrip, 4), ascii(tagGDALNoData, "48"),
		ascii(tagGDALMetadata, `<GDALMetadata><Item sample="0" role="scale">2</Item></GDALMetadata>`)))
	f.Add(build(8, [][]byte{deflated(ramp), nil}, append(tiles, shorts(tagCompression, Deflate), shorts(tagSampleFormat, 3), shorts(tagPredictor, 3))...))
	f.Add(build(4, [][]byte{zstandard(ramp), zstandard(ramp)}, append(tiles, shorts(tagCompression, ZSTD), shorts(tagSampleFormat, 5), shorts(tagPredictor, 2))...))
	f.Add(build(4, [][]byte{{249, 7}, {0, 1, 250, 2}}, shorts(tagCompression, packBits), shorts(tagBitsPerSample, 1),
		shorts(tagSamplesPerPixel, 2), shorts(tagPlanar, planarSeparate), shorts(tagExtraSamples, extraAlpha)))
	f.Add(build(4, [][]byte{{0x80, 0x01, 0xe0, 0x20}}, shorts(tagCompression, lzwCode), long(tagWidth, 1), long(tagHeight, 1),
		doubles(tagPixelScale, []float64{1, 1, 0}), doubles(tagTiePoints, make([]float64, 6)),
		shorts(tagGeoKeys, 1, 1, 0, 1, 1026, tagGeoText, 2, 0), ascii(tagGeoText, "a|")))
	f.Fuzz(func(t *testing.T, data []byte) {
		// The cache and the temporary file must agree on whether the file is sound.
		if cached, spooled := probe(t, data, 64<<20), probe(t, data, 1); cached == nil && spooled != nil {
			t.Fatalf("only with little memory: %v", spooled)
		}
	})
}
