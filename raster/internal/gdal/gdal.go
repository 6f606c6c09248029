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

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/dataset"
)

// ErrFailed marks the error of one of GDAL's programs, as against a refusal of what it found.
var ErrFailed = errors.New("failed")

// ErrLayers is the error for a file that is only a container.
var ErrLayers = errors.New("no bands of its own")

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

	Transform []json.RawMessage `json:"geoTransform"`
	Metadata  struct {
		Layers map[string]string `json:"SUBDATASETS"`
	}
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
func (s Source) Describe(ctx context.Context) (Description, error) {
	d, err := s.describe(ctx, "-nomd")
	if err != nil || d.Driver == "" {
		return d, err
	}
	if len(d.Bands) == 0 {
		return d, fmt.Errorf("this %s file has %w: list its layers with gdalinfo, and give the name of one%s", d.Driver, ErrLayers, s.exampleLayer(ctx))
	}
	return d, dataset.CheckSize(d.Size[0], d.Size[1], len(d.Bands))
}

func (s Source) describe(ctx context.Context, flags ...string) (d Description, err error) {
	output, _, err := s.run(ctx, "gdalinfo", append(flags, "-json", "-nogcp", "-noct", "-norat", s.Name)...)
	if errors.Is(err, exec.ErrNotFound) {
		return d, nil
	}
	if err != nil {
		return d, err
	}
	if json.Unmarshal(notJSON.ReplaceAll(output, []byte(`$1"$2"$3`)), &d) != nil {
		return Description{}, nil //nolint:nilerr // The TIFF is checked anyway.
	}
	return d, nil
}

func (s Source) exampleLayer(ctx context.Context) string {
	d, _ := s.describe(ctx) // The advice stands without an example.
	if name := d.Metadata.Layers["SUBDATASET_1_NAME"]; name != "" && name == gdalname.Public(name) {
		return ", such as " + name
	}
	return ""
}

// Placed gives the netCDF driver's view of an HDF5 layer, if only that has a transform. The HDF5 driver,
// whose names gdalinfo lists, does not read the coordinates that NISAR and OPERA store beside a layer.
func (s Source) Placed(ctx context.Context, d Description) (Source, Description) {
	if d.Driver != "HDF5Image" || d.Transform != nil {
		return s, d
	}
	twin, file := s, gdalname.Holder(s.Name)
	twin.Name = `NETCDF:"` + file + `"`
	if _, layer, _ := strings.Cut(s.Name, file); layer != "" {
		twin.Name += ":/" + strings.TrimLeft(layer, `":/`)
	}
	if other, err := twin.Describe(ctx); err == nil && other.Transform != nil && other.Size == d.Size && len(other.Bands) == len(d.Bands) {
		return twin, other
	}
	return s, d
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
	running, stop := context.WithCancel(ctx)
	defer stop()
	log := &transferLog{stop: stop}
	command := exec.CommandContext(running, program, arguments...)
	command.Stderr, command.WaitDelay, command.Env = log, time.Second, s.environment()
	output, err = runTied(command)
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	if err := log.failure(); err != nil {
		return nil, nil, err
	}
	for line := range strings.Lines(log.text.String()) {
		if _, cause, ok := strings.Cut(line, ": "); ok && strings.HasPrefix(line, "ERROR ") {
			cause = gdalname.Redact(strings.ReplaceAll(cause, s.Name, gdalname.Public(s.Name)))
			complaint = fmt.Errorf("%s %w: %.300s", program, ErrFailed, strings.TrimSpace(cause))
			break
		}
	}
	if err != nil {
		return nil, nil, cmp.Or(complaint, fmt.Errorf("%s %w: %w", program, ErrFailed, err))
	}
	return output, complaint, nil
}
