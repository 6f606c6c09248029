package crs

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// FromWKT reads well-known text of either version, or Esri's. It goes by the numbers, since a CRS's own name may say anything.
func FromWKT(text string) (s System) {
	root := parse(text)
	projected := root.find("PROJCS", "PROJCRS")
	horizontal := cmp.Or(projected, root.find("GEOGCS", "GEOGCRS", "GEODCRS"))
	s.Heights = heightsOf(root, horizontal)
	datum := plain(horizontal.find("DATUM", "ENSEMBLE").name())
	if !geocentric.MatchString(datum) || horizontal.find("PRIMEM").number() != 0 {
		return s
	}
	s.WGS84 = wgs84.MatchString(datum)
	inDegrees := func(n *node) bool { return math.Abs(n.unit()-math.Pi/180) < 1e-9 }
	switch base := projected.find("GEOGCS"); {
	case projected == nil && inDegrees(horizontal):
		s.Twin = LonLat
	case projected.unit() == 1 && (base == nil || inDegrees(base)):
		s.Twin = projectedTwin(projected)
	}
	return s
}

func projectedTwin(projected *node) int {
	parameters := map[string]float64{}
	for _, p := range slices.Concat(projected.all("PARAMETER"), projected.find("CONVERSION").all("PARAMETER")) {
		parameters[plain(p.name())] = p.number()
	}
	given := func(names ...string) (value float64) {
		for _, name := range names {
			value = cmp.Or(value, parameters[name])
		}
		return value
	}
	latitude := given("latitudeoforigin", "latitudeofnaturalorigin", "latitudeofcenter", "latitudeofstandardparallel", "standardparallel1")
	meridian := given("centralmeridian", "longitudeofnaturalorigin", "longitudeoforigin", "longitudeofcenter")
	scale := cmp.Or(given("scalefactor", "scalefactoratnaturalorigin"), 1)
	east, north := given("falseeasting"), given("falsenorthing")
	switch method := plain(projected.find("PROJECTION", "METHOD").name()); {
	case method == "transversemercator" && scale == 0.9996 && latitude == 0 && east == 5e5 && (north == 0 || north == 1e7):
		return utmCode((meridian+183)/6, north != 0)
	case (method == "mercatorauxiliarysphere" || method == "popularvisualisationpseudomercator") &&
		[5]float64{latitude, meridian, east, north, given("auxiliaryspheretype")} == [5]float64{}:
		return earth.WebMercator
	case method == "lambertazimuthalequalarea" && [4]float64{latitude, meridian, east, north} == [4]float64{52, 10, 4321e3, 3210e3}:
		return earth.EuropeLAEA
	case strings.Contains(method, "stereographic") && strings.Contains(method, "pol") && scale == 1 && east == 0 && north == 0:
		return map[[2]float64]int{{70, -45}: 3413, {71, 0}: 3995, {-71, 0}: 3031, {-70, 0}: 3976}[[2]float64{latitude, meridian}]
	}
	return 0
}

func heightsOf(root, horizontal *node) Heights {
	vertical := root.find("VERT_CS", "VERTCS", "VERTCRS")
	if vertical == nil {
		axes := horizontal.all("AXIS")
		if len(axes) < 3 || !strings.EqualFold(axes[2].value(1), "up") {
			return Heights{}
		}
		return Heights{Name: horizontal.name(), Above: Ellipsoid, Metres: axes[2].unit()}
	}
	datum, axis := vertical.find("VERT_DATUM", "VDATUM"), vertical.find("AXIS")
	h := Heights{Name: vertical.name(), Above: surfaceNamed(vertical.name() + datum.name() + axis.name()), Metres: vertical.unit()}
	const ellipsoidalDatum = 2002 // among the first version's kinds of datum
	// Esri gives such heights a horizontal datum.
	if datum.number() == ellipsoidalDatum || vertical.find("SPHEROID") != nil {
		h.Above = Ellipsoid
	}
	if strings.EqualFold(axis.value(1), "down") {
		h.Metres = -h.Metres
	}
	return h
}
