package viewer

import (
	"image"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

func TestCommandFollowsTheKeys(t *testing.T) {
	t.Chdir(t.TempDir())
	path := scenetest.Write(t, "s.tif", compute.Image{Width: 1, Height: 1, Planes: 2, Pix: []float32{1, 2}})
	given := infile.Options{ReadOptions: raster.ReadOptions{NoData: new(-9999.0)}, Units: band.DB, Bands: []string{"2", "1"}}
	for _, c := range []struct {
		options    Options
		keys, want string
	}{
		{Options{}, "s g s g . ,", "enhance s.tif -o s-enhance.tif"},
		{Options{}, "g , Shift+Tab . d e", "enhance s.tif -o s-enhance.tif --set delta=300 --exact --scales 0"},
		{Options{}, ", s s s s l , s", "enhance s.tif -o s-enhance.tif --set brightness=0.25 --preset clear"},
		{Options{}, "g , r", "enhance s.tif -o s-enhance.tif"},
		{Options{Set: []string{"Delta=500", "level=180"}}, ".", "enhance s.tif -o s-enhance.tif --level 180"},
		{Options{Read: given}, "", "enhance s.tif -o s-enhance.tif --units db --nodata -9999 --bands 2,1"},
		{Options{}, "d Tab . Shift+Tab . . Tab . Tab .", "despeckle s.tif -o s-despeckle.tif --filter lee --looks 1 --window 9"},
		{Options{}, "t . . b", "texture s.tif -o s-texture.tif --units intensity --bands 2 --set backscatter=true --regions 3"},
		{Options{Model: "texture", Set: []string{"window=1"}}, "", "texture s.tif -o s-texture.tif --units intensity --bands 1 --set backscatter=true --set window=1"},
	} {
		c.options.Path = path
		r := newRig(t, openCPU(t), smallPort, c.options)
		r.press(c.keys + " c")
		if r.commands.String() != "bipole "+c.want+"\n" {
			t.Errorf("after %q:\n got %s want bipole %s", c.keys, &r.commands, c.want)
		}
	}
}

func TestTheCommandWritesWhatIsShown(t *testing.T) {
	testenv.NotInShort(t)
	shell, folder := testenv.Tool(t, "sh", "dash"), t.TempDir()
	if said, err := exec.CommandContext(t.Context(), "go", "build", "-o", folder, "../../../bipole").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	t.Chdir(folder)
	decibels := scenetest.Speckled(96, 96, 1)
	for i, v := range decibels.Pix {
		decibels.Pix[i] = float32(band.Intensity.Convert(float64(v), band.DB))
	}
	r := newRig(t, openCPU(t), smallPort, Options{Path: scenetest.Write(t, "a b.tif", decibels)})
	for _, keys := range []string{"g , Shift+Tab .", "d Tab . Shift+Tab . . Tab . Tab .", "t . Tab ."} {
		r.settled(keys)
		if said, err := exec.CommandContext(t.Context(), shell, "-c", "./"+r.command()+" --backend cpu").CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", r.command(), err, said)
		}
		written, _ := scenetest.Read(t, "a b-"+r.settings.name+".tif")
		for i := 0; i < len(written.Pix) && r.settings.model == despeckleModel; i++ {
			written.Pix[i] = float32(band.DB.Convert(float64(written.Pix[i]), band.Amplitude))
		}
		scenetest.Near(t, r.shownTile(r.result, image.Rect(0, 0, 96, 96)).values, written, 1e-5)
	}
}

func TestEveryValueOfEveryKnobIsValid(t *testing.T) {
	for _, m := range models {
		for _, k := range m.knobs {
			for value := range strings.FieldsSeq(k.values) {
				if err := newSettings(m).assign(k.name + "=" + value); err != nil {
					t.Error(err)
				}
			}
		}
	}
}

func TestARefusedValueChangesNothing(t *testing.T) {
	s := newSettings(despeckleModel)
	if err := s.assign("filter=lee-sigma", "window=17"); err != nil {
		t.Fatal(err)
	}
	if err := s.assign("window=19"); err == nil || s.values["window"] != "17" || s.assigned["window"] != "17" {
		t.Errorf("the window is %s, and the error %v", s.values["window"], err)
	}
	if err := s.assign("filter=median"); err != nil || s.values["window"] != "3" {
		t.Errorf("the next filter's window is %s, and the error %v", s.values["window"], err)
	}
}

func TestAShellReadsNamesAsText(t *testing.T) {
	shell := testenv.Tool(t, "sh", "dash")
	t.Chdir(t.TempDir())
	for _, stem := range []string{"two words", "it's $(echo x) `echo y` \"$HOME\"; *", "~", "-o", "new\nline é\\"} {
		r := newRig(t, openCPU(t), smallPort, Options{Path: scenetest.Write(t, stem+".tif", scenetest.Speckled(4, 4, 1))})
		said, err := exec.CommandContext(t.Context(), shell, "-c", `bipole() { printf '%s|' "$@"; }; `+r.command()).Output()
		if stem == "-o" {
			stem = "./-o"
		}
		if want := []string{"enhance", stem + ".tif", "-o", stem + "-enhance.tif", ""}; err != nil || !slices.Equal(strings.Split(string(said), "|"), want) {
			t.Errorf("%s gives %q, %v", r.command(), said, err)
		}
	}
}
