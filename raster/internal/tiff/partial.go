package tiff

import (
	"image"
	"sync"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/spool"
)

// partials gathers the blocks that arrive in pieces. Each has a slot: in memory while the budget lasts, and
// after that in a temporary file.
type partials struct {
	folder   string
	inMemory int // the slots below this

	mutex    sync.Mutex
	blocks   map[int]*partial
	free     [2][]*partial // in memory, and on disk
	slots    int
	overflow *spool.File
}

type partial struct {
	mutex   sync.Mutex
	missing int       // pixels
	blank   bool      // whether nothing has been put in the slot
	values  []float32 // nil if the slot is on disk
	offset  int64
}

func (ps *partials) find(block int, size image.Point) (p *partial, err error) {
	ps.mutex.Lock()
	defer ps.mutex.Unlock()
	if p = ps.blocks[block]; p != nil {
		return p, nil
	}
	if p, err = ps.vacancy(); err != nil {
		return nil, err
	}
	p.missing, p.blank, ps.blocks[block] = size.X*size.Y, true, p
	return p, nil
}

func (ps *partials) vacancy() (p *partial, err error) {
	for i, free := range ps.free {
		if last := len(free) - 1; last >= 0 {
			ps.free[i] = free[:last]
			return free[last], nil
		}
	}
	ps.slots++
	if ps.slots <= ps.inMemory {
		return &partial{values: make([]float32, blockPixels)}, nil
	}
	if ps.overflow == nil {
		ps.overflow, err = spool.New(ps.folder)
	}
	return &partial{offset: int64(ps.slots-ps.inMemory-1) * 4 * blockPixels}, err
}

// add puts a piece at a place in a block of the given size. It calls whole with the block once no pixel is
// missing, or at once if last is set.
func (ps *partials) add(block int, size, at image.Point, piece patch, last bool, whole func(patch) error) error {
	p, err := ps.find(block, size)
	if err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.missing -= piece.width * piece.height; p.missing < 0 {
		return errOverlap
	}
	last = last || p.missing == 0

	// Only rows from top to bottom are at hand if the slot is on disk.
	values, top, bottom := p.values, at.Y, at.Y+piece.height
	if last || p.blank {
		top, bottom = 0, BlockSize
	}
	if p.values == nil {
		buffer := sample.Borrow(4 * blockPixels)
		defer buffer.Return()
		values = sample.View[float32](buffer.Data)
	}
	rows, offset := sample.Bytes(values[top*BlockSize:bottom*BlockSize]), p.offset+int64(4*top*BlockSize)
	if p.blank {
		sample.Fill(values, sample.NaN)
	} else if p.values == nil {
		if err := dataset.ReadAt(ps.overflow, rows, offset); err != nil {
			return err
		}
	}
	p.blank = false
	for y := range piece.height {
		copy(values[(at.Y+y)*BlockSize+at.X:], piece.row(y))
	}
	if last {
		defer ps.release(block, p)
		return whole(patch{values, BlockSize, size.X, size.Y})
	}
	if p.values == nil {
		_, err = ps.overflow.WriteAt(rows, offset)
	}
	return err
}

func (ps *partials) release(block int, p *partial) {
	ps.mutex.Lock()
	defer ps.mutex.Unlock()
	delete(ps.blocks, block)
	if p.values != nil {
		ps.free[0] = append(ps.free[0], p)
	} else {
		ps.free[1] = append(ps.free[1], p)
	}
}
