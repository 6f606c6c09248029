package gdal

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/text"
)

// Sources lists the files on disk behind a name, through VRTs at any depth, and the names that are on servers.
func Sources(name string) (files, remote []string) {
	seen := map[string]bool{}
	for names := []string{name}; len(names) > 0; names = names[1:] {
		file := names[0]
		if gdalname.Is(file) && gdalname.Remote(file) {
			remote = append(remote, file)
			continue
		} else if gdalname.Is(file) {
			file, _ = gdalname.File(file)
		}
		if resolved, err := filepath.EvalSymlinks(file); err == nil && file != "" && !seen[resolved] {
			seen[resolved] = true
			files, names = append(files, file), append(names, namedIn(readVRT(resolved), folderOf(file))...)
		}
	}
	return files, remote
}

// folderOf is where the relative sources of a VRT are.
func folderOf(name string) string {
	if gdalname.Is(name) { // Cleaning would spoil a URL.
		name, _, _ = strings.Cut(name, "?")
		return name[:max(0, strings.LastIndex(name, "/"))]
	}
	if status, err := os.Lstat(name); err == nil && !status.Mode().IsRegular() {
		name, _ = filepath.EvalSymlinks(name) // GDAL follows a link to a VRT. A broken one has no sources.
	}
	return filepath.Dir(name)
}

// namedIn lists the sources of a VRT. What is wrong with one is for GDAL to say.
func namedIn(document, folder string) (names []string) {
	decoder := text.NewXMLDecoder(document)
	for {
		token, err := decoder.Token()
		if err != nil {
			return names
		}
		start, ok := token.(xml.StartElement)
		if !ok || !strings.EqualFold(start.Name.Local, "SourceFilename") && !strings.EqualFold(start.Name.Local, "SourceDataset") {
			continue
		}
		var name string
		if decoder.DecodeElement(&name, &start) != nil {
			return names
		}
		name = strings.TrimSpace(name)
		// Without the attribute, only the file of a raw band is relative.
		stated := slices.IndexFunc(start.Attr, func(a xml.Attr) bool { return strings.EqualFold(a.Name.Local, "relativeToVRT") })
		if stated < 0 || start.Attr[stated].Value == "0" {
			names = append(names, name)
		}
		if stated < 0 || start.Attr[stated].Value != "0" {
			names = append(names, within(folder, name))
		}
	}
}

const (
	vrtMark    = "<VRTDataset"
	largestVRT = 256 << 20
)

// readVRT gives the text of a VRT on disk, and nothing of any other file.
func readVRT(path string) string {
	file := new(content)
	defer file.close()
	if file.openOnDisk(path) != nil || !strings.Contains(file.start(), vrtMark) {
		return ""
	}
	return file.text(largestVRT)
}

func isVRT(path string) bool { return readVRT(path) != "" }

// within takes a name, or the file in a layer's name, as relative to a folder.
func within(folder, name string) string {
	if gdalname.Remote(name) || filepath.IsAbs(name) {
		return name
	}
	if parts := strings.Split(name, `"`); len(parts) >= 3 {
		parts[1] = within(folder, parts[1])
		return strings.Join(parts, `"`)
	}
	if parts := strings.Split(name, ":"); len(parts) >= 3 {
		return parts[0] + `:"` + within(folder, parts[1]) + `"`
	}
	if strings.HasPrefix(folder, "/vsi") { // Cleaning would spoil a URL, and an archive's absolute path.
		return folder + "/" + name
	}
	return filepath.Join(folder, name)
}
