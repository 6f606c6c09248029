package raster

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
)

const (
	// recordPrefix marks the metadata that says how a file was made, which is all that a PNG keeps.
	recordPrefix = "BIPOLE_"
	// pngHeaderSize is that of the signature and the IHDR chunk, after which text may come.
	pngHeaderSize = 33
	// plainText follows an iTXt chunk's keyword: not compressed, of no language, and with no translated keyword.
	plainText = "\x00\x00\x00\x00\x00"
)

// withText adds a record to the PNG that is written through it.
type withText struct {
	io.Writer
	chunks  []byte
	written int
}

func newWithText(file io.Writer, metadata map[string]string) *withText {
	const longestKeyword = 79
	w := &withText{Writer: file}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		if strings.HasPrefix(key, recordPrefix) && len(key) <= longestKeyword {
			chunk := []byte("iTXt" + key + plainText + strings.ToValidUTF8(metadata[key], "?"))
			w.chunks = append(binary.BigEndian.AppendUint32(w.chunks, uint32(len(chunk)-4)), chunk...)
			w.chunks = binary.BigEndian.AppendUint32(w.chunks, crc32.ChecksumIEEE(chunk))
		}
	}
	return w
}

func (w *withText) Write(p []byte) (int, error) {
	at := pngHeaderSize - w.written
	w.written += len(p)
	if at <= 0 || at > len(p) {
		return w.Writer.Write(p)
	}
	_, err := w.Writer.Write(slices.Concat(p[:at], w.chunks, p[at:]))
	return len(p), err
}

// readPNGRecord takes the record from a PNG that has been decoded, and so is sound.
func readPNGRecord(file io.ReaderAt, h *dataset.Header) {
	const frame = 12 // a chunk's length, type and checksum
	var start [8]byte
	for offset := int64(pngHeaderSize); dataset.ReadAt(file, start[:], offset) == nil && string(start[4:]) == "iTXt"; {
		chunk := make([]byte, min(binary.BigEndian.Uint32(start[:]), maxTextBytes))
		if dataset.ReadAt(file, chunk, offset+int64(len(start))) != nil {
			return
		}
		if key, value, ok := bytes.Cut(chunk, []byte(plainText)); ok && bytes.HasPrefix(key, []byte(recordPrefix)) {
			h.SetMetadata(string(key), string(value))
		}
		offset += frame + int64(binary.BigEndian.Uint32(start[:]))
	}
}
