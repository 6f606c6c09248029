package gdal

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"

	"github.com/bipole/bipole/raster/internal/text"
)

// element is a node of a VRT.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Text     string     `xml:",chardata"`
	Children []element  `xml:",any"`
}

// child finds an attribute or an element, in any letter case, as GDAL does.
func (e element) child(name string) element {
	for _, attr := range e.Attrs {
		if strings.EqualFold(attr.Name.Local, name) {
			return element{Text: attr.Value}
		}
	}
	for _, child := range e.Children {
		if strings.EqualFold(child.XMLName.Local, name) {
			return child
		}
	}
	return element{}
}

func (e element) value(name string) string { return strings.TrimSpace(e.child(name).Text) }

func (e element) number(name string, otherwise int64) int64 {
	if number, err := strconv.ParseInt(e.value(name), 10, 64); err == nil {
		return number
	}
	return otherwise
}

var rawBand = regexp.MustCompile(`(?i)VRTRawRasterBand`)

// rawFiles has the files of a VRT's raw bands, each with the bytes that it needs.
func rawFiles(document, folder string) map[string]int64 {
	var root element
	if !rawBand.MatchString(document) || text.UnmarshalXML(document, &root) != nil {
		return nil
	}
	needed := map[string]int64{}
	width, height := root.number("rasterXSize", 1), root.number("rasterYSize", 1)
	for elements := []element{root}; len(elements) > 0; elements = elements[1:] {
		band := elements[0]
		elements = append(elements, band.Children...)
		if !rawBand.MatchString(band.value("subClass")) {
			continue
		}
		name := band.value("SourceFilename")
		if band.child("SourceFilename").value("relativeToVRT") != "0" {
			name = within(folder, name)
		}
		size := sampleSize(band.value("dataType"))
		pixelStep := band.number("PixelOffset", size)
		lineStep := band.number("LineOffset", width*pixelStep)
		end := band.number("ImageOffset", 0) + max(0, (height-1)*lineStep) + max(0, (width-1)*pixelStep) + size
		needed[name] = max(needed[name], end)
	}
	return needed
}

// sampleSize is the bytes of a type such as UInt16 or CFloat32.
func sampleSize(name string) int64 {
	name = strings.ToLower(name)
	bits, err := strconv.ParseInt(strings.TrimLeft(name, "cuintfloa"), 10, 64)
	if err != nil {
		return 1 // Byte
	}
	if strings.HasPrefix(name, "c") {
		bits *= 2
	}
	return bits / 8
}
