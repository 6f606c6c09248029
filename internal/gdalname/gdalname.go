// Package gdalname takes apart the names that GDAL gives to what is not a plain file: a layer such as
// NETCDF:"f.h5":layer, a /vsi path, or a URL.
package gdalname

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// NetworkDrivers are the drivers of GDAL's that read from a server.
var NetworkDrivers = []string{
	"HTTP", "WMS", "WMTS", "WCS", "DODS", "DAAS", "EEDAI", "NGW", "OGCAPI", "PLMOSAIC", "PLSCENES", "PostGISRaster", "GeoRaster", "JPIPKAK", "RDA",
}

var (
	form   = regexp.MustCompile(`^(/vsi[a-z0-9_]+[/?]|[A-Za-z][A-Za-z0-9_]+:.)`) // A single letter is a drive.
	remote = regexp.MustCompile(`(?i)(^|[:"/{])(https?|ftps?|s3|gs|az)://|(^|[:"/{])/?vsi(curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)(_streaming)?[/?]|` +
		`^(PG|` + strings.Join(NetworkDrivers, "|") + `):`)
	archive = regexp.MustCompile(`^(/vsi[a-z0-9]+/\{?)+`)
)

// Is reports whether a name has one of GDAL's forms, and is not that of a file.
func Is(name string) bool {
	if !form.MatchString(name) {
		return false
	}
	_, err := os.Lstat(name)
	return err != nil
}

// Remote reports whether reading the name takes a connection.
func Remote(name string) bool { return remote.MatchString(name) }

// Holder is the name of the file that holds a layer, wherever that is. Any other name is its own.
func Holder(name string) string {
	if !Is(name) || strings.HasPrefix(name, "/vsi") {
		return name
	}
	if quoted := strings.Split(name, `"`); len(quoted) >= 3 {
		return quoted[1]
	}
	if file, ok := File(name); ok {
		return file
	}
	return name
}

// File finds the file on disk that holds a layer, or the archive of a /vsi path.
func File(name string) (string, bool) {
	parts := strings.Split(name, `"`)
	if len(parts) < 3 {
		parts = append([]string{name}, strings.Split(name, ":")[1:]...)
	} else {
		parts = parts[1:2]
	}
	for _, part := range parts {
		part = strings.ReplaceAll(archive.ReplaceAllString(part, ""), "}", "")
		for ; part != path.Dir(part); part = path.Dir(part) {
			if status, err := os.Stat(part); err == nil && status.Mode().IsRegular() {
				return part, true
			}
		}
	}
	return "", false
}

// Stem names an output: the file's name without its extension, and then the last part of the layer's.
func Stem(name string) string {
	name = digest.ReplaceAllString(Public(name), "")
	file, layer := name, ""
	if quoted := strings.Split(name, `"`); len(quoted) >= 3 {
		file, layer = quoted[1], quoted[2]
	} else if parts := strings.Split(name, ":"); !Remote(name) && !strings.HasPrefix(name, "/vsi") && len(parts) > 1 {
		at := max(1, slices.IndexFunc(parts, func(part string) bool { return path.Ext(part) != "" }))
		file, layer = parts[at], strings.Join(slices.Concat(parts[1:at], parts[at+1:]), "_")
	}
	stem := path.Base(strings.ReplaceAll(file, `\`, "/"))
	stem = strings.TrimSuffix(stem, path.Ext(stem))
	if layer = strings.Trim(layer, ":/"); layer != "" {
		stem += "_" + path.Base(layer)
	}
	return FileName(stem)
}

// FileName replaces the characters that some file system forbids.
func FileName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`<>:"/\|?*`, r) {
			return '_'
		}
		return r
	}, name)
}
