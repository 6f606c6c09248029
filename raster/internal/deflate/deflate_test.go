package deflate

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/adler32"
	"io"
	"math"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	fastzlib "github.com/klauspost/compress/zlib"
	"pgregory.net/rapid"
)

// stretches draws runs, skewed bytes, noise, patterns of each short period, and copies from far back.
func stretches(t *rapid.T, longestBits int) (raw []byte, random *rand.Rand) {
	random = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	for _, kind := range rapid.SliceOfN(rapid.IntRange(0, 4), 1, 12).Draw(t, "stretches") {
		repeated, near, far := byte(random.IntN(3)), 1+random.IntN(12), 1+random.IntN(farthestMatch)
		back := func(distance int) byte {
			if distance > len(raw) {
				return byte(random.Uint32())
			}
			return raw[len(raw)-distance]
		}
		for range 8 + random.IntN(1<<random.IntN(longestBits)) {
			raw = append(raw, []byte{repeated, byte(random.ExpFloat64()), byte(random.Uint32()), back(near), back(far)}[kind])
		}
	}
	return raw, random
}

// compressed flushes part way, which adds an empty stored block.
func compressed(raw []byte, level int) []byte {
	var out bytes.Buffer
	w, _ := zlib.NewWriterLevel(&out, level)
	_, _ = w.Write(raw[:len(raw)/3])
	_ = w.Flush()
	_, _ = w.Write(raw[len(raw)/3:])
	_ = w.Close()
	return out.Bytes()
}

var levels = rapid.SampledFrom([]int{zlib.HuffmanOnly, zlib.NoCompression, zlib.BestSpeed, zlib.DefaultCompression})

func TestReaderInflatesWhatZlibWrote(t *testing.T) {
	r := &Reader{}
	rapid.Check(t, func(t *rapid.T) {
		raw, _ := stretches(t, 18)
		stream := compressed(raw, levels.Draw(t, "level"))
		switch rapid.IntRange(0, 2).Draw(t, "source") {
		case 0:
			r.ResetZlib(bytes.NewReader(stream))
		case 1:
			r.ResetZlib(iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(stream))))
		default:
			r.Reset(bytes.NewReader(stream[2 : len(stream)-4]))
		}
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, raw) {
			t.Fatalf("%d bytes came back as %d, or changed (error %v)", len(raw), len(got), err)
		}
	})
}

func TestAStreamThatIsCutShortGivesOnlyItsOwnBytes(t *testing.T) {
	r := &Reader{}
	rapid.Check(t, func(t *rapid.T) {
		raw, random := stretches(t, 10)
		stream := compressed(raw, levels.Draw(t, "level"))
		for _, kept := range []int{random.IntN(len(stream)), len(stream) - 1, len(stream) - 4} {
			r.ResetZlib(bytes.NewReader(stream[:kept]))
			got, err := io.ReadAll(r)
			if !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(raw, got) || (kept >= len(stream)-4 && len(got) < len(raw)) {
				t.Fatalf("%d of %d bytes gave %d of %d, and the error %v", kept, len(stream), len(got), len(raw), err)
			}
		}
	})
}

func TestReaderPassesOnItsSourcesError(t *testing.T) {
	r, broken := &Reader{}, errors.New("the disk broke")
	r.ResetZlib(io.MultiReader(bytes.NewReader(compressed(make([]byte, 999), 1)[:9]), iotest.ErrReader(broken)))
	if _, err := io.ReadAll(r); !errors.Is(err, broken) {
		t.Errorf("the error is %v", err)
	}
}

// agreesWithZlib holds the reader to the standard library's verdict on any bytes.
func agreesWithZlib(t rapid.TB, r *Reader, stream []byte) {
	var want []byte
	standard, wantErr := zlib.NewReader(bytes.NewReader(stream))
	if wantErr == nil {
		want, wantErr = io.ReadAll(standard)
	}
	r.ResetZlib(bytes.NewReader(stream))
	if got, err := io.ReadAll(r); (err == nil) != (wantErr == nil) || (err == nil && !bytes.Equal(got, want)) {
		t.Fatalf("%d bytes and the error %v, for %d and %v", len(got), err, len(want), wantErr)
	}
}

func TestDamageIsNoticedAsZlibNoticesIt(t *testing.T) {
	r := &Reader{}
	rapid.Check(t, func(t *rapid.T) {
		raw, random := stretches(t, 10)
		whole := compressed(raw, levels.Draw(t, "level"))
		for range 20 {
			stream := bytes.Clone(whole)
			stream[random.IntN(min(len(stream), 8<<random.IntN(12)))] ^= 1 << random.IntN(8)
			agreesWithZlib(t, r, stream)
		}
	})
}

func FuzzReader(f *testing.F) {
	f.Add(compressed([]byte("a fixed code, a fixed code"), zlib.DefaultCompression))
	f.Add(compressed(speckle(500), zlib.DefaultCompression))
	r := &Reader{}
	f.Fuzz(func(t *testing.T, stream []byte) { agreesWithZlib(t, r, stream) })
}

func TestAdlerOfTheLargestBytes(t *testing.T) {
	data, checksum := bytes.Repeat([]byte{255}, 100_001), newAdler()
	if checksum.add(data); checksum.sum() != adler32.Checksum(data) {
		t.Errorf("the checksum is %x, for %x", checksum.sum(), adler32.Checksum(data))
	}
}

func TestFloatCoderRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		raw, _ := stretches(t, 16)
		raw = raw[:len(raw)&^7]
		var coder FloatCoder
		coder.Study(raw, rapid.SampledFrom([]int{8, len(raw)}).Draw(t, "row")) // The sampled rows may miss whole stretches.
		reader, err := zlib.NewReader(bytes.NewReader(coder.Deflate(raw)))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(reader); err != nil || !bytes.Equal(got, raw) {
			t.Fatalf("%d bytes came back as %d, or changed (error %v)", len(raw), len(got), err)
		}
	})
}

// speckle is 16-bit amplitude of four looks, as in a Sentinel-1 product.
func speckle(pixels int) (raw []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for range pixels {
		intensity := random.ExpFloat64() + random.ExpFloat64() + random.ExpFloat64() + random.ExpFloat64()
		raw = binary.LittleEndian.AppendUint16(raw, uint16(100*math.Sqrt(intensity)))
	}
	return raw
}

func BenchmarkRead(b *testing.B) {
	raw, own := speckle(1<<20), &Reader{}
	stream := compressed(raw, zlib.DefaultCompression)
	for name, open := range map[string]func(io.Reader) (io.ReadCloser, error){
		"own":       func(source io.Reader) (io.ReadCloser, error) { own.ResetZlib(source); return io.NopCloser(own), nil },
		"standard":  zlib.NewReader,
		"klauspost": fastzlib.NewReader,
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(raw)))
			for b.Loop() {
				r, err := open(bytes.NewReader(stream))
				if err == nil {
					_, err = io.Copy(io.Discard, r)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
