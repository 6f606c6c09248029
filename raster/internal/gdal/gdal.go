// Package gdal has GDAL's programs turn the rarer formats into TIFF.
package gdal

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bipole/bipole/raster/internal/dataset"
)

// Available reports whether gdal_translate is on PATH.
func Available() bool {
	_, err := exec.LookPath("gdal_translate")
	return err == nil
}

// Description is what gdalinfo says of a file.
type Description struct {
	Driver string   `json:"driverShortName"`
	Files  []string `json:"files"`
	Size   [2]int   `json:"size"`
	Bands  []bandKind
}

// bandKind is what all the bands of a TIFF must share.
type bandKind struct {
	Type   string
	NoData json.RawMessage `json:"noDataValue"`
}

// Groups lists the bands, from 0, that can share a TIFF. If all can, its one group is nil.
func (d Description) Groups() (groups [][]int) {
	numbers := map[string]int{}
	for i, band := range d.Bands {
		kind := band.Type + " " + string(band.NoData)
		if _, known := numbers[kind]; !known {
			numbers[kind], groups = len(groups), append(groups, nil)
		}
		groups[numbers[kind]] = append(groups[numbers[kind]], i)
	}
	if len(groups) < 2 {
		return [][]int{nil}
	}
	return groups
}

// WidestType is GDAL's name for a type that holds the samples of a group, or "" if they are not known.
func (d Description) WidestType(group []int) string {
	if len(d.Bands) == 0 {
		return ""
	}
	first := 0
	if group != nil {
		first = group[0]
	}
	if strings.HasPrefix(d.Bands[first].Type, "C") {
		return "CFloat64"
	}
	return "Float64"
}

// Source is what GDAL is to read.
type Source struct {
	Name    string
	Network bool // whether it may open connections
}

// notJSON matches the numbers that some versions print, and JSON lacks.
var notJSON = regexp.MustCompile(`(?im)(:\s*|^\s*)(-?(?:nan|inf|infinity))(,?\s*)$`)

// Describe refuses what is past the limits before any time is spent on it, and lists the files that a VRT refers
// to. Without gdalinfo it says nothing.
func (s Source) Describe(ctx context.Context) (d Description, err error) {
	output, _, err := s.run(ctx, "gdalinfo", "-json", "-nomd", "-nogcp", "-noct", "-norat", s.Name)
	if errors.Is(err, exec.ErrNotFound) {
		return d, nil
	}
	if err != nil {
		return d, err
	}
	if json.Unmarshal(notJSON.ReplaceAll(output, []byte(`$1"$2"$3`)), &d) != nil {
		return Description{}, nil //nolint:nilerr // The TIFF is checked anyway.
	}
	if len(d.Bands) == 0 {
		return d, fmt.Errorf("this %s file has no bands of its own: list its layers with gdalinfo, and give the name of one, such as NETCDF:\"file\":layer", d.Driver)
	}
	return d, dataset.CheckSize(d.Size[0], d.Size[1], len(d.Bands))
}

// Part is what to take of a source. The zero value is all of it, as it is.
type Part struct {
	Window image.Rectangle
	Bands  []int  // from 0
	Type   string // GDAL's name for the samples to write
}

// Translate writes an uncompressed TIFF with the source's mask inside.
func (s Source) Translate(ctx context.Context, target string, part Part) error {
	arguments := []string{
		"-q", "-of", "GTiff", "-co", "TILED=YES", "-co", "BIGTIFF=YES",
		"--config", "GDAL_TIFF_INTERNAL_MASK", "YES", "--config", "GDAL_CACHEMAX", "64",
		"--config", "GDAL_ERROR_ON_LIBJPEG_WARNING", "TRUE", s.Name, target,
	}
	if w := part.Window; !w.Empty() {
		arguments = append(arguments, strings.Fields(fmt.Sprintln("-srcwin", w.Min.X, w.Min.Y, w.Dx(), w.Dy()))...)
	}
	for _, band := range part.Bands {
		arguments = append(arguments, "-b", strconv.Itoa(band+1))
	}
	if part.Type != "" {
		arguments = append(arguments, "-ot", part.Type, "-co", "PHOTOMETRIC=MINISBLACK")
	}
	// It may print an error, fill in zeros, and exit as if all were well.
	_, complaint, err := s.run(ctx, "gdal_translate", arguments...)
	return cmp.Or(err, complaint)
}

// run returns a program's output, and the first error that it printed though it succeeded.
func (s Source) run(ctx context.Context, program string, arguments ...string) (output []byte, complaint, err error) {
	var complaints strings.Builder
	command := exec.CommandContext(ctx, program, arguments...)
	command.Stderr, command.WaitDelay, command.Env = &complaints, time.Second, s.environment()
	output, err = runTied(command)
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	for line := range strings.Lines(complaints.String()) {
		if _, cause, ok := strings.Cut(line, ": "); ok && strings.HasPrefix(line, "ERROR ") {
			complaint = fmt.Errorf("%s failed: %.300s", program, strings.TrimSpace(cause))
			break
		}
	}
	if err != nil {
		return nil, nil, cmp.Or(complaint, fmt.Errorf("%s failed: %w", program, err))
	}
	return output, complaint, nil
}
