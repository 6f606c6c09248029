package terrain

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/outfile"
)

// NoGeoid in place of a geoid's file says that a DEM's heights are above the ellipsoid.
const NoGeoid = "none"

var errNoGeoid = errors.New("the DEM's heights are above the geoid, and no geoid was found among PROJ's files; leaving it out can move the map by 100 m. " +
	"Install it (apt-get install proj-data, or projsync --file us_nga_egm96_15.tif), or name it with --geoid FILE. " +
	"If the heights are above the ellipsoid, give --geoid none")

// projFolders is where PROJ looks for its files. Its variable replaces the usual places, as it does for PROJ.
func projFolders() []string {
	for _, variable := range []string{"PROJ_DATA", "PROJ_LIB"} {
		if list := os.Getenv(variable); list != "" {
			return append(filepath.SplitList(list), userFolders()...)
		}
	}
	folders := userFolders()
	for variable, within := range map[string][]string{"CONDA_PREFIX": {"share/proj", "Library/share/proj"}, "OSGEO4W_ROOT": {"share/proj"}} {
		for _, folder := range within {
			if root := os.Getenv(variable); root != "" {
				folders = append(folders, filepath.Join(root, folder))
			}
		}
	}
	return append(folders, "/usr/share/proj", "/usr/local/share/proj", "/opt/homebrew/share/proj")
}

// userFolders is where projsync puts files.
func userFolders() (folders []string) {
	for _, place := range [][2]string{
		{"PROJ_USER_WRITABLE_DIRECTORY", ""}, {"XDG_DATA_HOME", "proj"}, {"LOCALAPPDATA", "proj"},
		{"HOME", ".local/share/proj"}, {"HOME", "Library/Application Support/proj"},
	} {
		if root := os.Getenv(place[0]); root != "" {
			folders = append(folders, filepath.Join(root, place[1]))
		}
	}
	return folders
}

// findGeoid prefers EGM2008, which the Copernicus DEM uses without saying so, unless the DEM names EGM96.
func findGeoid(datum string) (string, error) {
	names := []string{"us_nga_egm08_25.tif", "egm08_25.gtx", "us_nga_egm96_15.tif", "egm96_15.gtx"}
	if strings.Contains(strings.ToUpper(datum), "EGM96") {
		names = slices.Concat(names[2:], names[:2])
	}
	for _, name := range names {
		for _, folder := range projFolders() {
			if status, err := os.Stat(filepath.Join(folder, name)); err == nil && status.Mode().IsRegular() {
				return filepath.Join(folder, name), nil
			}
		}
	}
	return "", errNoGeoid
}

// openGTX opens NOAA's format: a header, then big-endian float32 rows from the south.
func openGTX(path string) (s *sheet, err error) {
	status, err := os.Stat(path)
	if err == nil && !status.Mode().IsRegular() {
		err = errors.New("not an ordinary file")
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, outfile.Cause(err))
	}
	var h struct {
		South, West, Up, Across float64
		Rows, Columns           int32
	}
	err = binary.Read(file, binary.BigEndian, &h)
	start := int64(binary.Size(h))
	s = &sheet{Closer: file, name: path, files: []string{path}, size: image.Pt(int(h.Columns), int(h.Rows))}
	if err != nil || min(h.Rows, h.Columns) < 1 || (status.Size()-start)/4 != int64(h.Rows)*int64(h.Columns) ||
		s.place(earth.LonLat, [6]float64{h.West - h.Across/2, h.Across, 0, h.South - h.Up/2, 0, h.Up}) != nil {
		return nil, errors.Join(fmt.Errorf("%s: the GTX file is damaged or cut short", path), file.Close())
	}
	s.read = func(window image.Rectangle, heights []float32) error {
		const noData = float32(-88.8888)
		row := make([]byte, 4*window.Dx())
		for y := range window.Dy() {
			if _, err := file.ReadAt(row, start+4*(int64(window.Min.Y+y)*int64(h.Columns)+int64(window.Min.X))); err != nil {
				return fmt.Errorf("%s: %w", path, outfile.Cause(err))
			}
			for x := range window.Dx() {
				value := math.Float32frombits(binary.BigEndian.Uint32(row[4*x:]))
				if value == noData {
					value = nan
				}
				heights[y*window.Dx()+x] = value
			}
		}
		return nil
	}
	return s, nil
}
