package crs

import (
	"math"
	"os/exec"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
)

func expect(t *testing.T, what string, got System, twin int, above Surface, metres float64) {
	t.Helper()
	if got.Twin != twin || got.Heights.Above != above || math.Abs(got.Heights.Metres-metres) > 1e-9 {
		t.Errorf("%s is %+v, want EPSG:%d and %g m above %q", what, got, twin, metres, above)
	}
}

func TestEveryDialectOfWKTReadsAlike(t *testing.T) {
	program := testenv.Tool(t, "gdalsrsinfo", "gdal-bin")
	all, second := []string{"wkt1", "wkt2", "wkt_esri"}, []string{"wkt2"}
	for _, c := range []struct {
		name     string
		dialects []string
		twin     int
		above    Surface
		metres   float64
	}{
		{"EPSG:9055+3855", all, 4326, Geoid, 1},
		{"EPSG:6339+6360", all, 32610, Geoid, SurveyFoot},
		{"EPSG:31983", all, 32723, "", 0},
		{"EPSG:3031", all, 3031, "", 0},
		{"EPSG:7912", second, 4326, Ellipsoid, 1},
		{"+proj=utm +zone=33 +datum=WGS84 +vunits=ft", second, 32633, Ellipsoid, Foot},
		{"EPSG:4326+5715", second, 4326, Geoid, -1},
		{"EPSG:4121", second, 0, "", 0}, // on the same ellipsoid, but 300 m off
		{"EPSG:2193", second, 0, "", 0}, // a transverse Mercator that is no UTM zone
		{"EPSG:4978", second, 0, "", 0}, // geocentric
		{"+proj=utm +zone=33 +datum=WGS84 +units=ft", second, 0, "", 0},
	} {
		for _, dialect := range c.dialects {
			text, err := exec.Command(program, "-o", dialect, c.name).Output()
			if err != nil {
				t.Fatal(err)
			}
			expect(t, c.name+" in "+dialect, FromWKT(string(text)), c.twin, c.above, c.metres)
		}
	}
}

func TestDamagedWKTSaysNothing(t *testing.T) {
	for _, text := range []string{"", "]", `GEOGCS["WGS 84",DATUM["WGS_1984"`, "GEOGCS[]", `PROJCS[DATUM["WGS_1984"],AXIS[],AXIS[],AXIS[]]`} {
		expect(t, text, FromWKT(text), 0, "", 0)
	}
}

func TestNames(t *testing.T) {
	expect(t, "a realisation", FromName("WGS 84 (G1150) + EGM2008 height"), 4326, Geoid, 0)
	expect(t, "a zone", FromName("NAD83(2011) / UTM zone 10N + NAVD88 height (ftUS)"), 32610, Geoid, SurveyFoot)
	expect(t, "another map", FromName("WGS 84 / Pseudo-Mercator"), 0, "", 0)
	expect(t, "another datum", FromName("ED50 / UTM zone 32N"), 0, "", 0)
	for unit, want := range map[string]float64{"m": 1, "Meters": 1, "m a.s.l.": 1, "cm": 0.01, "decimetre": 0.1, "ft": Foot, "Foot_US": SurveyFoot, "dB": 0, "": 0} {
		if got := MetresIn(unit); got != want {
			t.Errorf("%q is %g m, want %g", unit, got, want)
		}
	}
}
