package sentinel1

import (
	"archive/zip"
	"image"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/bipole/bipole/internal/stimuli/safe"
)

var (
	annotationFile  = "annotation/" + safe.Name("VV") + ".xml"
	calibrationFile = "annotation/calibration/calibration-" + safe.Name("VV") + ".xml"
	noiseFile       = "annotation/calibration/noise-" + safe.Name("VV") + ".xml"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func small() safe.Product {
	p := safe.Usual()
	p.Lines, p.Pixels = 60, 80
	return p
}

func write(t *testing.T, p safe.Product) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "scene.SAFE")
	must(t, p.Write(folder))
	return folder
}

func open(t *testing.T, name string, options Options) *Product {
	t.Helper()
	if options.Quantity == "" {
		options.Quantity = Sigma0
	}
	p, err := Open(t.Context(), name, options, 0)
	must(t, err)
	t.Cleanup(func() { must(t, p.Close()) })
	return p
}

func denoised(t *testing.T, c *Channel, window image.Rectangle) []float32 {
	t.Helper()
	samples := make([]float32, window.Dx()*window.Dy())
	must(t, c.Read(window, samples))
	c.Denoise(window, samples)
	return samples
}

func edit(t *testing.T, folder, name, pattern, replacement string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(folder, name))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(folder, name), regexp.MustCompile(pattern).ReplaceAll(text, []byte(replacement)), 0o666))
}

func TestPowerIsCalibratedAndDenoised(t *testing.T) {
	for _, early := range []bool{false, true} {
		made := small()
		made.Early = early
		folder, incidence := write(t, made), made.Radar().Incidence
		window := image.Rect(30, 7, 75, made.Lines-safe.Rim)
		for quantity, factor := range map[Quantity]float64{Sigma0: 1, Beta0: 1 / math.Sin(incidence), Gamma0: 1 / math.Cos(incidence)} {
			for _, keep := range []bool{false, true} {
				for i, got := range denoised(t, open(t, folder, Options{Quantity: quantity, KeepNoise: keep}).Channels[1], window) {
					want := safe.Ground / 5
					if keep {
						want += made.Noise(window.Min.Y+i/window.Dx(), window.Min.X+i%window.Dx())
					}
					if !(math.Abs(float64(got)/factor-want) < 3e-4) { // counts are whole
						t.Fatalf("early %v, %s, noise kept %v: sample %d is %g, want %g", early, quantity, keep, i, got, want*factor)
					}
				}
			}
		}
	}
}

func TestBorderNoiseOfEarlyProductsIsMasked(t *testing.T) {
	made := safe.Usual()
	made.Early, made.Looks = true, 4.4
	folder, all := write(t, made), image.Rect(0, 0, made.Pixels, made.Lines)
	for _, keep := range []bool{false, true} {
		p := open(t, folder, Options{Bands: []string{"vh"}, KeepBorder: keep})
		for i, v := range denoised(t, p.Channels[0], all) {
			x, y := i%made.Pixels, i/made.Pixels
			if want := x < safe.Margin || (!keep && (x < safe.Margin+safe.Rim || y >= made.Lines-safe.Rim)); want != (v != v) {
				t.Fatalf("border kept %v: (%d, %d) is %g", keep, x, y, v)
			}
		}
	}
}

func TestTablesHoldTheirEnds(t *testing.T) {
	got := make([]float32, 8)
	curve{[]float64{2, 4, 4, 6}, []float64{10, 20, 30, 40}}.fill(0, got)
	if want := []float32{10, 10, 10, 15, 30, 35, 40, 40}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := (curve{[]float64{5}, []float64{3}}).at(9); got != 3 {
		t.Errorf("a block of one value gives %g", got)
	}
}

