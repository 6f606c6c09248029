package tiff

import (
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/sample"
	"github.com/bipole/bipole/raster/internal/spool"
)

// Settings is how a file is written.
type Settings struct {
	Type        sample.Type
	Compression int
	COG         bool
	Threads     int
	Memory      int64
}

// Writer stores each block as soon as it is whole, and the directory last. A COG's blocks wait in a temporary
// file, since they must follow the directories and the overviews.
type Writer struct {
	Settings
	file     *outfile.File
	body     *outfile.Appender
	header   *dataset.Header
	image    *layout
	word     int
	samples  *sample.Encoder
	partials partials
	stored   []atomic.Bool
	blank    func() ([]byte, error) // a block of no-data, as stored
	working  atomic.Int32           // goroutines that are encoding

	waiting *spool.File // only for a COG
	end     atomic.Int64
}

var errOverlap = errors.New("windows that were written overlap")

const (
	headerSize = 16
	pageSize   = 4096
)

// NewWriter starts a file.
func NewWriter(file *outfile.File, h *dataset.Header, settings Settings) (w *Writer, err error) {
	folder := filepath.Dir(file.Name())
	w = &Writer{Settings: settings, file: file, header: h, word: 4, samples: &sample.Encoder{Type: settings.Type}}
	if w.image, err = w.newLayout(h.Width, h.Height); err != nil {
		return nil, err
	}
	if w.worstCase() > math.MaxUint32 {
		w.word = 8
	}
	w.stored = make([]atomic.Bool, w.image.blocks())
	w.partials = partials{folder: folder, inMemory: int(settings.Memory / (4 * blockPixels)), blocks: map[int]*partial{}}
	w.blank = sync.OnceValues(w.encodeBlank)
	w.end.Store(headerSize)
	if settings.Compression == None {
		w.end.Store(pageSize) // Then every write fills whole pages.
	}
	if settings.COG {
		if w.waiting, err = spool.New(folder); err != nil {
			return nil, err
		}
	}
	w.body = file.NewAppender(settings.Threads, int64(w.image.blocks())*w.image.blockBytes())
	return w, nil
}

func (w *Writer) newLayout(width, height int) (*layout, error) {
	l := &layout{
		width: width, height: height, bands: len(w.header.Bands), separate: true,
		blockWidth: BlockSize, blockHeight: BlockSize, paddedHeight: BlockSize,
		sampleType: w.Type, bits: w.Type.Bits, bigEndian: sample.HostIsBigEndian,
		compression: w.Compression, predictor: predictNothing,
	}
	if w.Type == sample.Float32 && w.Compression != None {
		l.predictor = predictFloat
	}
	if l.blocks() > maxBlocks {
		return nil, fmt.Errorf("%d blocks is past the limit of %d", l.blocks(), maxBlocks)
	}
	l.offsets, l.lengths, l.filled = make([]uint64, l.blocks()), make([]uint64, l.blocks()), make([]bool, l.blocks())
	return l, nil
}

// worstCase is the file's size if nothing compresses.
func (w *Writer) worstCase() int64 {
	const perBlock = 1024 // for the codec's framing and the block's entries in the directory
	blocks := w.image.blocks()
	for level := *w.image; w.COG && needsOverview(&level); blocks += level.blocks() {
		level.width, level.height = ceilDiv(level.width, 2), ceilDiv(level.height, 2)
	}
	tags := len(encodeDirectory(w.describe(nil), 0, 8, 0))
	return int64(blocks)*(w.image.blockBytes()+perBlock) + int64(tags) + 1<<16
}

// Write stores a window. It is safe for concurrent use.
func (w *Writer) Write(band int, window image.Rectangle, src []float32) error {
	blocks := w.image.touched(band, window, nil)
	return w.parallel(len(blocks), func(i int) error {
		block := blocks[i]
		bounds := w.image.bounds(block)
		part := bounds.Intersect(window)
		piece := patch{src[(part.Min.Y-window.Min.Y)*window.Dx()+part.Min.X-window.Min.X:], window.Dx(), part.Dx(), part.Dy()}
		if part == bounds {
			return w.storeOnce(block, piece)
		}
		return w.partials.add(block, bounds.Size(), part.Min.Sub(bounds.Min), piece, false, func(whole patch) error {
			return w.storeOnce(block, whole)
		})
	})
}

