package tiff

import (
	"container/list"
	"io"
	"sync"

	"github.com/bipole/bipole/raster/internal/flat"
	"github.com/bipole/bipole/raster/internal/sample"
)

// cache keeps the decoded blocks that were used last.
type cache struct {
	file io.ReaderAt
	*layout
	capacity int

	mutex   sync.Mutex
	entries map[int]*cached
	recent  list.List // of *cached, the last used first
}

type cached struct {
	block int
	place *list.Element
	users int  // guarded by the cache's mutex, as is ready
	ready bool // whether decoding has ended

	decoding sync.WaitGroup
	data     flat.Memory
	err      error
}

func newCache(file io.ReaderAt, l *layout, memory int64) *cache {
	const bookkeeping = 256
	return &cache{file: file, layout: l, capacity: int(memory / (l.blockBytes() + bookkeeping)), entries: map[int]*cached{}}
}

func (c *cache) use(block, _ int, wait bool, visit func(flat.Array) error) (bool, error) {
	entry, fresh := c.acquire(block, wait)
	if entry == nil {
		return false, nil
	}
	defer c.release(entry)
	if fresh {
		if entry.data == nil {
			entry.data = sample.Aligned(int(c.blockBytes()))
		}
		entry.err = decodeBlock(c.file, c.layout, block, entry.data)
		entry.decoding.Done()
	}
	entry.decoding.Wait()
	if entry.err != nil {
		return true, entry.err
	}
	return true, visit(c.array(&entry.data, 0, sample.HostIsBigEndian))
}

// acquire returns a block's entry, and whether it falls to the caller to decode it.
func (c *cache) acquire(block int, wait bool) (entry *cached, fresh bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry = c.entries[block]
	if fresh = entry == nil; fresh {
		entry = c.vacancy()
		entry.block, entry.ready, c.entries[block] = block, false, entry
		entry.decoding.Add(1)
	} else if !entry.ready && !wait {
		return nil, false
	}
	entry.users++
	c.recent.MoveToFront(entry.place)
	return entry, fresh
}

// vacancy takes over the idle entry that was used longest ago if the cache is full, and else adds one.
func (c *cache) vacancy() *cached {
	for place := c.recent.Back(); place != nil && len(c.entries) >= c.capacity; place = place.Prev() {
		if entry := place.Value.(*cached); entry.users == 0 {
			delete(c.entries, entry.block)
			return entry
		}
	}
	entry := &cached{}
	entry.place = c.recent.PushFront(entry)
	return entry
}

func (c *cache) release(entry *cached) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry.users--
	entry.ready = true
}

func (c *cache) Close() error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	clear(c.entries)
	c.recent.Init()
	return nil
}
