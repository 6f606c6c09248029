package tiff

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"slices"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/sample"
)

// cogPromises follows the header, and tells GDAL how the file is ordered and how its blocks are framed.
const cogPromises = "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n" +
	"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "

// frameSize is the bytes before a block, and those after it.
const frameSize = 4

func needsOverview(l *layout) bool { return l.width > BlockSize || l.height > BlockSize }

// finishCOG adds overviews, and writes the directories and then the blocks, from the smallest overview up.
func (w *Writer) finishCOG(ctx context.Context, noData *float64) error {
	levels := []*layout{w.image}
	for last := w.image; needsOverview(last); last = levels[len(levels)-1] {
		overview, err := w.halve(ctx, last, noData)
		if err != nil {
			return err
		}
		levels = append(levels, overview)
	}
	offset := int64(len(w.cogFront(levels, noData))) // Its length does not depend on the offsets in it.
	for _, l := range slices.Backward(levels) {
		perBand := l.across() * l.down()
		for i := range l.blocks() {
			block := i%l.bands*perBand + i/l.bands // the bands of a place together
			if l.lengths[block] == 0 {
				continue
			}
			if err := cmp.Or(ctx.Err(), w.moveBlock(l, block, offset)); err != nil {
				return err
			}
			offset += int64(l.lengths[block]) + 2*frameSize
		}
	}
	if err := w.body.Flush(); err != nil {
		return err
	}
	_, err := w.file.WriteAt(w.cogFront(levels, noData), 0)
	return err
}

// moveBlock copies a waiting block into the file, framed.
func (w *Writer) moveBlock(l *layout, block int, offset int64) error {
	length := int(l.lengths[block])
	buffer := sample.Borrow(length + 2*frameSize)
	defer buffer.Return()
	framed := buffer.Data
	if err := dataset.ReadAt(w.waiting, framed[frameSize:][:length], int64(l.offsets[block])); err != nil {
		return err
	}
	binary.LittleEndian.PutUint32(framed, uint32(length))
	copy(framed[frameSize+length:], framed[length:])
	l.offsets[block] = uint64(offset + frameSize)
	return w.body.Put(framed, offset)
}

// cogFront is all that comes before the blocks.
func (w *Writer) cogFront(levels []*layout, noData *float64) []byte {
	promises := fmt.Appendf(nil, "GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s", len(cogPromises), cogPromises)
	promises = append(promises, make([]byte, len(promises)%2)...)
	front := append(encodeHeader(w.word, int64(2*w.word+len(promises))), promises...)
	for i, l := range levels {
		entries := append(w.structure(l), long(tagSubfileType, subfileOverview), noDataEntry(noData))
		if i == 0 {
			entries = append(w.structure(l), w.describe(noData)...)
		}
		offset, next := int64(len(front)), int64(0)
		if i+1 < len(levels) {
			next = offset + int64(len(encodeDirectory(entries, offset, w.word, 0)))
		}
		front = append(front, encodeDirectory(entries, offset, w.word, next)...)
	}
	return front
}

// halve makes the next overview from the waiting blocks of a level.
func (w *Writer) halve(ctx context.Context, fine *layout, noData *float64) (*layout, error) {
	coarse, err := w.newLayout(ceilDiv(fine.width, 2), ceilDiv(fine.height, 2))
	if err != nil {
		return nil, err
	}
	source := pixels{fine, inPlace{w.waiting, fine}}
	if !fine.plain() {
		source.blockStore = newCache(w.waiting, fine, 0) // Each block is needed once.
	}
	decoder := sample.Decoder{Type: w.Type, Scale: 1, NoData: noData}
	return coarse, w.parallel(coarse.blocks(), func(block int) error {
		bounds := coarse.bounds(block)
		window := image.Rectangle{bounds.Min.Mul(2), bounds.Max.Mul(2)}.Intersect(image.Rect(0, 0, fine.width, fine.height))
		band := block / (coarse.across() * coarse.down())
		if !slices.ContainsFunc(fine.touched(band, window, nil), func(part int) bool { return fine.filled[part] }) {
			return w.store(coarse, block, patch{})
		}
		buffer := sample.Borrow(4 * 5 * blockPixels)
		defer buffer.Return()
		values := sample.View[float32](buffer.Data)
		from := patch{values[blockPixels:], window.Dx(), window.Dx(), window.Dy()}
		to := patch{values, BlockSize, bounds.Dx(), bounds.Dy()}
		if err := cmp.Or(ctx.Err(), source.Read(band, window, from.values, &decoder)); err != nil {
			return err
		}
		shrink(to, from, w.Type != sample.Float32)
		return w.store(coarse, block, to)
	})
}

// shrink averages the valid pixels of each two by two. Labels have no average, so it takes the first.
func shrink(to, from patch, labels bool) {
	for y := range to.height {
		// At an odd edge a pixel counts twice, which leaves the mean as it is.
		upper, lower, row := from.row(2*y), from.row(min(2*y+1, from.height-1)), to.row(y)
		for x := range row {
			left, right := 2*x, min(2*x+1, from.width-1)
			var sum, count float64
			for _, v := range [4]float32{upper[left], upper[right], lower[left], lower[right]} {
				if v == v && (count == 0 || !labels) {
					sum, count = sum+float64(v), count+1
				}
			}
			row[x] = float32(sum / count)
		}
	}
}
