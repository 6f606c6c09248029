package gdal

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
)

var (
	sourceElement = regexp.MustCompile(`(?is)<(SourceFilename|SourceDataset)([^>]*)>\s*([^<]*?)\s*</\w+\s*>`)
	relative      = regexp.MustCompile(`(?i)relativeToVRT\s*=\s*["']?([01])`)
	bareURL       = regexp.MustCompile(`(?i)^(https?|ftp)://`)
)

// IsBareURL reports whether only GDAL's HTTP driver, which is always off, would open a name.
func IsBareURL(name string) bool { return bareURL.MatchString(name) }

// WithoutBareURLs copies a VRT, and those that it names, into a folder, with each URL as a /vsicurl path.
// It gives the name to open, which for any other file is its own.
func WithoutBareURLs(name, folder string) (string, error) {
	copies := map[string]string{}
	var failure error
	var rewrite func(name string) string
	rewrite = func(name string) string {
		if IsBareURL(name) {
			return "/vsicurl/" + name
		}
		resolved, err := filepath.EvalSymlinks(name)
		if err != nil || !isVRT(resolved) {
			return name
		}
		if copies[resolved] != "" {
			return copies[resolved]
		}
		target := filepath.Join(folder, fmt.Sprint(len(copies), ".vrt"))
		copies[resolved] = target
		home, _ := filepath.Abs(filepath.Dir(resolved)) // It fails only if no file can be opened.
		document := sourceElement.ReplaceAllStringFunc(readVRT(resolved), func(element string) string {
			parts := sourceElement.FindStringSubmatch(element)
			source, stated := html.UnescapeString(parts[3]), relative.FindStringSubmatch(parts[2])
			if _, err := os.Stat(within(home, source)); stated == nil && err == nil || stated != nil && stated[1] == "1" {
				source = within(home, source)
			}
			return fmt.Sprintf(`<%s relativeToVRT="0">%s</%[1]s>`, parts[1], html.EscapeString(rewrite(source)))
		})
		if err := os.WriteFile(target, []byte(document), 0o600); err != nil {
			failure = err
		}
		return target
	}
	name = rewrite(name)
	return name, failure
}
