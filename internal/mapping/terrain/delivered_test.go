package terrain

import (
	"archive/zip"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/stimuli/safe"
)

const geoidHeight = 50

// site is the working folder. It has one slope as ellipsoid.tif, and above a level geoid as geoid.tif and feet.tif, which do not say so.
type site struct {
	safe.Product
	geoid string
	run   func(tool string, arguments ...string)
}

func newSite(t *testing.T) site {
	t.Chdir(t.TempDir())
	s := site{slope(earth.Place{Lon: 11, Lat: 46}), writeGTX(t, "level.gtx", func(float64) float32 { return geoidHeight }), gdalIn(t, ".")}
	s.writeAll(t)
	return s
}

func (s site) writeAll(t *testing.T) {
	s.write(t, "ellipsoid.tif", 1, 0)
	s.write(t, "geoid.tif", 1, geoidHeight)
	s.write(t, "feet.tif", 0.3048, geoidHeight)
}

func (s site) write(t *testing.T, path string, unit, less float64) {
	p := s.Product
	p.Height = func(east, north float64) float64 { return (s.Height(east, north) - less) / unit }
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, p.WriteDEM(path, p.DEMGrid(80, 30), image.Rect(0, 0, 80, 80), 0))
}

func (s site) expect(t *testing.T, dem string) {
	t.Helper()
	t.Log(dem)
	if sea := expectSlope(t, s.Product, dem, s.geoid); sea != 0 {
		t.Errorf("%d samples are sea", sea)
	}
}

func replace(t *testing.T, from, to, old, replacement string) {
	text, err := os.ReadFile(from)
	must(t, err)
	must(t, os.WriteFile(to, []byte(strings.Replace(string(text), old, replacement, 1)), 0o666))
}

func TestTheCRSSaysWhatTheHeightsAre(t *testing.T) {
	s := newSite(t)
	for i, c := range [][2]string{{"geoid.tif", "EPSG:9055+3855"}, {"ellipsoid.tif", "EPSG:7912"}, {"feet.tif", "EPSG:4326+8050"}} {
		for _, extension := range []string{".tif", ".vrt"} {
			s.run("gdal_translate", "-a_srs", c[1], c[0], fmt.Sprint(i, extension))
			s.expect(t, fmt.Sprint(i, extension))
		}
	}
	t.Setenv("PATH", "") // The files' own names for their CRS are left.
	s.expect(t, "0.tif")
	s.expect(t, "2.tif")
}

func TestAVRTOutranksItsTiles(t *testing.T) {
	s := newSite(t)
	s.write(t, "cm.tif", 0.01, geoidHeight)
	s.run("gdalbuildvrt", "cm.vrt", "cm.tif")
	replace(t, "cm.vrt", "cm.vrt", "<ColorInterp>", "<UnitType>cm</UnitType><ColorInterp>")
	s.expect(t, "cm.vrt")

	level := s.Product
	level.Height = func(_, _ float64) float64 { return 255 }
	must(t, level.WriteDEM("void.tif", level.DEMGrid(80, 30), image.Rect(0, 0, 80, 80), 0))
	s.run("gdalbuildvrt", "-vrtnodata", "255", "void.vrt", "void.tif")
	if sea := expectSlope(t, s.Product, "void.vrt", s.geoid); sea != 100*100 {
		t.Errorf("%d samples are no-data", sea)
	}
}

func TestISCESaysItInTheHeaderOrTheName(t *testing.T) {
	s := newSite(t)
	for _, c := range [][3]string{{"ellipsoid.tif", "a.dem.wgs84", ""}, {"ellipsoid.tif", "b.dem", "WGS84"}, {"geoid.tif", "c.dem.wgs84", "EGM96"}} {
		s.run("gdal_translate", "-of", "ISCE", c[0], c[1])
		replace(t, c[1]+".xml", c[1]+".xml", "<imageFile>", `<imageFile><property name="reference"><value>`+c[2]+"</value></property>")
		s.expect(t, c[1])
	}
	s.write(t, "dem.wgs84.tif", 1, geoidHeight)
	s.expect(t, "dem.wgs84.tif")
}

func TestOtherSystemsAndTheAdvisedReprojectionKeepTheHeights(t *testing.T) {
	s := newSite(t)
	s.Height = func(_, _ float64) float64 { return 900 } // Resampling leaves level ground as it is.
	s.writeAll(t)
	for i, c := range [][2]string{{"geoid.tif", ""}, {"geoid.tif", "+5773"}, {"feet.tif", "+8228"}, {"ellipsoid.tif", "3D"}} {
		given, mended, system := fmt.Sprint("given", i, ".tif"), fmt.Sprint("mended", i, ".tif"), "EPSG:3395"+c[1]
		if c[1] == "3D" {
			system = "+proj=merc +datum=WGS84 +vunits=m"
		}
		s.run("gdalwarp", "-r", "bilinear", "-t_srs", "EPSG:3395", c[0], "warped"+given)
		s.run("gdal_translate", "-a_srs", system, "warped"+given, given)
		s.expect(t, given)
		path := os.Getenv("PATH")
		t.Setenv("PATH", "")
		_, err := under(t, s.Product, given, s.geoid)
		t.Setenv("PATH", path)
		_, advice, ok := strings.Cut(fmt.Sprint(err), "reproject it with gdalwarp")
		if !ok {
			t.Fatalf("%s: got %v", system, err)
		}
		s.run("gdalwarp", append(strings.Fields(advice), given, mended)...)
		s.expect(t, mended)
	}
}

