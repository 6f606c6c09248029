package spool

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
)

const (
	chunkSize = 1 << 18
	// A read this near the end takes the stream to its end, where a zip member's checksum is tested.
	tailSize = 16 << 20
)

// Stream gives random access to a stream of known size, which it reads once and only as far as needed.
type Stream struct {
	*File
	size   int64
	copied atomic.Int64

	mutex  sync.Mutex
	source io.Reader
	chunk  []byte
	err    error
}

// NewStream spools source to the system's temporary folder.
func NewStream(source io.Reader, size int64) (*Stream, error) {
	file, err := New("")
	if err != nil {
		return nil, err
	}
	return &Stream{File: file, size: size, source: source, chunk: make([]byte, chunkSize)}, nil
}

// ReadAt is safe for concurrent use.
func (s *Stream) ReadAt(p []byte, offset int64) (int, error) {
	end := offset + int64(len(p))
	if end > s.size-tailSize {
		end = s.size
	}
	for s.copied.Load() < end {
		if err := s.advance(end); err != nil {
			return 0, err
		}
	}
	return s.File.ReadAt(p, offset)
}

// Finish reads the rest of the stream.
func (s *Stream) Finish(ctx context.Context) (err error) {
	for err == nil && s.copied.Load() < s.size {
		err = cmp.Or(ctx.Err(), s.advance(s.size))
	}
	return err
}

func (s *Stream) advance(end int64) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	copied := s.copied.Load()
	if s.err != nil || copied >= end {
		return s.err
	}
	chunk := s.chunk[:min(chunkSize, s.size-copied)]
	if _, s.err = io.ReadFull(s.source, chunk); s.err == nil {
		_, err := s.WriteAt(chunk, copied)
		s.err = Explain(err)
	}
	copied += int64(len(chunk))
	if s.err == nil && copied == s.size {
		_, s.err = io.CopyN(io.Discard, s.source, 1)
		if errors.Is(s.err, io.EOF) {
			s.err = nil
		}
	}
	if s.err == nil {
		s.copied.Store(copied)
	}
	return s.err
}
