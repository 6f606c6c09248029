package raster_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/raster"
)

// rawFile writes one row of samples, with an ENVI header that ends in the given entries.
func rawFile(t *testing.T, folder, name string, values any, entries string) string {
	put(t, folder, strings.TrimSuffix(name, filepath.Ext(name))+".hdr", "ENVI\nsamples = 2\nlines = 1\n"+entries+"\n")
	return put(t, folder, name, encoded(t, little, values))
}

func TestScaleOffsetAndNoDataOnEveryType(t *testing.T) {
	for entries, c := range map[string]struct {
		stored any
		want   []float32
	}{
		"6\ndata gain values = {0.5}\ndata offset values = {1}": {[]complex64{4 + 6i, 0}, []float32{25, 2}},
		"6\ndata ignore value = -9":                             {[]complex64{-9 - 9i, -9}, []float32{nan, nan}},
		"2\ndata gain values = {0}\ndata offset values = {1}":   {[]int16{3, 4}, []float32{4, 5}},
		"14\ndata ignore value = 9223372036854775807":           {[]int64{math.MaxInt64, math.MaxInt64 - 1}, []float32{nan, 0x1p63}},
		"14\ndata ignore value = -9007199254740993":             {[]int64{-9007199254740992, -9007199254740993}, []float32{-0x1p53, nan}},
		"15\ndata ignore value = 1.8446744073709552e+19":        {[]uint64{math.MaxUint64, 0}, []float32{nan, 0}},
		"5\ndata ignore value = -1.79769313486232e+308":         {[]float64{-math.MaxFloat64, 1}, []float32{nan, 1}},
		"5\ndata ignore value = -3.40282e+38":                   {[]float64{-math.MaxFloat32, -3.40282e+38}, []float32{nan, nan}},
	} {
		t.Run(entries, func(t *testing.T) {
			_, got := load(t, rawFile(t, t.TempDir(), "a.img", c.stored, "data type = "+entries), raster.ReadOptions{})
			wantValues(t, got, c.want)
		})
	}
}

func TestAScaleOfZeroInASidecarIsNone(t *testing.T) {
	path := save(t, filepath.Join(t.TempDir(), "a.tif"), shape(1, 1, 1), raster.WriteOptions{}, []float32{7})
	put(t, filepath.Dir(path), "a.tif.aux.xml", `<PAMDataset><PAMRasterBand band="1"><Scale>0</Scale></PAMRasterBand></PAMDataset>`)
	_, got := load(t, path, raster.ReadOptions{})
	wantValues(t, got, []float32{7})
}

func TestSNAPsOwnHeader(t *testing.T) {
	folder := t.TempDir()
	path := rawFile(t, folder, "p.data/Sigma0_VV.img", []int16{0, 4}, "data type = 2\ndata gain values = {0.5}")
	dim := `<?xml version="1.0" encoding="ISO-8859-1"?><Dimap_Document><Image_Interpretation>
		<Spectral_Band_Info><BAND_NAME>other</BAND_NAME><PHYSICAL_UNIT>deg</PHYSICAL_UNIT></Spectral_Band_Info>
		<Spectral_Band_Info><BAND_NAME>Sigma0_VV</BAND_NAME><PHYSICAL_UNIT>intensity</PHYSICAL_UNIT>
		<SCALING_FACTOR>0.5</SCALING_FACTOR><SCALING_OFFSET>-1.0</SCALING_OFFSET><LOG10_SCALED>true</LOG10_SCALED>
		<NO_DATA_VALUE_USED>true</NO_DATA_VALUE_USED><NO_DATA_VALUE>0.0</NO_DATA_VALUE></Spectral_Band_Info></Image_Interpretation></Dimap_Document>`
	put(t, folder, "p.dim", dim)
	info, got := load(t, path, raster.ReadOptions{})
	wantValues(t, got, []float32{nan, 10})
	if b := info.Bands[0]; b.Name != "Sigma0_VV" || b.Unit != "intensity" || !b.Scaled {
		t.Errorf("got %+v", b)
	}
	for _, length := range []int{0, len(dim) / 2} {
		put(t, folder, "p.dim", dim[:length])
		_, err := raster.Open(path, raster.ReadOptions{})
		wantError(t, err, "p.dim", "damaged")
	}
}

