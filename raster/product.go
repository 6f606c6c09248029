package raster

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Member is one raster of a product.
type Member struct {
	// Path is what [Open] accepts. In a zip it is the zip's path, a slash, and the name inside.
	Path string
	// Stem names an output: the file's name without its folder and extension.
	Stem string
}

var rasterExtensions = []string{
	".tif", ".tiff", ".gtif", ".img", ".npy", ".png", ".jpg", ".jpeg", ".gif",
	".vrt", ".ntf", ".nitf", ".cos", ".jp2", ".bmp", ".pgm", ".ppm", ".webp",
}

// LooksLikeRaster reports whether a file found in a folder should be taken as an input, going by its name.
// Hidden files, headers and sidecars are not. Raw data of any name is, if the path has its header beside it.
func LooksLikeRaster(name string) bool {
	if strings.HasPrefix(filepath.Base(name), ".") {
		return false
	}
	if hasExtension(name, rasterExtensions...) {
		return true
	}
	_, described := headerBeside(name)
	return described && (hasExtension(name, rawExtensions...) || isRaw(name))
}

// IsProduct reports whether a path is a SAFE folder of Sentinel-1 or RCM, its manifest.safe, a zip, or SNAP's .dim.
func IsProduct(name string) bool {
	status, err := os.Stat(name)
	if err != nil {
		return false
	}
	if !status.IsDir() {
		return hasExtension(name, ".zip", ".dim") || isManifest(name) || status.Mode().IsRegular() && isZippedProduct(name)
	}
	_, err = os.Stat(filepath.Join(name, "manifest.safe"))
	return err == nil || hasExtension(filepath.Clean(name), ".safe")
}

// isZippedProduct knows a product's zip by its measurements, whatever it is named.
func isZippedProduct(name string) bool {
	start := make([]byte, 2)
	if _, err := byName(name).ReadAt(start, 0); err != nil || string(start) != "PK" {
		return false
	}
	names, _ := listZip(name) // A damaged one lists nothing.
	return slices.ContainsFunc(names, isMeasurement)
}

func isManifest(name string) bool { return strings.EqualFold(filepath.Base(name), "manifest.safe") }

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

func isTIFF(name string) bool {
	return !strings.HasPrefix(path.Base(name), ".") && hasExtension(name, ".tif", ".tiff")
}

// isMeasurement knows the folders of Sentinel-1 and BIOMASS, of RCM, and of TerraSAR-X.
func isMeasurement(name string) bool {
	return slices.Contains([]string{"measurement", "imagery", "imagedata"}, strings.ToLower(path.Base(path.Dir(name)))) && isTIFF(name)
}

// Members lists the measurement TIFFs of a product, sorted. Of a zip that has none, it lists all the TIFFs.
// Of a .dim, it lists the bands in the .data folder beside it.
func Members(product string) ([]Member, error) {
	root, list := product, listFolder
	if status, err := os.Stat(product); err != nil {
		return nil, named(product, err)
	} else if isManifest(product) {
		root = filepath.Dir(product)
	} else if !status.IsDir() && hasExtension(product, ".dim") {
		root, list = strings.TrimSuffix(product, filepath.Ext(product))+".data", listBands
	} else if !status.IsDir() {
		list = listZip
	}
	names, err := list(root)
	if err == nil && len(names) == 0 {
		err = errors.New("the product holds no measurement TIFF")
	}
	if err != nil {
		return nil, named(product, err)
	}
	slices.Sort(names)
	var members []Member
	for _, name := range slices.Compact(names) {
		members = append(members, Member{
			Path: filepath.Join(root, filepath.FromSlash(name)),
			Stem: strings.TrimSuffix(path.Base(name), path.Ext(name)),
		})
	}
	return members, nil
}

func listFolder(folder string) ([]string, error) {
	names, err := fs.Glob(os.DirFS(folder), "*/*")
	if err == nil && !slices.ContainsFunc(names, isMeasurement) { // It may have been unpacked into a folder of its own name.
		names, err = fs.Glob(os.DirFS(folder), "*/*/*")
	}
	return slices.DeleteFunc(names, func(name string) bool { return !isMeasurement(name) }), err
}

func listBands(folder string) ([]string, error) {
	names, err := fs.Glob(os.DirFS(folder), "[^.]*.img")
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("its bands should be .img files in %s, and there are none", folder)
	}
	return names, err
}

func listZip(name string) ([]string, error) {
	members, err := zipDirectory(name)
	var names []string
	for name := range members {
		if isTIFF(name) {
			names = append(names, name)
		}
	}
	if slices.ContainsFunc(names, isMeasurement) {
		names = slices.DeleteFunc(names, func(name string) bool { return !isMeasurement(name) })
	}
	return names, err
}
