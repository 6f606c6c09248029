package raster_test

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/raster"
)

// putENVI writes a square e.img and its header.
func putENVI(t *testing.T, folder string, side int, values []float32) string {
	t.Helper()
	put(t, folder, "e.hdr", fmt.Sprintf("ENVI\nsamples = %d\nlines = %[1]d\nbands = 1\ndata type = 4\ninterleave = bsq\nbyte order = 0\n", side))
	return put(t, folder, "e.img", encoded(t, binary.LittleEndian, values))
}

func shorten(t *testing.T, path string, by int) {
	t.Helper()
	must(t, os.Truncate(path, int64(len(contentOf(t, path))-by)))
}

func TestShortFilesOfGDALsFormatsAreRefused(t *testing.T) {
	needGDAL(t)
	values := counts(40*30, 900) // GDAL reads a raster as narrow as this in one go.
	source := save(t, filepath.Join(t.TempDir(), "a.tif"), shape(40, 30, 1), raster.WriteOptions{}, values)
	for name, flags := range map[string]string{
		"a.nc": "-of netCDF", "b.nc": "-of netCDF -co FORMAT=NC2", "a.bil": "-of EHdr", "a.slc": "-of ISCE", "a.pix": "-of PCIDSK",
		"a.map": "-of PCRaster -mo PCRASTER_VALUESCALE=VS_SCALAR",
	} {
		path := translate(t, source, name, "-a_nodata none -a_ullr 10 53 14 50 "+flags)
		_, got := load(t, path, raster.ReadOptions{})
		wantValues(t, got, values)
		lacking := 4
		if content := contentOf(t, path); name == "a.pix" { // Other things follow its samples.
			lacking = len(content) - bytes.Index(content, encoded(t, binary.BigEndian, values[len(values)-2:]))
		}
		shorten(t, path, lacking)
		_, err := raster.Open(path, raster.ReadOptions{})
		wantError(t, err, path)
	}
	_, got := load(t, translate(t, source, "tiled.pix", "-of PCIDSK -co INTERLEAVING=TILED"), raster.ReadOptions{})
	wantValues(t, got, values)
}

func TestAShortRecordOfNetCDFIsRefused(t *testing.T) {
	needGDAL(t)
	const y, x, short = 'y' << 24, 'x' << 24, 3
	header := []uint32{
		'C'<<24 | 'D'<<16 | 'F'<<8 | 1, 3, // three records
		10, 2, 1, y, 0, 1, x, 3, 0, 0, // two dimensions, and no attributes
		11, 1, 1, 'v' << 24, 2, 0, 1, 0, 0, short, 8, 96, // a variable, whose records are not padded
	}
	path := put(t, t.TempDir(), "a.nc", append(encoded(t, binary.BigEndian, header), encoded(t, binary.BigEndian, []int16{1, 2, 3, 4, 5, 6, 1, 2, 3})...))
	_, got := load(t, path, raster.ReadOptions{})
	wantValues(t, got, []float32{1, 2, 3, 4, 5, 6, 1, 2, 3})
	shorten(t, path, 1)
	_, err := raster.Open(`NETCDF:"`+path+`":v`, raster.ReadOptions{})
	wantError(t, err, "cut short", "113 bytes", "114")
}

func tarred(t *testing.T, folder string, names ...string) []byte {
	t.Helper()
	var data bytes.Buffer
	archive := tar.NewWriter(&data)
	for _, name := range names {
		content := contentOf(t, filepath.Join(folder, name))
		must(t, archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		_, err := archive.Write(content)
		must(t, err)
	}
	must(t, archive.Close())
	return data.Bytes()
}

func TestShortRawFilesAreFoundWhereverTheyAre(t *testing.T) {
	folder, values := t.TempDir(), []float32{1, 2, 3, 4}
	url := serve(t, files(folder, "", true))
	data := putENVI(t, folder, 2, values)
	put(t, folder, "envi.vrt", virtual(virtualBand("Float32", "", "e.img")))
	raw := put(t, folder, "raw.vrt", virtual(`<VRTRasterBand dataType="Float32" subClass="VRTRawRasterBand">`+
		`<SourceFilename>r.bin</SourceFilename><imageoffset>4</imageoffset><PixelOffset>8</PixelOffset><ByteOrder>LSB</ByteOrder></VRTRasterBand>`))
	nested := put(t, folder, "in/nested.vrt", virtual(virtualBand("Float32", "", "../envi.vrt")))
	archive := "/vsitar/" + filepath.Join(folder, "a.tar")
	for _, lacking := range []int{0, 1} {
		shorten(t, data, lacking)
		put(t, folder, "r.bin", contentOf(t, data))
		put(t, folder, "a.tar", tarred(t, folder, "e.hdr", "e.img", "envi.vrt"))
		zip := put(t, folder, "a.zip", zipped(t, 8, contentOf(t, data), "r.bin"))
		inZip := put(t, folder, "zip.vrt", bytes.Replace(contentOf(t, raw), []byte("r.bin"), []byte("/vsizip/"+zip+"/r.bin"), 1))
		for name, want := range map[string][]float32{
			raw: {2, 4}, inZip: {2, 4}, nested: {1, 2}, archive + "/envi.vrt": {1, 2}, url + "/e.img": values, url + "/raw.vrt": {2, 4},
		} {
			if lacking == 0 {
				_, got := load(t, name, raster.ReadOptions{})
				wantValues(t, got, want)
				continue
			}
			_, err := raster.Open(name, raster.ReadOptions{})
			wantError(t, err, name, "cut short", "15 bytes")
		}
	}
}

func TestAnotherFilesHeaderDoesNotMakeAFileShort(t *testing.T) {
	needGDAL(t)
	folder := t.TempDir()
	putENVI(t, folder, 200, make([]float32, 200*200))
	save(t, filepath.Join(folder, "e.tif"), shape(2, 1, 1), raster.WriteOptions{}, []float32{5, 6})
	_, got := load(t, put(t, folder, "a.vrt", virtual(virtualBand("Float32", "", "e.tif"))), raster.ReadOptions{})
	wantValues(t, got, []float32{5, 6})
}
