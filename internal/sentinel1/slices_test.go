package sentinel1

import (
	"errors"
	"image"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/stimuli/safe"
	"github.com/bipole/bipole/raster"
)

func TestNoBorderIsSoughtWhereSlicesMeet(t *testing.T) {
	p, folder := safe.Usual(), t.TempDir()
	p.Early, p.Polarisations = true, []string{"VV"}
	// A calm river runs along the track, through the whole image.
	row := slices.Repeat([]float32{100}, p.Pixels)
	copy(row[200:], slices.Repeat([]float32{10}, 20))
	err := p.WriteWith(folder, func(path, _ string) error {
		w, err := raster.Create(path, raster.Info{Width: p.Pixels, Height: p.Lines, Bands: make([]raster.Band, 1)}, raster.WriteOptions{Type: raster.Uint16})
		if err != nil {
			return err
		}
		return errors.Join(w.Write(0, image.Rect(0, 0, p.Pixels, p.Lines), slices.Repeat(row, p.Lines)), w.Commit())
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, joined := range []bool{false, true} {
		river := denoised(t, open(t, folder, Options{JoinedAtStart: joined, JoinedAtEnd: joined}).Channels[0], image.Rect(210, 0, 211, p.Lines))
		if lost := slices.ContainsFunc(river, func(v float32) bool { return v != v }); lost == joined {
			t.Errorf("joined: %v; the river is lost: %v", joined, lost)
		}
	}
}

func TestRealSlicesAreJoinedAndTwoProcessingsAreNot(t *testing.T) {
	zips, _ := filepath.Glob(filepath.Join(testenv.Data(t, "sentinel1/slices"), "*.zip"))
	twice, _ := filepath.Glob(filepath.Join(testenv.Data(t, "sentinel1"), "*_00574F_*.SAFE"))
	runs := Runs(slices.Concat(zips[1:], twice, zips[:1]))
	if len(runs) != 2 || runs[0].Err == nil || runs[1].Err != nil || !slices.Equal(runs[1].Paths, zips) {
		t.Errorf("got %v", runs)
	}
}