func TestTheCoordinateSystemStringOutranksMapInfo(t *testing.T) {
	const geographic = `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`
	const utm = `PROJCS["named",` + geographic + `,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],PARAMETER["False_Northing",0.0],
		PARAMETER["Central_Meridian",33],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0],UNIT["Meter",1]]`
	for wkt, want := range map[string]string{
		"": "EPSG:32736,", utm: "EPSG:32636,", geographic: "EPSG:4326,", strings.Replace(utm, ",33]", ",34]", 1): "named,",
		strings.Replace(utm, "D_WGS_1984", "D_European_1950", 1): "named,", strings.Replace(utm, `"Meter",1`, `"Foot",0.3048`, 1): "named,",
	} {
		entries := "data type = 1\nmap info = {UTM,1,1,500000,-20000,10,10,36,South,WGS-84}\ncoordinate system string = {" + wkt + "}"
		info, _ := load(t, rawFile(t, t.TempDir(), "a.img", []byte{1, 2}, entries), raster.ReadOptions{})
		if got := info.Georeference.String(); !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s, want %s", wkt, got, want)
		}
	}
}

func TestWhichFileAHeaderDescribes(t *testing.T) {
	t.Setenv("PATH", "")
	folder := t.TempDir()
	for _, name := range []string{"b_pwr", "c.mli", "d.tif"} {
		path := rawFile(t, folder, name, []byte{1, 2}, "data type = 1")
		for _, opened := range []string{path, strings.TrimSuffix(path, filepath.Ext(path)) + ".hdr"} {
			_, got := load(t, opened, raster.ReadOptions{})
			wantValues(t, got, []float32{1, 2})
		}
		if !raster.LooksLikeRaster(path) {
			t.Errorf("%s is not found in a folder", name)
		}
	}
	rawFile(t, folder, "e.img", []byte{1, 2}, "data type = 1")
	for name, content := range map[string]string{"e.nc": "CDF\x01 and more", "e.grd": "of no known kind", "c.txt": "12", "c.mli.par": "12"} {
		_, err := raster.Open(put(t, folder, name, content), raster.ReadOptions{})
		wantError(t, err, name, "gdal_translate")
		if raster.LooksLikeRaster(filepath.Join(folder, name)) {
			t.Errorf("%s is taken for raw samples", name)
		}
	}

	tiff := contentOf(t, save(t, filepath.Join(folder, "made.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{7, 8}))
	for _, fileType := range []string{"TIFF", "ENVI Standard"} {
		_, got := load(t, rawFile(t, folder, "f.dat", tiff, "data type = 1\nfile type = "+fileType), raster.ReadOptions{})
		wantValues(t, got, []float32{7, 8})
	}
	_, err := raster.Open(rawFile(t, folder, "g.img", []byte("a list of files"), "data type = 1\nfile type = ENVI Meta File"), raster.ReadOptions{})
	wantError(t, err, "ENVI Meta File")
}

func TestSidecarsInAnyLetterCase(t *testing.T) {
	folder := t.TempDir()
	path := put(t, folder, "Scene.img", []byte{1, 2})
	put(t, folder, "SCENE.Hdr", "ENVI\nsamples = 2\nlines = 1\ndata type = 1")
	put(t, folder, "scene.Wld", "1 0 0 -1 5.5 4.5")
	put(t, folder, "Scene.IMG.aux.XML", `<PAMDataset><PAMRasterBand band="1"><NoDataValue>2</NoDataValue></PAMRasterBand></PAMDataset>`)
	info, got := load(t, path, raster.ReadOptions{})
	wantValues(t, got, []float32{1, nan})
	if !strings.Contains(info.Georeference.String(), "(5, 5)") {
		t.Errorf("it lies at %s", info.Georeference)
	}
}
