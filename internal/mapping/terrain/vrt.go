package terrain

import (
	"context"
	"encoding/xml"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/crs"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster"
)

type vrtRect struct {
	X      float64 `xml:"xOff,attr"`
	Y      float64 `xml:"yOff,attr"`
	Width  float64 `xml:"xSize,attr"`
	Height float64 `xml:"ySize,attr"`
}

type vrtSource struct {
	XMLName xml.Name
	Text    string `xml:",chardata"` // of a part that is no source
	File    struct {
		Name     string `xml:",chardata"`
		Relative bool   `xml:"relativeToVRT,attr"`
	} `xml:"SourceFilename"`
	Band       int        `xml:"SourceBand"`
	To         vrtRect    `xml:"DstRect"`
	From       struct{}   `xml:"SrcRect"`
	Properties struct{}   `xml:"SourceProperties"`
	NoData     string     `xml:"NODATA"`
	Masked     string     `xml:"UseMaskBand"`
	Others     []struct{} `xml:",any"`
}

type vrtFile struct {
	XMLName   xml.Name `xml:"VRTDataset"`
	Kind      string   `xml:"subClass,attr"`
	SRS       string   `xml:"SRS"`
	Transform string   `xml:"GeoTransform"`
	Bands     []struct {
		Kind  string      `xml:"subClass,attr"`
		Parts []vrtSource `xml:",any"`
	} `xml:"VRTRasterBand"`
}

// listed is what a VRT says of the heights of a tile, which outranks what the tile does.
type listed struct {
	heights crs.Heights
	unit    string
	gaps    []float32 // values that are no-data
}

func (l *listed) impose(s *sheet) {
	// A mosaic repeats the CRS of its tiles, but not their unit.
	if l.heights.Above != "" && (l.heights.Above != s.Heights.Above || l.heights.Name != s.Heights.Name) {
		s.Heights, s.witness, s.doubt = l.heights, "its VRT", ""
	}
	if metres := crs.MetresIn(l.unit); metres != 0 && l.heights.Metres == 0 {
		s.Heights.Metres = metres
	}
	s.takeUnit(l.unit)
	read := s.read
	s.read = func(window image.Rectangle, heights []float32) error {
		err := read(window, heights)
		for _, gap := range l.gaps {
			for i, h := range heights[:window.Dx()*window.Dy()] {
				if h == gap {
					heights[i] = nan
				}
			}
		}
		return err
	}
}

// gapsAmong lists the numbers among some no-data values.
func gapsAmong(texts ...string) (gaps []float32) {
	for _, text := range texts {
		if value, err := strconv.ParseFloat(strings.TrimSpace(text), 32); err == nil && !math.IsNaN(value) {
			gaps = append(gaps, float32(value))
		}
	}
	return slices.Compact(gaps)
}

// statedHeights reads a VRT's CRS, which people also write as EPSG:4326+5773.
func statedHeights(srs string) crs.Heights {
	codes, isCode := strings.CutPrefix(strings.ToUpper(strings.TrimSpace(srs)), "EPSG:")
	if !isCode {
		return crs.FromWKT(srs).Heights
	}
	code, _ := strconv.Atoi(codes[strings.LastIndexAny(codes, "+:")+1:]) // 0 has no heights
	if common := commonHeights(code); common.Above != "" || crs.CommonTwin(code) != 0 {
		return common
	}
	system, _ := crs.FromCode(context.Background(), code)
	return system.Heights
}

func isVRT(path string) bool { return strings.EqualFold(filepath.Ext(path), ".vrt") }

