package terrain

import (
	"archive/zip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/outfile"
)

// tile is a file that may be part of a DEM.
type tile struct {
	path   string
	box    *earth.Box // that it lies in, where that is known without opening it
	listed *listed    // nil unless a VRT names it
	beside *tile      // the heights of which its name makes it another layer, or nil
}

var (
	tileExtensions = []string{".tif", ".tiff", ".img", ".hgt", ".dt0", ".dt1", ".dt2"}
	// The masks, errors and counts that come with Copernicus, ASTER, AW3D30, ArcticDEM and NASADEM tiles.
	companion = regexp.MustCompile(`(?i)[_.](edm|flm|hem|wbm|acm|src|ql|num|msk|stk|swb|mask|datamask|count|countmt|mad|mindate|maxdate|browse|matchtag|ortho)\.\w+$`)
	// The name of heights, and the stem that their other layers share.
	heightsLayer = regexp.MustCompile(`(?i)^(.+?)(?:[_.-](?:dem|dsm|dtm|elev|elevation|hgt|height)\.\w+|\.hgt)$`)
	// The names of Copernicus and SRTM tiles, which are one degree each way from the corner that they give.
	degreeTile = regexp.MustCompile(`(?i)^(?:Copernicus_DSM_(?:COG_)?\d\d_([NS])(\d\d)_00_([EW])(\d{3})_00_DEM\.tif|([NS])(\d\d)([EW])(\d{3})\.hgt)$`)
)

// listTiles expands a file, a VRT, a zip or a folder.
func (d *DEM) listTiles() error {
	d.tiles = []*tile{{path: d.path}}
	if gdalname.Is(d.path) {
		return nil
	}
	status, err := os.Stat(d.path)
	var paths []string
	switch {
	case errors.Is(err, syscall.ENOTDIR): // a member of a zip
		return nil
	case err != nil:
	case status.IsDir():
		paths, err = d.listFolder()
	case status.Mode().IsRegular() && isZip(d.path):
		paths, err = listZip(d.path)
	case status.Mode().IsRegular() && isVRT(d.path):
		if tiles := listVRT(d.path, d.network); tiles != nil {
			d.tiles = tiles
		}
		return nil
	default:
		return nil
	}
	if err == nil && len(paths) == 0 {
		err = errors.New(strings.Join(append([]string{"it holds no DEM tile (" + strings.Join(tileExtensions, ", ") + ")"}, d.notices...), "; "))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", d.path, outfile.Cause(err))
	}
	d.tiles = pairLayers(paths)
	return nil
}

func isZip(path string) bool { return strings.EqualFold(filepath.Ext(path), ".zip") }

func isTile(name string) bool {
	return slices.Contains(tileExtensions, strings.ToLower(filepath.Ext(name))) && !companion.MatchString(name)
}

// listFolder lists the loose tiles, and then those in zips that have not been unpacked.
func (d *DEM) listFolder() (paths []string, err error) {
	var zips []string
	loose := map[string]bool{}
	err = fs.WalkDir(os.DirFS(d.path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch path := filepath.Join(d.path, filepath.FromSlash(name)); {
		case err != nil:
			return fmt.Errorf("%s: %w", name, outfile.Cause(err))
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.IsDir():
		case isZip(name):
			zips = append(zips, path)
		case isTile(name):
			paths, loose[entry.Name()] = append(paths, path), true
		}
		return nil
	})
	for _, archive := range zips {
		members, err := listZip(archive)
		if err != nil {
			d.notices = append(d.notices, fmt.Sprintf("%s is left out of the DEM: %v", archive, err))
		}
		paths = append(paths, slices.DeleteFunc(members, func(path string) bool { return loose[filepath.Base(path)] })...)
	}
	return paths, err
}

// listZip lists the tiles in a zip, as package raster names them. A radar product has none.
func listZip(archive string) (paths []string, err error) {
	if status, err := os.Stat(archive); err == nil && !status.Mode().IsRegular() {
		return nil, errors.New("not an ordinary file")
	}
	directory, err := zip.OpenReader(archive)
	if errors.Is(err, zip.ErrFormat) {
		return nil, errors.New("the zip is damaged or cut short")
	} else if err != nil {
		return nil, outfile.Cause(err)
	}
	defer directory.Close()
	for _, entry := range directory.File {
		member := path.Clean("/" + strings.ReplaceAll(entry.Name, `\`, "/"))
		if strings.Contains(member, "/measurement/") {
			return nil, nil
		}
		if isTile(member) && !strings.Contains(member, "/.") {
			paths = append(paths, filepath.Join(archive, filepath.FromSlash(member)))
		}
	}
	slices.Sort(paths)
	return paths, nil
}

// pairLayers finds the files that are named as other layers of some heights, as X_AMP.tif is of X_DEM.tif, and puts them last.
func pairLayers(paths []string) []*tile {
	tiles, byStem := make([]*tile, len(paths)), map[string]*tile{}
	for i, path := range paths {
		tiles[i] = &tile{path: path, box: boxByName(filepath.Base(path))}
		if match := heightsLayer.FindStringSubmatch(filepath.Base(path)); match != nil {
			byStem[match[1]] = tiles[i]
		}
	}
	var heights, layers []*tile
	for _, t := range tiles {
		name := filepath.Base(t.path)
		isHeights := heightsLayer.MatchString(name)
		for end := range len(name) {
			if stemmed := byStem[name[:end]]; stemmed != nil && !isHeights && strings.Contains("_.-", name[end:end+1]) {
				t.beside = stemmed
			}
		}
		if t.beside == nil {
			heights = append(heights, t)
		} else {
			layers = append(layers, t)
		}
	}
	return append(heights, layers...)
}

// boxByName spares opening each of the 26,000 tiles of a whole Earth.
func boxByName(name string) *earth.Box {
	match := degreeTile.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return nil
	}
	parts := slices.DeleteFunc(match[1:], func(part string) bool { return part == "" })
	signed := func(side, digits string) float64 {
		degrees, _ := strconv.ParseFloat(digits, 64) // the pattern has checked them
		if side == "S" || side == "W" {
			return -degrees
		}
		return degrees
	}
	south, west := signed(parts[0], parts[1]), signed(parts[2], parts[3])
	return &earth.Box{West: west, South: south, East: west + 1, North: south + 1}
}
