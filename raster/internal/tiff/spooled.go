package tiff

import (
	"io"
	"sync"
	"sync/atomic"

	"github.com/bipole/bipole/raster/internal/flat"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/spool"
)

const (
	spoolChunk = 1 << 18
	// A block with no more than this left is decoded to its end, which frees its decoder and tests its checksum.
	spoolTail = 4 << 20
)

// spooled decodes each block once, as far as it is needed, into a temporary file. It parts many bands into planes.
type spooled struct {
	file io.ReaderAt
	*layout
	*spool.Lazy
	chunk int          // the bytes that are decoded at once
	spare atomic.Int64 // memory for the decoders of blocks that are left part way

	mutex sync.Mutex
	whole []bool
	begun map[int]*spoolState
}

type spoolState struct {
	rows    atomic.Int32 // decoded so far
	mutex   sync.Mutex
	decoder *decoder
	held    int64 // of the spare memory
	err     error
}

func newSpooled(file io.ReaderAt, l *layout, memory int64) *spooled {
	s := &spooled{file: file, layout: l, chunk: spoolChunk, whole: make([]bool, l.blocks()), begun: map[int]*spoolState{}}
	size, forStore := l.blockBytes()*int64(l.blocks()), int64(0)
	if l.parted() {
		s.chunk, forStore = int(flat.ChunkBytes(l.bands, memory)), memory/2
	}
	s.Lazy = spool.NewLazy(size, forStore)
	s.spare.Store(memory - forStore)
	return s
}

// parted reports whether the bands of a block are too many to be read where they lie.
func (l *layout) parted() bool { return l.interleaved() > flat.MostInterleaved }

func (s *spooled) use(block, rows int, wait bool, visit func(flat.Array) error) (bool, error) {
	for state := s.stateOf(block); state != nil && int(state.rows.Load()) < rows; {
		if wait {
			state.mutex.Lock()
		} else if !state.mutex.TryLock() {
			return false, nil
		}
		if state.err == nil && int(state.rows.Load()) < rows {
			state.err = s.advance(block, state)
		}
		err := state.err
		state.mutex.Unlock()
		if err != nil {
			return true, err
		}
	}
	samples := s.array(s.Lazy, int64(block)*s.blockBytes(), sample.HostIsBigEndian)
	if s.parted() {
		samples.XStep, samples.YStep, samples.BandStep = 1, int64(s.blockWidth), int64(s.blockWidth)*int64(s.blockHeight)
	}
	return true, visit(samples)
}

// stateOf returns nil for a block that is wholly decoded.
func (s *spooled) stateOf(block int) *spoolState {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.whole[block] && s.begun[block] == nil {
		s.begun[block] = &spoolState{}
	}
	return s.begun[block]
}

// advance decodes a few more rows of a block, or all if few are left or there is no memory to keep its decoder.
func (s *spooled) advance(block int, state *spoolState) (err error) {
	hurried := false
	if state.decoder == nil {
		if state.decoder, err = newDecoder(s.file, s.layout, block); err != nil {
			return err
		}
		state.held = state.decoder.footprint
		hurried = s.spare.Add(-state.held) < 0
	}
	for all := s.bounds(block).Dy(); ; {
		if err := s.decodeChunk(block, state); err != nil {
			return err
		}
		left := all - int(state.rows.Load())
		if left == 0 {
			break
		}
		if !hurried && int64(left)*int64(s.rowBytes()) > spoolTail {
			return nil
		}
	}
	s.spare.Add(state.held)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.whole[block] = true
	delete(s.begun, block)
	return nil
}

func (s *spooled) decodeChunk(block int, state *spoolState) (err error) {
	done, all := int(state.rows.Load()), s.bounds(block).Dy()
	count := min(all-done, max(1, s.chunk/s.rowBytes()))
	buffer := sample.Borrow(count * s.rowBytes())
	defer buffer.Return()
	if err := state.decoder.readRows(buffer.Data); err != nil {
		return err
	}
	if done+count == all {
		err, state.decoder = state.decoder.finish(), nil
		if err != nil {
			return err
		}
	}
	start, before, bands := int64(block)*s.blockBytes(), int64(done)*int64(s.rowBytes()), int64(s.interleaved())
	if s.parted() {
		err = flat.WritePlanes(s.Lazy, buffer.Data, int(bands), s.sampleType.Size(), start+before/bands, s.blockBytes()/bands)
	} else {
		_, err = s.WriteAt(buffer.Data, start+before)
		err = spool.Explain(err)
	}
	if err == nil {
		state.rows.Store(int32(done + count))
	}
	return err
}
