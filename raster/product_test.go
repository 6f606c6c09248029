package raster_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"image"
	"path/filepath"
	"testing"

	"github.com/bipole/bipole/raster"
)

var safeNames = []string{
	"S1A.SAFE/measurement/s1a-vv.tiff", "S1A.SAFE/measurement/s1a-vh.tiff", "S1A.SAFE/preview/quick-look.tiff",
	"S1A.SAFE/manifest.safe", "__MACOSX/S1A.SAFE/measurement/._s1a-vv.tiff",
}

// zipped holds the same content under each name, and no folder entries.
func zipped(t *testing.T, method uint16, content []byte, names ...string) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range names {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: method})
		must(t, err)
		_, err = member.Write(content)
		must(t, err)
	}
	must(t, archive.Close())
	return data.Bytes()
}

func measurement(t *testing.T) ([]byte, []float32) {
	values := counts(300*300, 900)
	options := raster.WriteOptions{Type: raster.Uint16, Compression: raster.None}
	return contentOf(t, save(t, filepath.Join(t.TempDir(), "a.tif"), shape(300, 300, 1), options, values)), values
}

func TestProductsListTheirMeasurements(t *testing.T) {
	content, want := measurement(t)
	folder, spool := filepath.Join(t.TempDir(), "odd [name]"), t.TempDir()
	t.Setenv("TMPDIR", spool)
	for _, name := range safeNames {
		put(t, folder, name, content)
	}
	for _, product := range []string{
		filepath.Join(folder, "S1A.SAFE") + string(filepath.Separator), filepath.Join(folder, "S1A.SAFE", "manifest.safe"),
		put(t, folder, "deflated.zip", zipped(t, zip.Deflate, content, safeNames...)),
		put(t, folder, "stored.ZIP", zipped(t, zip.Store, content, safeNames...)),
		put(t, folder, "other.zip", zipped(t, zip.Store, content, `../../s1a-vh.tif`, `x\s1a-vv.tif`, "readme.txt")),
	} {
		members, err := raster.Members(product)
		must(t, err)
		if !raster.IsProduct(product) || len(members) != 2 || members[0].Stem != "s1a-vh" || members[1].Stem != "s1a-vv" {
			t.Fatalf("%s: got %v", product, members)
		}
		for _, member := range members {
			_, got := load(t, member.Path, raster.ReadOptions{})
			wantValues(t, got, want)
		}
	}
	if raster.IsProduct(folder) || namesIn(t, spool) != "" {
		t.Errorf("a plain folder counts as a product, or temporary files are left: %s", namesIn(t, spool))
	}
}

func TestBadZips(t *testing.T) {
	content, _ := measurement(t)
	folder, whole := t.TempDir(), zipped(t, zip.Deflate, content, "a.tif")
	_, err := raster.Members(put(t, folder, "cut.zip", whole[:len(whole)/2]))
	wantError(t, err, "cut.zip", "cut short")
	_, err = raster.Members(put(t, folder, "none.zip", zipped(t, zip.Store, nil, "a.txt")))
	wantError(t, err, "none.zip", "no measurement")
	_, err = raster.Open(filepath.Join(folder, "none.zip", "a.tif"), raster.ReadOptions{})
	wantError(t, err, "none.zip", "not exist")

	whole[bytes.LastIndex(whole, []byte("PK\x01\x02"))+16]++ // the checksum
	_, err = raster.Open(filepath.Join(put(t, folder, "changed.zip", whole), "a.tif"), raster.ReadOptions{})
	wantError(t, err, "changed.zip", "checksum")
}

func TestLooksLikeRaster(t *testing.T) {
	folder := t.TempDir()
	put(t, folder, "C11.bin.hdr", "ENVI")
	for name, want := range map[string]bool{
		"a.TIF": true, "a.img": true, "C11.bin": true, "other.bin": false, "a.hdr": false,
		"a.tif.aux.xml": false, "a.tif.ovr": false, "._a.tif": false, ".a.tif.partial": false,
	} {
		if raster.LooksLikeRaster(filepath.Join(folder, name)) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
}

func TestAStoredMembersChecksumIsTested(t *testing.T) {
	content, _ := measurement(t)
	archive := zipped(t, zip.Store, content, "RCM/imagery/a_HH.tif", "RCM/preview/overview.tif")
	archive[9000]++
	members, err := raster.Members(put(t, t.TempDir(), "a.zip", archive))
	if err != nil || len(members) != 1 {
		t.Fatalf("got %v, %v", members, err)
	}
	reader, err := raster.Open(members[0].Path, raster.ReadOptions{})
	must(t, err)
	defer reader.Close()
	wantError(t, reader.Read(0, image.Rect(0, 0, 1, 1), make([]float32, 1)), "a.zip", "checksum")
}

func TestVerifyFindsDamageFarFromWhatWasRead(t *testing.T) {
	const side = 4608 // more than a read of the first row inflates
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d)}\n", side, side)
	content := append(fmt.Appendf(nil, "\x93NUMPY\x01\x00%c\x00%s", len(header), header), make([]byte, side*side)...)
	archive := zipped(t, zip.Deflate, content, "a.npy")
	for _, damaged := range []bool{false, true} {
		reader, err := raster.Open(filepath.Join(put(t, t.TempDir(), "a.zip", archive), "a.npy"), raster.ReadOptions{})
		must(t, err)
		must(t, reader.Read(0, image.Rect(0, 0, 1, 1), make([]float32, 1)))
		if err := reader.Verify(t.Context()); damaged {
			wantError(t, err, "a.zip", "checksum")
		} else {
			must(t, err)
		}
		must(t, reader.Close())
		archive[bytes.LastIndex(archive, []byte("PK\x01\x02"))+16]++ // the checksum
	}
}

func TestOpeningAMemberCostsTheSameInAnyZip(t *testing.T) {
	content := contentOf(t, save(t, filepath.Join(t.TempDir(), "a.tif"), shape(1, 1, 1), raster.WriteOptions{}, []float32{1}))
	cost := func(members int) float64 {
		var names []string
		for i := range members {
			names = append(names, fmt.Sprint(i, ".tif"))
		}
		path := filepath.Join(put(t, t.TempDir(), "a.zip", zipped(t, zip.Store, content, names...)), "7.tif")
		return testing.AllocsPerRun(3, func() {
			reader, err := raster.Open(path, raster.ReadOptions{})
			must(t, err)
			must(t, reader.Close())
		})
	}
	if few, many := cost(300), cost(3000); many > 1.5*few {
		t.Errorf("%g allocations among 300 members, and %g among 3000", few, many)
	}
}
