package geo

import (
	"strings"

	"github.com/bipole/bipole/internal/crs"
)

// commonCode recognises longitude and latitude, and UTM, on WGS 84, in well-known text that names no EPSG code,
// as ENVI's and SNAP's do not. It returns 0 for any other.
func commonCode(wkt string) int {
	system := crs.FromWKT(wkt)
	keyword, _, _ := strings.Cut(strings.ToUpper(wkt), "[")
	isUTM := system.Twin > 32600
	if system.WGS84 && (keyword == "GEOGCS" || keyword == "PROJCS" && isUTM && system.Heights == crs.Heights{}) {
		return system.Twin
	}
	return 0
}

const wktCitation = "ESRI PE String = "

// Definition is the CRS as well-known text if the file gave that, and else the name that it cites, or "".
func (r *Reference) Definition() string {
	if r.wkt != "" {
		return r.wkt
	}
	citations := r.citations()
	for _, citation := range citations {
		if wkt, ok := strings.CutPrefix(citation, wktCitation); ok {
			return wkt
		}
	}
	return append(citations, "")[0]
}

// citations lists the names that the keys give the CRS, the most general first.
func (r *Reference) citations() (names []string) {
	for _, id := range []uint16{keyCitation, keyPCSName, keyGeoName} {
		if location, count, start := r.key(id); location == textTag && start+count <= len(r.KeyText) {
			name, _, _ := strings.Cut(r.KeyText[start:start+count], "|")
			names = append(names, name)
		}
	}
	return names
}