// parallel does the tasks on this goroutine, and on as many more as Threads leaves room for.
func (w *Writer) parallel(count int, task func(int) error) error {
	var next atomic.Int64
	work := func() error {
		defer w.working.Add(-1)
		for i := int(next.Add(1)); i <= count; i = int(next.Add(1)) {
			if err := task(i - 1); err != nil {
				next.Store(int64(count))
				return err
			}
		}
		return nil
	}
	var helpers errgroup.Group
	w.working.Add(1)
	for range count - 1 {
		// Writes to one file take turns, so helpers gain nothing where there is no compression.
		if int(w.working.Load()) >= w.Threads || w.Compression == None {
			break
		}
		w.working.Add(1)
		helpers.Go(work)
	}
	err := work()
	if helpersErr := helpers.Wait(); err == nil {
		return helpersErr
	}
	return err
}

func (w *Writer) storeOnce(block int, p patch) error {
	if w.stored[block].Swap(true) {
		return errOverlap
	}
	return w.store(w.image, block, p)
}

func (w *Writer) store(l *layout, block int, p patch) (err error) {
	var data []byte
	if l.filled[block] = !p.empty(); !l.filled[block] {
		data, err = w.blank()
	} else {
		e := encoders.Get().(*encoder)
		defer encoders.Put(e)
		data, err = e.encode(l, w.samples, p)
	}
	if err != nil || data == nil {
		return err
	}
	offset := w.end.Add(int64(len(data))) - int64(len(data))
	l.offsets[block], l.lengths[block] = uint64(offset), uint64(len(data))
	if w.COG {
		_, err = w.waiting.WriteAt(data, offset)
		return err
	}
	return w.body.Put(data, offset)
}

// encodeBlank is nil for an uncompressed file, which is left sparse. Compressed, the block is a few hundred
// bytes, and storing it suits the readers that know nothing of sparse files.
func (w *Writer) encodeBlank() ([]byte, error) {
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	row := make([]float32, BlockSize)
	sample.Fill(row, sample.NaN)
	data, err := e.encode(w.image, w.samples, patch{row, 0, BlockSize, BlockSize})
	if w.Compression == None {
		return nil, err
	}
	return slices.Clone(data), err
}

// Finish stores the blocks that are not whole, and the directories.
func (w *Writer) Finish(ctx context.Context) error {
	unfinished := slices.Sorted(maps.Keys(w.partials.blocks))
	err := w.parallel(len(unfinished), func(i int) error {
		block := unfinished[i]
		return w.partials.add(block, w.image.bounds(block).Size(), image.Point{}, patch{}, true, func(whole patch) error {
			return w.storeOnce(block, whole)
		})
	})
	for block := 0; block < len(w.stored) && err == nil; block++ {
		if !w.stored[block].Load() {
			err = w.store(w.image, block, patch{})
		}
	}
	if err != nil {
		return err
	}
	noData, err := w.samples.NoData()
	if err != nil {
		return err
	}
	if w.COG {
		return w.finishCOG(ctx, noData)
	}
	if err := w.body.Flush(); err != nil {
		return err
	}
	offset := (w.end.Load() + 7) &^ 7
	if _, err := w.file.WriteAt(encodeDirectory(append(w.structure(w.image), w.describe(noData)...), offset, w.word, 0), offset); err != nil {
		return err
	}
	_, err = w.file.WriteAt(encodeHeader(w.word, offset), 0)
	return err
}

// Close frees the temporary files.
func (w *Writer) Close() error {
	err := w.body.Close()
	for _, file := range []*spool.File{w.waiting, w.partials.overflow} {
		if file != nil {
			err = errors.Join(err, file.Close())
		}
	}
	return err
}