func TestOnlyWholeListsAreCutOut(t *testing.T) {
	for text, want := range map[string]string{
		`a<dn count="1">1</dn>b<dn count="2">1 2</dn><dns/>`: "ab<dns/>",
		`<dn count="0"/><line>4</line><dn count="1">1</dn>`:  `<dn count="0"/><line>4</line><dn count="1">1</dn>`,
		`<dn count="1">1</dn><dn count="2">1`:                `<dn count="2">1`,
	} {
		if got := string(without([]byte(text), "dn")); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

func TestNoiseThatCannotBeTrustedIsKept(t *testing.T) {
	for _, c := range []struct{ file, pattern, replacement, notice string }{
		{noiseFile, `<noiseLut>[^<]*`, "<noiseLut>0 0 0 0", "all zeros"},
		{noiseFile, `<noiseLut>[^<]*`, "<noiseLut>1e-7 1e-7 1e-7 1e-7", "early kind"},
		{annotationFile, `>false<`, ">true<", "removed it already"},
	} {
		made := small()
		made.Early = true
		folder := write(t, made)
		edit(t, folder, c.file, c.pattern, c.replacement)
		if channel := open(t, folder, Options{}).Channels[0]; channel.Denoises() || !strings.Contains(strings.Join(channel.Notices, ""), c.notice) {
			t.Errorf("%s: notices %q", c.notice, channel.Notices)
		}
	}
}

func zipAs(name string) func(*testing.T, string) string {
	return func(t *testing.T, folder string) string {
		file, err := os.Create(filepath.Join(t.TempDir(), name))
		must(t, err)
		archive := zip.NewWriter(file)
		must(t, archive.AddFS(os.DirFS(filepath.Dir(folder))))
		must(t, archive.Close())
		must(t, file.Close())
		return file.Name()
	}
}

// moveTo puts a product some folders down, and returns the outermost.
func moveTo(path string) func(*testing.T, string) string {
	return func(t *testing.T, folder string) string {
		root := t.TempDir()
		must(t, os.CopyFS(filepath.Join(root, path), os.DirFS(folder)))
		outermost, _, _ := strings.Cut(path, "/")
		must(t, os.MkdirAll(filepath.Join(root, outermost, "__MACOSX", "manifest.safe"), 0o777))
		return filepath.Join(root, outermost)
	}
}

func TestNoiseBlocksNeedNoBounds(t *testing.T) {
	block := func(bounds, lines, factor string) string {
		return "<noiseAzimuthVector>" + bounds + "<line>" + lines + "</line><noiseAzimuthLut>" + factor + " " + factor + "</noiseAzimuthLut></noiseAzimuthVector>"
	}
	const west, east = "<lastRangeSample>39</lastRangeSample>", "<firstRangeSample>40</firstRangeSample>"
	noiseWith := func(blocks string) (corners []float32, notices []string) {
		folder := write(t, small())
		edit(t, folder, noiseFile, "(?s)<noiseAzimuthVector>.*</noiseAzimuthVector>", blocks)
		c := open(t, folder, Options{}).Channels[0]
		c.noise.each(image.Rect(0, 0, 80, 60), func(y int, row []float32) {
			if y == 0 || y == 59 {
				corners = append(corners, row[0], row[79])
			}
		})
		return corners, c.Notices
	}
	plain, _ := noiseWith("")
	for _, c := range []struct {
		blocks  string
		factors []float32
		named   bool
	}{
		{block("", "10 20", "2"), []float32{2, 2, 2, 2}, false},
		{block(west, "10 20", "2") + block(east, "10 20", "4"), []float32{2, 4, 2, 4}, false},
		{block(west, "0 29", "2") + block(west, "30 59", "4"), []float32{2, 1, 4, 1}, false},
		{block("", "0 59", "2") + block("", "0 59", "4"), []float32{1, 1, 1, 1}, true},
	} {
		factors, notices := noiseWith(c.blocks)
		for i := range factors {
			factors[i] /= plain[i]
		}
		if !slices.Equal(factors, c.factors) || (len(notices) > 0) != c.named {
			t.Errorf("%s gives the corners factors of %v, want %v, and notices %q", c.blocks, factors, c.factors, notices)
		}
	}
}

func TestEveryLayoutReadsAlike(t *testing.T) {
	window := image.Rect(20, 0, 60, 40)
	want := denoised(t, open(t, write(t, small()), Options{}).Channels[0], window)
	rename := func(t *testing.T, folder, to string) string {
		for _, pattern := range []string{"*/*", "*/*/*"} {
			names, _ := filepath.Glob(filepath.Join(folder, pattern))
			for _, name := range names {
				if renamed := regexp.MustCompile(`s1a-iw-grd-(..)-generated`).ReplaceAllString(name, to); renamed != name {
					must(t, os.Rename(name, renamed))
				}
			}
		}
		return folder
	}
	for name, change := range map[string]func(*testing.T, string) string{
		"manifest":    func(_ *testing.T, folder string) string { return filepath.Join(folder, "manifest.safe") },
		"short names": func(t *testing.T, folder string) string { return rename(t, folder, "iw-$1") },
		"COG_SAFE":    func(t *testing.T, folder string) string { return rename(t, folder, "$0-001-cog") },
		"no manifest": func(t *testing.T, folder string) string {
			must(t, os.Remove(filepath.Join(folder, "manifest.safe")))
			return folder
		},
		"UTF-16": func(t *testing.T, folder string) string {
			edit(t, folder, annotationFile, "UTF-8", "UTF-16")
			text, err := os.ReadFile(filepath.Join(folder, annotationFile))
			must(t, err)
			text, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
			must(t, err)
			must(t, os.WriteFile(filepath.Join(folder, annotationFile), text, 0o666))
			return folder
		},
		"zip":                  zipAs("scene.SAFE.zip"),
		"zip named .SAFE":      zipAs("scene.SAFE"),
		"zip of no extension":  zipAs("scene"),
		"unpacked into a SAFE": moveTo("scene.SAFE/scene.SAFE"),
		"unpacked and renamed": moveTo("download/data/scene"),
	} {
		t.Run(name, func(t *testing.T) {
			path := change(t, write(t, small()))
			p := open(t, path, Options{})
			if Stem(path) != "scene" || len(p.Channels) != 2 || !slices.Equal(denoised(t, p.Channels[0], window), want) {
				t.Errorf("the stem is %q, and %d channels or their values differ", Stem(path), len(p.Channels))
			}
		})
	}
}

func TestAnAbsentPolarisationIsNamed(t *testing.T) {
	folder := write(t, small())
	must(t, os.Remove(filepath.Join(folder, "measurement", safe.Name("VH")+".tiff")))
	if p := open(t, folder, Options{}); len(p.Channels) != 1 || !strings.Contains(strings.Join(p.Notices, ""), "lists VH") {
		t.Errorf("%d channels, with notices %q", len(p.Channels), p.Notices)
	}
	for band, want := range map[string]string{"vh": "lists VH, but its image is absent", "hh": `no polarisation "hh"`, "2": `no polarisation "2"`} {
		if _, err := Open(t.Context(), folder, Options{Quantity: Sigma0, Bands: []string{band}}, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", band, err, want)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for _, c := range []struct{ file, pattern, replacement, want string }{
		{"manifest.safe", ">GRD<", ">SLC<", "the product is SLC"},
		{"manifest.safe", "(?s).*", "", "manifest.safe: damaged XML"},
		{annotationFile, "(?s)<geolocationGrid>.*", "", annotationFile + ": damaged XML"},
		{annotationFile, "(?s).*", "<html>Not found</html>", "damaged XML"},
		{annotationFile, "<adsHeader>", strings.Repeat("<a>", 40), "limit of 32 levels"},
		{annotationFile, "(?s)<orbit>.*</orbit>", "", "do not cover the image"},
		{annotationFile, "<x>", "<x>1", "damaged"},
		{annotationFile, "<latitude>46", "<latitude>45", "disagree"},
		{annotationFile, "<rangePixelSpacing>10", "<rangePixelSpacing>NaN", `"NaN" is not a number`},
		{annotationFile, "<rangePixelSpacing>10", "<rangePixelSpacing>0", "imageInformation"},
		{annotationFile, "<grsrCoefficients>[^<]*", "<grsrCoefficients>", "slant range"},
		{annotationFile, "<numberOfLines>60", "<numberOfLines>61", "its annotation is for 80x61"},
		{calibrationFile, "<sigmaNought>", "<sigmaNought>5 ", "5 values for 4 places"},
		{calibrationFile, `<sigmaNought>\S*`, "<sigmaNought>0", "gain that is zero"},
		{calibrationFile, "<pixel>0", "<pixel>70", "out of order"},
		{noiseFile, "<noiseAzimuthLut>", "<noiseAzimuthLut>1 ", "--keep-noise"},
		{noiseFile, "", "remove", noiseFile + " is missing"},
		{calibrationFile, "", "grow", "limit of 32 MiB"},
	} {
		folder := write(t, small())
		switch c.replacement {
		case "remove":
			must(t, os.Remove(filepath.Join(folder, c.file)))
		case "grow":
			must(t, os.Truncate(filepath.Join(folder, c.file), largestXML+1))
		default:
			edit(t, folder, c.file, c.pattern, c.replacement)
		}
		p, err := Open(t.Context(), folder, Options{Quantity: Sigma0}, 0)
		if err == nil {
			_, err = p.Geometry()
			must(t, p.Close())
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %q: got %v, want %q", c.file, c.replacement, err, c.want)
		}
	}
}