// listVRT lists the tiles of a plain mosaic, such as gdalbuildvrt makes, since GDAL would
// unpack all of it for a scene that needs a few. It returns nil for a VRT that does anything more.
func listVRT(path string, network bool) (tiles []*tile) {
	const largest = 64 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	var vrt vrtFile
	if xml.NewDecoder(io.LimitReader(file, largest)).Decode(&vrt) != nil || vrt.Kind != "" || len(vrt.Bands) == 0 || vrt.Bands[0].Kind != "" {
		return nil
	}
	var t []float64
	for word := range strings.SplitSeq(vrt.Transform, ",") {
		if value, err := strconv.ParseFloat(strings.TrimSpace(word), 64); err == nil {
			t = append(t, value)
		}
	}
	if len(t) != 6 || t[2] != 0 || t[4] != 0 {
		return nil
	}
	var sources []vrtSource
	var unit, noData string
	for _, part := range slices.Backward(vrt.Bands[0].Parts) { // the last is on top
		switch kind := part.XMLName.Local; {
		case kind == "Scale" || kind == "Offset":
			return nil
		case kind == "UnitType":
			unit = strings.TrimSpace(part.Text)
		case kind == "NoDataValue":
			noData = part.Text
		case !strings.HasSuffix(kind, "Source"):
		case part.Band > 1 || len(part.Others) > 0:
			return nil
		default:
			if part.File.Relative {
				part.File.Name = filepath.Join(filepath.Dir(path), part.File.Name)
			}
			// Opened by its name, a URL would pass for a connection that the user asked for.
			if allowed := network && gdalname.Remote(part.File.Name); gdalname.Is(part.File.Name) && !allowed {
				return nil
			}
			sources = append(sources, part)
		}
	}
	if len(sources) == 0 {
		return nil
	}
	epsg, ok := vrt.leavesAsItIs(sources[0], t)
	if !ok {
		return nil
	}
	heights := statedHeights(vrt.SRS)
	for _, source := range sources {
		r, place := source.To, sheet{}
		place.size.X, place.size.Y = 1, 1
		found := &tile{path: source.File.Name, listed: &listed{heights, unit, gapsAmong(source.NoData, noData)}}
		tiles = append(tiles, found)
		if epsg == 0 { // Where it lies is found when it is opened.
			continue
		}
		if place.place(epsg, [6]float64{t[0] + r.X*t[1], r.Width * t[1], 0, t[3] + r.Y*t[5], 0, r.Height * t[5]}) != nil {
			return nil
		}
		found.box = new(place.box)
	}
	return tiles
}

// leavesAsItIs reports whether the VRT gives a source the place, the kind of height and the no-data that the file itself does.
// epsg is the twin of its CRS on WGS 84, or 0.
func (vrt *vrtFile) leavesAsItIs(source vrtSource, t []float64) (epsg int, ok bool) {
	r, err := raster.OpenContext(context.Background(), source.File.Name, raster.ReadOptions{Window: image.Rect(0, 0, 1, 1)})
	if err != nil {
		return 0, false
	}
	defer r.Close()
	info := r.Info()
	grid, placed := info.Georeference.Grid()
	own := grid.Transform
	// The VRT may be a cut of the file, so its part need only lie within.
	left, top := (t[0]+source.To.X*t[1]-own[0])/own[1], (t[3]+source.To.Y*t[5]-own[3])/own[5]
	right, bottom := left+source.To.Width*t[1]/own[1], top+source.To.Height*t[5]/own[5]
	const slack = 0.01
	placed = placed && min(left, top) > -slack && right < float64(info.Width)+slack && bottom < float64(info.Height)+slack
	names := func(code int) bool { return strings.Contains(vrt.SRS, strconv.Itoa(code)) }
	noData, err := strconv.ParseFloat(strings.TrimSpace(source.NoData), 64)
	declared := info.Bands[0].NoData
	sameGaps := err != nil || math.IsNaN(noData) || noData <= lowest || (declared != nil && *declared == noData)
	stated := referenceOf(context.Background(), info.Georeference)
	placed = placed && (stated.Twin != 0 || grid.EPSG != 0) // Else only the VRT may say what the CRS is.
	return stated.Twin, placed && sameGaps && names(grid.EPSG) && names(4979) == stated.ellipsoidal()
}
