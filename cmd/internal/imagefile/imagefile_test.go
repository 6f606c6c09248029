package imagefile

import (
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
)

func pixel(values ...float32) compute.Image {
	return compute.Image{Width: 1, Height: 1, Planes: len(values), Pix: values}
}

func load(t *testing.T, path string, options infile.Options, need Need) *Image {
	t.Helper()
	m, err := Load(t.Context(), path, options, 1<<30, need)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestLoad(t *testing.T) {
	t.Chdir(t.TempDir())
	picture := image.NewRGBA(image.Rect(0, 0, 1, 1))
	picture.Set(0, 0, color.RGBA{100, 200, 0, 255})
	if err := outfile.Write("colour.png", func(w io.Writer) error { return png.Encode(w, picture) }); err != nil {
		t.Fatal(err)
	}
	scenetest.Near(t, load(t, "colour.png", infile.Options{}, Need{Colour: true}).Image, pixel(100, 200, 0), 0)
	scenetest.Near(t, load(t, "colour.png", infile.Options{}, Need{}).Normalized(), pixel(147.3/255), 1e-6)
	scenetest.Near(t, load(t, "colour.png", infile.Options{Bands: []string{"2"}}, Need{}).Image, pixel(200), 0)

	scenetest.Write(t, "radar.npy", pixel(-20))
	scenetest.Near(t, load(t, "radar.npy", infile.Options{}, Need{}).Image, pixel(-20), 0)
	scenetest.Near(t, load(t, "radar.npy", infile.Options{Units: band.DB}, Need{}).Image, pixel(0.1), 1e-6)

	if _, err := Load(t.Context(), "radar.npy", infile.Options{}, 1<<30, Need{BytesPerPixel: 1 << 31}); err == nil || !strings.Contains(err.Error(), "--memory") {
		t.Errorf("too large an image gives %v", err)
	}
}

func TestSave(t *testing.T) {
	t.Chdir(t.TempDir())
	options := SaveOptions{From: load(t, scenetest.Write(t, "in.tif", pixel(1)), infile.Options{}, Need{}), Command: "smooth"}
	if err := Save(t.Context(), "new/out.tif", pixel(2), options); err != nil {
		t.Fatal(err)
	}
	if got, info := scenetest.Read(t, "new/out.tif"); got.Pix[0] != 2 || info.Metadata["BIPOLE_COMMAND"] != "smooth" {
		t.Errorf("saved %v with %v", got.Pix, info.Metadata)
	}
	if err := Save(t.Context(), "new/out.tif", pixel(3), options); !errors.Is(err, fs.ErrExist) {
		t.Errorf("saving again gives %v", err)
	}
	options.Overwrite = true
	if Save(t.Context(), "new/../in.tif", pixel(3), options) == nil {
		t.Error("the input was overwritten")
	}
}
