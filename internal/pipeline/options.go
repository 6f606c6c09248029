package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/raster"
)

// Limits of the options.
const (
	LargestTile    = 16384
	LargestPicture = 8192
)

// Options hold for every file. The Memory fields of Read and Write are ignored.
type Options struct {
	Read      infile.Options
	Write     raster.WriteOptions
	Memory    int64 // for the whole process; with 0 it is DefaultMemory, and the tiles are those of BaseMemory
	Tile      int   // 0 follows from Memory
	Overwrite bool
	Region    image.Rectangle // the part of each input that is wanted; if it is empty, all
	To        band.Units      // of backscatter in the output; by default the input's, or dB in a picture
	Size      int             // the most pixels that a picture's longer side may have, or 0
	// Surveys, if they are given, take the place of each band's own.
	Surveys *Surveys
	// Origin, if it is set, says that an input is a chunk of the scene that was surveyed, and where its first pixel lies in that.
	Origin *image.Point
	// Open, if it is set, takes the place of [infile.Open].
	Open func(ctx context.Context, path string, options infile.Options) (*infile.File, error)
	// Counts, if they are given, are those of the whole input. Its survey then reads only the patches.
	Counts Counts
}

// Check reports options that suit no file.
func (o Options) Check() error {
	switch {
	case o.Memory != 0 && o.Memory < LeastMemory:
		return fmt.Errorf("the memory budget is %d bytes: it must be at least %v", o.Memory, bytesize.Size(LeastMemory))
	case o.Tile != 0 && (o.Tile < tile.Align || o.Tile > LargestTile):
		return fmt.Errorf("the tile size is %d: it must be from %d to %d", o.Tile, tile.Align, LargestTile)
	case o.Size < 0 || o.Size > LargestPicture:
		return fmt.Errorf("the picture's size is %d: it must be from 1 to %d", o.Size, LargestPicture)
	case o.Region != image.Rectangle{} && (o.Region.Empty() || min(o.Region.Min.X, o.Region.Min.Y) < 0):
		return fmt.Errorf("the region %v is empty, or starts before the first pixel", o.Region)
	case o.Surveys != nil && len(o.Surveys.Scenes) == 0:
		return errors.New("the survey is empty")
	case o.Origin != nil && o.Surveys == nil:
		return errors.New("an origin is a place in a scene that was surveyed: give its survey too")
	}
	return cmp.Or(o.Read.Units.Check(), o.To.Check())
}

// settings lists the options that change the result's values.
func (o Options) settings() map[string]string {
	settings := readSettings(o.Read)
	if !o.Region.Empty() {
		settings["region"] = formatRegion(o.Region)
	}
	if o.To.Known() {
		settings["to"] = string(o.To)
	}
	if o.Size > 0 {
		settings["size"] = strconv.Itoa(o.Size)
	}
	if o.Read.Units.Known() {
		settings["units"] = string(o.Read.Units)
	}
	if len(o.Read.Bands) > 0 {
		settings["bands"] = strings.Join(o.Read.Bands, ",")
	}
	if o.Surveys != nil {
		settings["survey"] = o.Surveys.checksum()
	}
	if o.Origin != nil {
		settings["origin"] = fmt.Sprintf("%d,%d", o.Origin.X, o.Origin.Y)
	}
	return settings
}

// readSettings lists the options that change a band's samples.
func readSettings(o infile.Options) map[string]string {
	settings := map[string]string{}
	if o.MinValid != nil {
		settings["min-valid"] = strconv.FormatFloat(*o.MinValid, 'g', -1, 64)
	}
	if o.IgnoreNoData {
		settings["nodata"] = "none"
	}
	if o.NoData != nil {
		settings["nodata"] = strconv.FormatFloat(*o.NoData, 'g', -1, 64)
	}
	if o.IQ {
		settings["iq"] = "true"
	}
	return settings
}

func formatRegion(r image.Rectangle) string {
	return fmt.Sprintf("%d,%d,%d,%d", r.Min.X, r.Min.Y, r.Dx(), r.Dy())
}
