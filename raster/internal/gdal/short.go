package gdal

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/envi"
	"github.com/bipole/bipole/raster/internal/text"
)

// selfChecking are the extensions of formats that fail by themselves when they are short. They are not worth
// a request to a server, or a pass through an archive.
var selfChecking = []string{".tif", ".tiff", ".jp2", ".h5", ".hgt"}

// CheckLengths refuses a source that has, at any depth, a short file of a kind that GDAL would fill with zeros:
// ENVI, a VRT's raw band, classic netCDF, PCIDSK or PCRaster.
func (s Source) CheckLengths(ctx context.Context) error {
	const deepest = 32 // A server may give a VRT that names a new one, for ever.
	seen, names := map[string]bool{}, []string{s.Name}
	for range deepest {
		var deeper []string
		for _, name := range names {
			name = gdalname.Holder(name)
			if seen[path.Clean(name)] || gdalname.Is(name) && slices.Contains(selfChecking, strings.ToLower(extension(name))) {
				continue
			}
			seen[path.Clean(name)] = true
			sources, err := s.checkLength(ctx, name)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			deeper = append(deeper, sources...)
		}
		names = deeper
	}
	return nil
}

// checkLength checks one file, and gives its sources if it is a VRT.
func (s Source) checkLength(ctx context.Context, name string) (sources []string, err error) {
	file := s.open(ctx, name)
	if file == nil {
		return nil, nil
	}
	defer file.close()
	switch start := file.start(); {
	case strings.Contains(start, vrtMark):
		document := file.text(largestVRT)
		return namedIn(document, folderOf(name)), s.checkRawBands(ctx, document, folderOf(name))
	case strings.HasPrefix(start, "CDF"):
		return nil, file.require(name, netCDFLength(file.Reader))
	case strings.HasPrefix(start, "PCIDSK  "):
		return nil, file.require(name, pcidskLength(start))
	case strings.HasPrefix(start, "RUU CROSS SYSTEM MAP FORMAT"):
		return nil, file.require(name, pcRasterLength(start))
	}
	if err = file.require(name, s.enviLength(ctx, name)); err == nil {
		return nil, nil
	}
	// The header beside it may be another file's.
	if d, _ := (Source{Name: name, Network: s.Network}).describe(ctx, "-nomd"); d.Driver != "ENVI" {
		return nil, nil
	}
	return nil, err
}

func (c *content) require(name string, needed int64) error {
	if length := c.length(needed); length < needed {
		return fmt.Errorf("%w: %s has %d bytes, and its header describes %d", dataset.ErrCut, gdalname.Public(name), length, needed)
	}
	return nil
}

func (s Source) checkRawBands(ctx context.Context, document, folder string) error {
	for name, needed := range rawFiles(document, folder) {
		if file := s.open(ctx, name); file != nil {
			err := file.require(name, needed)
			file.close()
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func extension(name string) string {
	name, _, _ = strings.Cut(name, "?")
	return path.Ext(name)
}

// enviLength is what an ENVI header beside a file describes, or 0.
func (s Source) enviLength(ctx context.Context, name string) int64 {
	if gdalname.Remote(name) && strings.Contains(name, "?") { // GDAL finds no header there.
		return 0
	}
	stem := strings.TrimSuffix(name, path.Ext(name))
	for _, header := range slices.Compact([]string{name + ".hdr", stem + ".hdr", name + ".HDR", stem + ".HDR"}) {
		if file := s.open(ctx, header); file != nil {
			size, _ := envi.Describes(text.Decode([]byte(file.text(16 << 20))))
			file.close()
			return size
		}
	}
	return 0
}

// pcidskLength is where the untiled samples of a PCIDSK file end. The file's stated size includes room that tiles never filled.
func pcidskLength(header string) int64 {
	const blockSize = 512
	if len(header) < blockSize {
		return blockSize
	}
	first, _ := strconv.ParseInt(strings.TrimSpace(header[304:320]), 10, 64) // from 1
	blocks, _ := strconv.ParseInt(strings.TrimSpace(header[320:336]), 10, 64)
	return blockSize * (first - 1 + blocks)
}

// pcRasterLength is where the cells of a PCRaster map end.
func pcRasterLength(start string) int64 {
	const headerSize = 256
	if len(start) < headerSize {
		return headerSize
	}
	header, order := []byte(start), binary.ByteOrder(binary.LittleEndian)
	if order.Uint32(header[46:]) != 1 {
		order = binary.BigEndian
	}
	cellSize := int64(1) << (order.Uint16(header[66:]) & 3)
	return headerSize + cellSize*int64(order.Uint32(header[100:]))*int64(order.Uint32(header[104:]))
}
