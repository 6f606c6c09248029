// Package snap reads what SNAP's BEAM-DIMAP header says of the bands. The header is a .dim file, or a TIFF's tag 65000.
package snap

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/text"
)

// Band is one Spectral_Band_Info.
type Band struct {
	Name       string `xml:"BAND_NAME"`
	Unit       string `xml:"PHYSICAL_UNIT"`
	Scale      string `xml:"SCALING_FACTOR"`
	Offset     string `xml:"SCALING_OFFSET"`
	Log10      string `xml:"LOG10_SCALED"`
	UsesNoData string `xml:"NO_DATA_VALUE_USED"`
	NoData     string `xml:"NO_DATA_VALUE"`
	Virtual    string `xml:"VIRTUAL_BAND"`
}

// Bands lists those of a header, in its order. Any other text has none.
func Bands(document string) ([]Band, error) {
	// The product's history, which is most of the header, is not worth parsing.
	start := strings.Index(document, "<Image_Interpretation")
	if start < 0 || !strings.Contains(document[:start], "<Dimap_Document") {
		return nil, nil
	}
	var parsed struct {
		Bands []Band `xml:"Spectral_Band_Info"`
	}
	if err := text.UnmarshalXML(document[start:], &parsed); err != nil {
		return nil, fmt.Errorf("SNAP's header is damaged: %w", err)
	}
	return parsed.Bands, nil
}

func isTrue(word string) bool { return strings.EqualFold(strings.TrimSpace(word), "true") }

// LayOver puts what the header says in place of what a band has.
func (b Band) LayOver(band *dataset.Band) error {
	band.Name, band.Log10 = cmp.Or(strings.TrimSpace(b.Name), band.Name), isTrue(b.Log10)
	if unit := strings.TrimSpace(b.Unit); unit != "" && unit != "null" {
		band.Unit = unit
	}
	if isTrue(b.UsesNoData) {
		if err := band.SetNoData(cmp.Or(strings.TrimSpace(b.NoData), "0")); err != nil {
			return fmt.Errorf("SNAP's no-data value of %.40q: %w", b.Name, err)
		}
	}
	n, err := text.Numbers([]string{cmp.Or(strings.TrimSpace(b.Scale), "1"), cmp.Or(strings.TrimSpace(b.Offset), "0")})
	if err != nil {
		return fmt.Errorf("SNAP's scaling of %.40q: %w", b.Name, err)
	}
	if n[0] != 1 || n[1] != 0 {
		band.Scale, band.Offset = n[0], n[1]
	}
	return nil
}

// ReadLogUnit takes a unit such as log(intensity), which is how SNAP tells other programs that the samples are log₁₀ of that.
func ReadLogUnit(band *dataset.Band) {
	if match := logUnit.FindStringSubmatch(band.Unit); match != nil {
		band.Unit, band.Log10 = match[1], true
	}
}

var logUnit = regexp.MustCompile(`(?i)^\s*log(?:10)?\(\s*(intensity|amplitude)\s*\)\s*$`)

// ReadTag describes a TIFF's bands. A header that lists another number of them is that of some earlier file, and is not used.
func ReadTag(document string, bands []dataset.Band) error {
	listed, err := Bands(document)
	if len(listed) != len(bands) { // Virtual bands are formulas, which need not be written.
		listed = slices.DeleteFunc(listed, func(b Band) bool { return isTrue(b.Virtual) })
	}
	for i := 0; err == nil && len(listed) == len(bands) && i < len(bands); i++ {
		err = listed[i].LayOver(&bands[i])
	}
	return err
}
