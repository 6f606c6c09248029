package spool

import (
	"io/fs"
	"sync"
)

// Lazy is a [Store] in the system's temporary folder, or in memory, that is made when it is first used.
type Lazy struct {
	size, budget int64
	once         sync.Once
	store        Store
	err          error
}

// NewLazy is [NewStore] put off.
func NewLazy(size, budget int64) *Lazy { return &Lazy{size: size, budget: budget} }

func (l *Lazy) make() { l.store, l.err = NewStore(l.size, l.budget, "") }

// ReadAt implements io.ReaderAt.
func (l *Lazy) ReadAt(p []byte, offset int64) (int, error) {
	l.once.Do(l.make)
	if l.err != nil {
		return 0, l.err
	}
	return l.store.ReadAt(p, offset)
}

// WriteAt implements io.WriterAt.
func (l *Lazy) WriteAt(p []byte, offset int64) (int, error) {
	l.once.Do(l.make)
	if l.err != nil {
		return 0, l.err
	}
	return l.store.WriteAt(p, offset)
}

// Close frees the space, if any was taken.
func (l *Lazy) Close() error {
	l.once.Do(func() { l.err = fs.ErrClosed })
	if l.err != nil {
		return nil //nolint:nilerr // Nothing was made, and the reads have said why.
	}
	return l.store.Close()
}
