package batch

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/infile"
)

var (
	token = regexp.MustCompile(`[a-z0-9]+`)
	// otherLayers are the words that end a companion's file name, beside those that also name bands.
	otherLayers  = []string{"rgb", "ls", "date", "lin", "ratio", "rrrl", "xc", "overview", "phase"}
	previewWords = []string{"browse", "preview", "quicklook", "ql", "qlk", "thumbnail", "thumb", "thm"}
	// Capella and ICEYE start every name with their own. ICEYE's CSI is a colour picture, and its VID a film.
	vendors, vendorPictures = []string{"capella", "iceye"}, []string{"csi", "vid"}
	// A product that keeps its images in a folder of their own has these others beside that.
	imageFolders = []string{"imagedata", "measurement", "imagery"}
	otherFolders = []string{"preview", "auxraster", "annotation", "support"}
)

// companions finds the files of a folder or a zip that belong to a product, and are not its backscatter.
func companions(paths []string) map[string]bool {
	found := map[string]bool{}
	products, families, besideImages := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		words := tokens(path)
		if _, known := besideImages[filepath.Dir(path)]; !known {
			besideImages[filepath.Dir(path)] = isBesideImages(filepath.Dir(path))
		}
		if len(words) == 0 || hasAny(words, previewWords) {
			continue
		}
		families[productKey(path, words[:1])] = true
		for _, product := range productsOf(words, isPicture(path)) {
			products[productKey(path, product)] = true
		}
	}
	for _, path := range paths {
		found[path] = besideImages[filepath.Dir(path)] || isPreview(path, families) || isLayer(path, products)
	}
	return found
}

// productsOf gives the words with which the companions of a file of backscatter may start: those before its
// polarisation, and unless it is a picture all of them. BIOMASS names no polarisation, and ends the name with abs.
func productsOf(words []string, picture bool) [][]string {
	if last := len(words) - 1; words[last] == "abs" && !picture {
		return [][]string{words[:last]}
	}
	at := slices.IndexFunc(words, infile.IsPolarisation)
	if at < 0 {
		return nil
	}
	if at > 0 && words[at-1] == "sl" { // PALSAR's sl_HH
		at--
	}
	if picture {
		return [][]string{words[:at]}
	}
	return [][]string{words[:at], words}
}

// isLayer reports a file that starts with a product's words, and then says what else it is.
func isLayer(path string, products map[string]bool) bool {
	words := tokens(path)
	for shared := len(words); shared >= 0; shared-- {
		rest := words[shared:]
		switch {
		case slices.ContainsFunc(rest, infile.IsPolarisation):
			return false
		case !products[productKey(path, words[:shared])]:
		case slices.ContainsFunc(words, infile.IsPolarisation): // Most words after a polarisation tell how backscatter was made.
			if isPicture(path) || hasAny(rest, []string{"mask", "phase"}) {
				return true
			}
		case isPicture(path), infile.NamesCompanion(strings.Join(rest, " ")), hasAny(rest, otherLayers), hasAny(rest, previewWords):
			return true
		case len(rest) == 0:
			return outfile.CheckExtension(path, ".vrt") == nil // BIOMASS's, which joins amplitude and phase
		}
	}
	return false
}

// isPreview reports a file that says it is one, and is a vendor's or lies beside a raster whose name starts alike.
func isPreview(path string, families map[string]bool) bool {
	words := tokens(path)
	if len(words) > 0 && slices.Contains(vendors, words[0]) {
		return hasAny(words, previewWords) || hasAny(words, vendorPictures)
	}
	return hasAny(words, previewWords) && families[productKey(path, words[:1])]
}

// isBesideImages reports a folder such as TerraSAR-X's PREVIEW, which lies beside its IMAGEDATA.
func isBesideImages(folder string) bool {
	if !slices.Contains(otherFolders, strings.ToLower(filepath.Base(folder))) {
		return false
	}
	entries, _ := os.ReadDir(filepath.Dir(folder)) // A zip that has such images lists nothing else.
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return slices.Contains(imageFolders, strings.ToLower(entry.Name())) })
}

func isPicture(path string) bool { return outfile.CheckExtension(path, ".png", ".jpg", ".jpeg") == nil }

func hasAny(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

func tokens(path string) []string {
	return token.FindAllString(strings.ToLower(outfile.Stem(path)), -1)
}

func productKey(path string, words []string) string {
	return filepath.Dir(path) + "/" + strings.Join(words, " ")
}
