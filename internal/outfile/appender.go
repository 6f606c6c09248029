package outfile

import (
	"os"
	"sync"
	"unsafe"
)

const (
	// The start of a file always goes through the system's cache, which suits small files and headers.
	cachedBytes  = 16 << 20
	leastReserve = 64 << 20
	chunkBytes   = 2 << 20
	// directAlignment suits the memory of a direct write on any disk.
	directAlignment = 4096
	// writeBackBytes are sent from the cache to the disk at once.
	writeBackBytes = 4 << 20
)

// Appender takes the body of a file from many goroutines, as pieces that come in about their order and leave no gap.
// It has the disk start on them early, so that the sync in Commit is short.
//
// Writes through the system's cache take turns, at a rate that some eight threads can fill. So for more than
// a few threads, and on a local disk that allows it, the pieces are gathered into chunks that go straight there.
type Appender struct {
	file   *File
	direct *os.File // or nil

	most int64 // of the body

	lock          sync.Mutex
	end, reserved int64
	chunks        map[int64]*chunk // by offset
}

type chunk struct {
	data   []byte
	filled int
	first  int64 // the offset of its first piece in the file
}

var chunks = sync.Pool{New: func() any {
	block := make([]byte, chunkBytes+directAlignment)
	return &chunk{data: block[-uintptr(unsafe.Pointer(&block[0]))%directAlignment:][:chunkBytes]}
}}

// NewAppender is for a number of threads, and a body of at most a size. The caller closes it.
func (f *File) NewAppender(threads int, size int64) *Appender {
	const fewThreads = 4
	a := &Appender{file: f, most: size, chunks: map[int64]*chunk{}}
	if threads > fewThreads && size > cachedBytes {
		a.direct = f.openDirect()
	}
	return a
}

// Put stores a piece. It is safe for concurrent use.
func (a *Appender) Put(piece []byte, offset int64) (err error) {
	for len(piece) > 0 && err == nil {
		count := len(piece)
		if a.direct != nil {
			count = min(count, int(chunkBytes-offset%chunkBytes))
		}
		if a.direct == nil || offset < cachedBytes {
			err = a.throughCache(piece[:count], offset)
		} else {
			err = a.gather(piece[:count], offset)
		}
		piece, offset = piece[count:], offset+int64(count)
	}
	return err
}

func (a *Appender) throughCache(piece []byte, offset int64) error {
	_, err := a.file.WriteAt(piece, offset)
	if passed := (offset + int64(len(piece))) / writeBackBytes; passed > offset/writeBackBytes {
		a.file.writeBack((passed-1)*writeBackBytes, writeBackBytes)
	}
	return err
}

// gather takes a piece that lies within one chunk, and writes the chunk if that completes it.
func (a *Appender) gather(piece []byte, offset int64) error {
	start := offset - offset%chunkBytes
	a.lock.Lock()
	a.end = max(a.end, offset+int64(len(piece)))
	if a.end > a.reserved && a.reserved < a.most {
		// Writes that lengthen a file take turns too.
		a.reserved = min(a.end+max(a.end/2, leastReserve), a.most)
		a.file.reserve(a.reserved)
	}
	c := a.chunks[start]
	if c == nil {
		c = chunks.Get().(*chunk)
		c.filled, c.first, a.chunks[start] = 0, offset, c
	}
	a.lock.Unlock()

	copy(c.data[offset-start:], piece)
	a.lock.Lock()
	c.filled, c.first = c.filled+len(piece), min(c.first, offset)
	whole := c.filled == chunkBytes
	if whole {
		delete(a.chunks, start)
	}
	a.lock.Unlock()
	if !whole {
		return nil
	}
	defer chunks.Put(c)
	if _, err := a.direct.WriteAt(c.data, start); err != nil {
		return a.throughCache(c.data, start) // Either the disk takes no direct write after all, or this fails too.
	}
	return nil
}

// Flush writes the chunks at the ends and gives back the room to spare, after the last Put.
func (a *Appender) Flush() error {
	for start, c := range a.chunks {
		if err := a.throughCache(c.data[c.first-start:][:c.filled], c.first); err != nil {
			return err
		}
	}
	clear(a.chunks)
	if a.reserved > a.end {
		return a.file.Truncate(a.end)
	}
	return nil
}

// Close frees what the appender holds, and writes nothing.
func (a *Appender) Close() error {
	if a.direct == nil {
		return nil
	}
	return a.direct.Close()
}
