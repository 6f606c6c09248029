package batch

import (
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
	otherLayers = []string{"rgb", "browse", "ls", "date", "lin", "ratio", "rrrl", "xc", "thumbnail", "overview", "quicklook", "preview"}
)

// companions finds the files of a folder or a zip that belong to a product, and are not its backscatter.
// Backscatter has a polarisation in its name. A companion starts with the same words, and then says what it is.
func companions(paths []string) map[string]bool {
	products := map[string]bool{}
	var others []string
	for _, path := range paths {
		words := tokens(path)
		at := slices.IndexFunc(words, infile.IsPolarisation)
		if at < 0 {
			others = append(others, path)
			continue
		}
		if at > 0 && words[at-1] == "sl" { // PALSAR's sl_HH
			at--
		}
		products[productKey(path, words[:at])] = true
	}
	found := map[string]bool{}
	for _, path := range others {
		words := tokens(path)
		for shared := len(words); shared >= 0; shared-- {
			if products[productKey(path, words[:shared])] {
				rest := words[shared:]
				found[path] = outfile.CheckExtension(path, ".png", ".jpg", ".jpeg") == nil || infile.NamesCompanion(strings.Join(rest, " ")) ||
					slices.ContainsFunc(rest, func(word string) bool { return slices.Contains(otherLayers, word) })
				break
			}
		}
	}
	return found
}

func tokens(path string) []string {
	return token.FindAllString(strings.ToLower(outfile.Stem(path)), -1)
}

func productKey(path string, words []string) string {
	return filepath.Dir(path) + "/" + strings.Join(words, " ")
}
