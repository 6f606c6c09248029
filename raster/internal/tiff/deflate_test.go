package tiff

import (
	"bytes"
	"compress/zlib"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/bipole/bipole/raster/internal/sample"
)

func TestDeflateRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Stretches of runs, of skewed bytes and of noise, which the sampled rows may all miss.
		var raw []byte
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for _, kind := range rapid.SliceOfN(rapid.IntRange(0, 2), 1, 12).Draw(t, "stretches") {
			repeated := byte(random.IntN(3))
			for range 8 + random.IntN(1<<random.IntN(16)) {
				raw = append(raw, []byte{repeated, byte(random.ExpFloat64()), byte(random.Uint32())}[kind])
			}
		}
		raw = raw[:len(raw)&^7]
		var h huffman
		h.study(raw, rapid.SampledFrom([]int{8, len(raw)}).Draw(t, "row"))
		reader, err := zlib.NewReader(bytes.NewReader(h.deflate(make([]byte, mostDeflated(len(raw))), raw)))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(reader); err != nil || !bytes.Equal(got, raw) {
			t.Fatalf("%d bytes came back as %d, or changed (error %v)", len(raw), len(got), err)
		}
	})
}

// floatBlock is a layout as the writer makes it, and a block's values.
func floatBlock(value func(x, y int) float64) (*layout, patch) {
	values := make([]float32, blockPixels)
	for i := range values {
		values[i] = float32(value(i%BlockSize, i/BlockSize))
	}
	return &layout{
		bands: 1, separate: true, blockWidth: BlockSize, blockHeight: BlockSize, paddedHeight: BlockSize,
		sampleType: sample.Float32, bits: 32, compression: Deflate, predictor: predictFloat,
	}, patch{values, BlockSize, BlockSize, BlockSize}
}

func TestBlocksAreNearlyAsSmallAsASearchMakesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, value := range map[string]func(x, y int) float64{
		"speckle":  func(int, int) float64 { return random.ExpFloat64() },
		"smooth":   func(x, y int) float64 { return 3 + math.Sin(float64(x+y)/9) + random.Float64()/50 },
		"integers": func(int, int) float64 { return math.Round(100 * random.ExpFloat64()) },
		"no-data":  func(x, y int) float64 { return math.Sqrt(float64(x-y)) * random.Float64() },
		"repeated": func(x, _ int) float64 { return math.Sin(float64(x)) },
	} {
		l, p := floatBlock(value)
		e := encoders.New().(*encoder)
		got, err := e.encode(l, nil, p)
		if err != nil {
			t.Fatal(err)
		}
		var searched bytes.Buffer
		w, _ := zlib.NewWriterLevel(&searched, zlib.BestSpeed)
		if _, err := w.Write(e.raw); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		t.Log(name, len(got), searched.Len())
		if len(got) > searched.Len()*11/10+1000 {
			t.Errorf("%s takes %d bytes, and %d with a search", name, len(got), searched.Len())
		}
	}
}

func BenchmarkDeflatedBlock(b *testing.B) {
	l, p := floatBlock(func(x, y int) float64 { return 3 + math.Sin(float64(x+y)/9) + rand.Float64()/50 })
	e := encoders.New().(*encoder)
	b.SetBytes(4 * blockPixels)
	for b.Loop() {
		if _, err := e.encode(l, nil, p); err != nil {
			b.Fatal(err)
		}
	}
}