func TestAVRTMayHoldTheCRSOfItsSource(t *testing.T) {
	s := newSite(t)
	s.run("gdalwarp", "-r", "bilinear", "-et", "0", "-tr", "10", "10", "-t_srs", "EPSG:6875", "geoid.tif", "italian.tif")
	s.run("gdal_translate", "-co", "PROFILE=BASELINE", "-co", "TFW=YES", "--config", "GDAL_PAM_ENABLED", "NO", "italian.tif", "bare.tif")
	s.run("gdalbuildvrt", "-a_srs", "EPSG:6875", "named.vrt", "bare.tif")
	s.run("gdalbuildvrt", "plain.vrt", "italian.tif")
	s.expect(t, "named.vrt")
	s.expect(t, "plain.vrt")
}

func TestWhatIsMissingOrContradictedIsNamed(t *testing.T) {
	s := newSite(t)
	s.run("gdal_translate", "-co", "PROFILE=BASELINE", "-co", "TFW=YES", "--config", "GDAL_PAM_ENABLED", "NO", "geoid.tif", "bare.tif")
	if _, err := under(t, s.Product, "bare.tif", s.geoid); !strings.Contains(fmt.Sprint(err), "gdal_translate -a_srs") {
		t.Errorf("without a CRS: %v", err)
	}
	s.run("gdal_translate", "-a_srs", "EPSG:4326+5773", "bare.tif", "named.tif")
	s.expect(t, "named.tif")
	s.run("gdalbuildvrt", "odd.vrt", "geoid.tif")
	replace(t, "odd.vrt", "odd.vrt", "<ColorInterp>", "<UnitType>dB</UnitType><ColorInterp>")
	for dem, want := range map[string]string{"named.tif": "leave out --geoid none", "odd.vrt": `"dB" is no known length`} {
		g, err := under(t, s.Product, dem, NoGeoid)
		must(t, err)
		if !strings.Contains(fmt.Sprint(g.Notices), want) {
			t.Errorf("%s: notices %q, want %q", dem, g.Notices, want)
		}
	}
}

func TestOtherLayersAreNoHeights(t *testing.T) {
	s := newSite(t)
	s.write(t, "tiles/AUXFILES/N46_AMP.tif", 7, 0)
	s.write(t, "tiles/DEM/N46_DEM.tif", 1, geoidHeight)
	s.expect(t, "tiles")
	g, err := under(t, s.Product, "tiles", s.geoid)
	must(t, err)
	notices, err := g.CompareTiles(earth.Around(meshOn(s.Product).Places))
	if heights, _ := g.Describe(); notices != nil || err != nil || !strings.Contains(heights, "such as N46_AMP.tif, are left out") {
		t.Errorf("the heights are %s, with notices %q, and %v", heights, notices, err)
	}

	// Files that share a stem may also be neighbours.
	must(t, os.Mkdir("halves", 0o777))
	must(t, s.WriteDEM("halves/alps_dem.tif", s.DEMGrid(80, 30), image.Rect(0, 0, 40, 80), geoidHeight))
	must(t, s.WriteDEM("halves/alps_east.tif", s.DEMGrid(80, 30), image.Rect(40, 0, 80, 80), geoidHeight))
	s.expect(t, "halves")
}

func TestZippedTiles(t *testing.T) {
	p, folder := slope(earth.Place{Lon: 11, Lat: 46}), t.TempDir()
	tiles := writeTiles(t, p)
	file, err := os.Create(filepath.Join(folder, "tiles.zip"))
	must(t, err)
	archive := zip.NewWriter(file)
	must(t, archive.AddFS(os.DirFS(tiles)))
	must(t, archive.Close())
	must(t, file.Close())
	for _, dem := range []string{folder, file.Name()} {
		if sea := expectSlope(t, p, dem, NoGeoid); sea != 0 {
			t.Errorf("%s: %d samples are sea", dem, sea)
		}
	}
	must(t, os.CopyFS(folder, os.DirFS(tiles)))
	g, err := under(t, p, folder, NoGeoid)
	must(t, err)
	if files := g.Files(); len(files) != 4 {
		t.Errorf("a zip that was unpacked is read too: %v", files)
	}
	must(t, os.Truncate(file.Name(), 100))
	g, err = under(t, p, folder, NoGeoid)
	must(t, err)
	if !strings.Contains(fmt.Sprint(g.Notices), "tiles.zip is left out of the DEM: the zip is damaged") {
		t.Errorf("notices %q", g.Notices)
	}
}

func TestTilesThatOverlapAreCompared(t *testing.T) {
	p := slope(earth.Place{Lon: 11, Lat: 46})
	for _, c := range []struct {
		width           int
		lower           float64
		warned, refused bool
	}{{80, 5, false, false}, {80, 48, false, true}, {40, 48, true, false}, {40, 400, false, true}} {
		folder := t.TempDir()
		must(t, p.WriteDEM(filepath.Join(folder, "a.tif"), p.DEMGrid(80, 30), image.Rect(0, 0, c.width, 80), c.lower))
		must(t, p.WriteDEM(filepath.Join(folder, "b.tif"), p.DEMGrid(80, 30), image.Rect(0, 0, 80, 80), 0))
		g, err := under(t, p, folder, NoGeoid)
		must(t, err)
		notices, err := g.CompareTiles(earth.Around(meshOn(p).Places))
		if (len(notices) > 0) != c.warned || strings.Contains(fmt.Sprint(err), "disagree") != c.refused {
			t.Errorf("%+v: notices %q, and %v", c, notices, err)
		}
	}
}
