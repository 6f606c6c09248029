package tiff

import (
	"bytes"
	"compress/zlib"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bipole/bipole/raster/internal/sample"
)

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
