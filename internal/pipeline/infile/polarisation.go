package infile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/outfile"
)

var (
	// A file's name is cut only at punctuation, since products' random identifiers hold any two letters between digits.
	fileNameWord = regexp.MustCompile(`[a-z0-9]+`)
	diagonalTerm = regexp.MustCompile(`(?i)^[ct](11|22|33|44)($|[^a-z0-9])`)
)

// Polarisation gives that of a band in capitals, such as VV or C11, or "". It goes by the band's name, else by the
// list in BIOMASS's metadata, else by the file's name, else by its folder's.
func (f *File) Polarisation(index int) string {
	name, stem := f.Info.Bands[index].Name, outfile.Stem(f.Path)
	if gdalname.Is(f.Path) {
		stem = gdalname.Stem(f.Path)
	}
	if named := polarisationsIn(wordsOf(name)); named != nil {
		return named[0]
	}
	for _, text := range []string{name, stem} {
		if diagonalTerm.MatchString(text) {
			return strings.ToUpper(text[:3])
		}
	}
	for _, listed := range []words{
		wordsOf(f.Info.Metadata["PolarisationsSequence"]),
		fileNameWord.FindAllString(strings.ToLower(stem), -1),
		{strings.ToLower(filepath.Base(filepath.Dir(f.Path)))},
	} {
		switch found := polarisationsIn(listed); len(found) {
		case 0:
		case 1:
			return found[0]
		case len(f.Info.Bands):
			return found[index]
		default: // Products end their names with the file's own.
			if len(f.Info.Bands) == 1 {
				return found[len(found)-1]
			}
			return ""
		}
	}
	return ""
}

// polarisationsIn lists each once, at its last place. A covariance matrix's HHHH is HH.
// Beside a linear one, a word such as CH is more likely a country than a compact one.
func polarisationsIn(w words) (found []string) {
	for _, word := range w {
		if len(word) == 4 && word[:2] == word[2:] {
			word = word[:2]
		}
		if word = strings.ToUpper(word); IsPolarisation(word) {
			found = append(slices.DeleteFunc(found, func(earlier string) bool { return earlier == word }), word)
		}
	}
	compact := func(word string) bool { return strings.Trim(word, "HV") != "" }
	if linear := slices.DeleteFunc(slices.Clone(found), compact); len(linear) > 0 {
		return linear
	}
	return found
}
