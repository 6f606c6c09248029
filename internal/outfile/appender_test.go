package outfile

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

func TestPiecesFromManyThreadsMakeTheWholeBody(t *testing.T) {
	body := make([]byte, cachedBytes+3*chunkBytes+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(body)
	for _, start := range []int{16, cachedBytes + 999} {
		path := filepath.Join(t.TempDir(), "a")
		file, err := Create(path)
		if err != nil {
			t.Fatal(err)
		}
		a := file.NewAppender(8, 2*int64(len(body)))
		if a.direct == nil { // The chunks are gathered in the same way for any file system.
			a.direct, err = os.OpenFile(file.Name(), os.O_WRONLY, 0)
		}
		var end atomic.Int64
		var threads sync.WaitGroup
		end.Store(int64(start))
		for thread := range int64(8) {
			threads.Go(func() {
				size := 1 + thread*thread*50_001
				for first := end.Add(size) - size; first < int64(len(body)); first = end.Add(size) - size {
					if err := a.Put(body[first:min(first+size, int64(len(body)))], first); err != nil {
						t.Error(err)
					}
				}
			})
		}
		threads.Wait()
		flushed := a.Flush()
		_, headed := file.WriteAt(body[:start], 0)
		if err := errors.Join(err, flushed, headed, a.Close(), file.Commit()); err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(path); !bytes.Equal(got, body) {
			t.Errorf("from byte %d, %d bytes came back as %d, or changed", start, len(body), len(got))
		}
	}
}
