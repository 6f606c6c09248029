package sentinel1

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// manifest is what is used of manifest.safe. All of it may be unknown, since a product can do without.
type manifest struct {
	kind                            string
	polarisations                   []string
	processor                       float64 // the version of the IPF
	processed                       time.Time
	relativeOrbit                   int
	facility, orbitFile, designator string
}

func readManifest(f *folder) (m manifest, err error) {
	if _, ok := f.files[manifestName]; !ok {
		return m, nil
	}
	err = f.read(manifestName, func(d *xml.Decoder) error {
		for seen := false; ; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) && seen {
				return nil
			}
			if start, ok := token.(xml.StartElement); ok {
				seen, err = true, m.note(d, start)
			}
			if err != nil {
				return err
			}
		}
	})
	return m, err
}

// note keeps the first of each kind of element. Later ones tell of the product's sources.
func (m *manifest) note(d *xml.Decoder, start xml.StartElement) error {
	attribute := func(name string) string {
		if i := slices.IndexFunc(start.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
			return start.Attr[i].Value
		}
		return ""
	}
	var err error
	text := func() (content string) {
		err = d.DecodeElement(&content, &start)
		return strings.TrimSpace(content)
	}
	switch start.Name.Local {
	case "productType":
		m.kind = cmp.Or(m.kind, text())
	case "transmitterReceiverPolarisation":
		if name := text(); slices.Contains(polarisations, name) {
			m.polarisations = append(m.polarisations, name)
		}
	case "software":
		if strings.Contains(attribute("name"), "IPF") && m.processor == 0 {
			m.processor, _ = strconv.ParseFloat(attribute("version"), 64) // 0 is unknown
		}
	case "processing":
		var end instant
		if end.UnmarshalText([]byte(attribute("stop"))) == nil && m.processed.IsZero() {
			m.processed = end.utc
		}
	case "facility":
		m.facility = cmp.Or(m.facility, attribute("name"))
	case "resource":
		m.orbitFile = cmp.Or(m.orbitFile, orbitFile(attribute("name")))
	case "nssdcIdentifier":
		if name := text(); !strings.HasPrefix(name, "0000") { // Early products hold a placeholder.
			m.designator = cmp.Or(m.designator, name)
		}
	case "relativeOrbitNumber":
		m.relativeOrbit = cmp.Or(m.relativeOrbit, int(stated(text())))
	}
	return err
}
