package crs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// Map is a CRS that places can be taken to. The commonest are built in, and GDAL works out the others.
type Map struct {
	Geographic bool
	Unit       float64 // in metres; a degree counts as the equator's

	builtIn    earth.Projection
	definition string     // as GDAL takes it
	unshifted  string     // the same with a datum that GDAL cannot know; "" if no shift is called for
	area       *earth.Box // of use, if that is stated
}

// CommonTwin is [System.Twin] for the codes that need no GDAL.
func CommonTwin(code int) int {
	switch {
	case slices.Contains([]int{4979, 4258, 4937, 4269, 6318, 4617, 4283, 7844, 4674, 6668, 4167}, code):
		return LonLat
	case code >= 25828 && code <= 25838, code >= 26901 && code <= 26923: // ETRS89, NAD83
		return 32600 + code%100
	case code >= 6330 && code <= 6348: // NAD83(2011)
		return 32601 + code - 6330
	case code >= 28348 && code <= 28358, code >= 7846 && code <= 7859: // GDA94, GDA2020
		return 32700 + code%100
	}
	if _, err := earth.ByCode(code); err != nil {
		return 0
	}
	return code
}

// MapByCode finds the map with an EPSG code.
func MapByCode(ctx context.Context, code int) (*Map, error) {
	twin := CommonTwin(code)
	if twin == 0 {
		return MapByDefinition(ctx, fmt.Sprint("EPSG:", code))
	}
	projection, err := earth.ByCode(twin)
	m := &Map{Geographic: twin == LonLat, Unit: 1, builtIn: projection}
	if m.Geographic {
		m.Unit = earth.Degree
	}
	return m, err
}

var (
	identifier = regexp.MustCompile(`,\s*ID\["[^\]]*\]`)
	datumName  = regexp.MustCompile(`\b(DATUM|ENSEMBLE|GEOGCRS|BASEGEOGCRS|PROJCRS)\["(?:[^"]|"")*"`)
)

// MapByDefinition asks GDAL for the map of an EPSG:N, of well-known text, or of the file at an absolute path.
func MapByDefinition(ctx context.Context, definition string) (*Map, error) {
	text, err := describe(ctx, definition)
	if err != nil {
		return nil, err
	}
	root := parse(text)
	projected := root.find("PROJCRS")
	m := &Map{Unit: projected.unit(), definition: text}
	if strings.HasPrefix(definition, "EPSG:") {
		m.definition = definition
		if len(root.all("COMPOUNDCRS")) > 0 {
			return nil, errors.New("it has heights too: give the code of its horizontal part")
		}
	}
	if projected == nil && math.Abs(root.find("GEOGCRS").unit()-math.Pi/180) < 1e-9 {
		m.Geographic, m.Unit = true, earth.Degree
	}
	if !(m.Unit > 0) {
		return nil, errors.New("it is neither a projected map nor longitude and latitude in degrees")
	}
	// A datum on an ellipsoid of WGS 84's size is a modern one, and needs no shift unless one is listed.
	if math.Abs(root.find("ELLIPSOID").number()-earth.Radius) > 1.5 && root.find("BOUNDCRS") == nil {
		m.unshifted = datumName.ReplaceAllString(identifier.ReplaceAllString(text, ""), `$1["nameless"`)
	}
	var edges [4]float64 // south, west, north, east
	for i := range edges {
		edges[i], _ = strconv.ParseFloat(root.find("BBOX").value(i), 64) // Without them there is no box.
	}
	if area, err := earth.NewBox(edges[1], edges[0], edges[3], edges[2]); err == nil {
		m.area = &area
	}
	return m, nil
}

// Definition tells maps apart that are not built in.
func (m *Map) Definition() string { return m.definition }

// IsFor reports whether a map is meant for use in or near a box, as far as it says.
func (m *Map) IsFor(box earth.Box) bool {
	if m.area == nil {
		return true
	}
	_, near := m.area.Within(box.Grow(300e3))
	return near
}

// Projection holds in a box, and as far round it as terrain is looked at.
type Projection struct {
	earth.Projection
	unshifted []earth.Place
}

// Reach is the metres round a box for which its [Projection] holds.
const Reach = 40e3

// Over gives the map's projection for a box.
func (m *Map) Over(ctx context.Context, box earth.Box) (p Projection, err error) {
	if m.builtIn != nil {
		return Projection{Projection: m.builtIn}, nil
	}
	p.Projection, err = earth.NewTable(box.Grow(Reach), func(places []earth.Place) ([]r2.Vec, error) {
		points, err := m.transform(ctx, m.definition, places)
		if err != nil || m.unshifted == "" {
			return points, err
		}
		// Where GDAL knows no shift it makes none, and does not say so.
		plain, err := m.transform(ctx, m.unshifted, places)
		for i := range plain {
			if r2.Norm(r2.Sub(plain[i], points[i]))*m.Unit < 1e-3 {
				p.unshifted = append(p.unshifted, places[i])
			}
		}
		return points, err
	})
	return p, err
}

// CheckDatum refuses a box in which the map's datum cannot be reached. Ground would lie up to hundreds of metres off there.
func (p Projection) CheckDatum(box earth.Box) error {
	const toNode = 2500 // metres, so that the smallest box holds one
	if i := slices.IndexFunc(p.unshifted, box.Grow(toNode).Holds); i >= 0 {
		at := p.unshifted[i].Near(0)
		return fmt.Errorf("GDAL knows no shift between its datum and WGS 84 at longitude %.2f, latitude %.2f (projsync fetches PROJ's grids, if there is one)", at.Lon, at.Lat)
	}
	return nil
}

func (m *Map) transform(ctx context.Context, definition string, places []earth.Place) ([]r2.Vec, error) {
	var input bytes.Buffer
	for _, p := range places {
		fmt.Fprintln(&input, p.Near(0).Lon, p.Lat)
	}
	command := exec.CommandContext(ctx, "gdaltransform", "-s_srs", "EPSG:4326", "-t_srs", definition, "-output_xy")
	command.Stdin = &input
	output, err := command.Output()
	if err != nil {
		return nil, errors.Join(ctx.Err(), fmt.Errorf("GDAL's gdaltransform failed: %w", err))
	}
	points, answers := make([]r2.Vec, len(places)), bytes.NewReader(output)
	for i := range points {
		if _, err := fmt.Fscan(answers, &points[i].X, &points[i].Y); err != nil {
			return nil, fmt.Errorf("GDAL cannot take longitude %.2f, latitude %.2f to it", places[i].Near(0).Lon, places[i].Lat)
		}
		if m.Geographic {
			points[i].X = earth.Place{Lon: points[i].X}.Near(places[i].Lon).Lon
		}
	}
	return points, nil
}
