package viewer

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/bcs"
	"github.com/bipole/bipole/models/despeckle"
)

var smallPort = image.Pt(160, 128)

func smallRig(t *testing.T, options Options) *rig {
	options.Path = saved(t, scenetest.Speckled(smallPort.X, smallPort.Y, 1))
	return newRig(t, openCPU(t), smallPort, options)
}

// matches compares each pixel of a result, shown pixel for pixel, with values.
func (r *rig) matches(got *image.RGBA, values compute.Image) {
	r.t.Helper()
	stretch := r.shownTile(r.result, r.camera.tiles(image.Rect(0, 0, 1, 1))[0]).stretch
	if stretch.Low >= stretch.High {
		r.t.Fatalf("%v: the stretch is %v", r.settings, stretch)
	}
	for i, v := range values.Pix {
		if grey, want := int(got.Pix[4*i]), int(stretch.Level(v)); max(grey-want, want-grey) > 1 {
			r.t.Fatalf("%v: pixel %d of row %d is %d, want %d", r.settings, i%values.Width, i/values.Width, grey, want)
		}
	}
}

func TestTilesShowWhatTheModelsCompute(t *testing.T) {
	scene := scenetest.Speckled(tileSide+128, 64, 1)
	r := newRig(t, openCPU(t), image.Pt(scene.Width, scene.Height), Options{Path: saved(t, scene)})
	enhanced, stages, err := tiler.InMemory(t.Context(), r.device, bcs.Defaults(), stimuli.Amplitude(scene), band.Amplitude, true)
	if err != nil {
		t.Fatal(err)
	}
	r.matches(r.settled("w"), enhanced)
	for _, step := range [][2]string{{"s", "contrast0"}, {"s g", "complex1"}, {"s g", "boundary2"}, {"s g", "surface0"}} {
		r.matches(r.settled(step[0]), stages[step[1]])
	}
	boxcar := despeckle.Defaults()
	boxcar.Filter, boxcar.Window = "boxcar", 5
	clean, err := despeckle.Filter(t.Context(), r.device, scene, boxcar)
	if err != nil {
		t.Fatal(err)
	}
	r.matches(r.settled("d . Tab ,"), stimuli.Amplitude(clean))
	r.matches(r.settled("w"), stimuli.Amplitude(scene))
}

func TestTheWipePartsInputFromResult(t *testing.T) {
	r := smallRig(t, Options{})
	result, input := r.settled("w"), r.settled("w")
	r.press("w")
	r.Point(image.Pt(82, 50))
	r.Button(true)
	r.Point(image.Pt(40, 50))
	r.Button(false)
	r.Point(image.Pt(100, 50))
	both, below := r.settled(""), 100*result.Stride
	if !slices.Equal(both.Pix[below:][:4*40], input.Pix[below:][:4*40]) || !slices.Equal(both.Pix[below:][4*41:4*160], result.Pix[below:][4*41:4*160]) {
		t.Error("the sides are not the input and the result")
	}
	if same(input, result) || both.RGBAAt(40, 100) != accent {
		t.Error("there is no wipe")
	}
}

func TestReadoutIsInTheFilesUnitsAtAnyZoom(t *testing.T) {
	scene := compute.NewImage(64, 64, 2)
	for i := range scene.Pix {
		scene.Pix[i] = -10 * float32(1+i%2+2*(i/(64*64)))
	}
	scene.Set(5, 0, 0, float32(math.NaN()))
	r := newRig(t, openCPU(t), image.Pt(64, 64), Options{Path: saved(t, scene), Model: "despeckle", Set: []string{"filter=boxcar", "window=3"}})
	for _, c := range []struct {
		keys string
		at   image.Point
		want string
	}{
		{"w", image.Pt(3, 9), "x 3, y 9 input -20 dB result -11.549 dB"},
		{"", image.Pt(5, 0), "x 5, y 0 input no-data result no-data"},
		{"", image.Pt(5, 70), ""},
		{"+ +", image.Pt(39, 31), "x 33, y 31 input -20 dB result -11.549 dB"},
		{"1 -", image.Pt(32, 32), "x 32, y 32, over 2×2 input -12.596 dB result -12.596 dB"},
		{"", image.Pt(3, 3), ""},
		{"b 1", image.Pt(2, 9), "x 2, y 9 input -30 dB result -33.979 dB"},
	} {
		r.settled(c.keys)
		r.Point(c.at)
		if got := strings.Join(strings.Fields(r.readout()), " "); got != c.want {
			t.Errorf("after %q, at %v: %q, want %q", c.keys, c.at, got, c.want)
		}
	}
}

// gated is a device whose runs wait to be let through, or fail.
type gated struct {
	compute.Device
	open    chan struct{}
	failure error
	pixels  atomic.Int64
}

func (g *gated) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	select {
	case <-ctx.Done():
		return compute.Timing{}, ctx.Err()
	case <-g.open:
	}
	if g.failure != nil {
		return compute.Timing{}, g.failure
	}
	g.pixels.Add(int64(len(inputs[0].Pix)))
	return g.Device.Run(ctx, program, inputs, outputs)
}

func TestFramesDoNotWaitAndOnlyWhatIsInSightIsComputed(t *testing.T) {
	device := &gated{Device: openCPU(t), open: make(chan struct{})}
	options := Options{Path: saved(t, scenetest.Speckled(3*tileSide, 3*tileSide, 1)), Model: "despeckle", Set: []string{"filter=boxcar"}}
	r := newRig(t, device, smallPort, options)
	isGrey := func(c color.RGBA) bool { return c.R == c.B }
	r.Frame() // wants six tiles of the result
	r.press("1")
	r.until(func() bool { return r.left == 1 })
	if !isGrey(r.frame.RGBAAt(20, 60)) || isGrey(r.frame.RGBAAt(140, 60)) {
		t.Error("the input must show at once, and be tinted where it stands in for the result")
	}
	r.press("p")
	if !strings.HasPrefix(r.notice, "not saved") {
		t.Errorf("saving an unfinished picture says %q", r.notice)
	}
	close(device.open)
	if !isGrey(r.settled("").RGBAAt(140, 60)) {
		t.Error("the result did not come")
	}
	r.settled("Right + Left e d")
	if pixels := device.pixels.Load(); pixels > 2*tileSide*tileSide {
		t.Errorf("%d pixels were computed for one tile", pixels)
	}
}

func TestAFailureIsShownAndPrintedOnce(t *testing.T) {
	device := &gated{Device: openCPU(t), open: make(chan struct{}), failure: compute.ErrDeviceFailed}
	close(device.open)
	r := newRig(t, device, smallPort, Options{Path: saved(t, scenetest.Speckled(64, 64, 1))})
	r.until(func() bool { return !r.Busy() })
	r.Frame()
	if want := "bipole-view: " + r.options.Path + ": the device failed\n"; r.messages.String() != want || r.activity() != "the device failed" {
		t.Errorf("printed %q, shown %q", &r.messages, r.activity())
	}
	r.settled("w w") // the input needs no device
}

func TestFillingInConvergesOnTheResult(t *testing.T) {
	r := smallRig(t, Options{Set: []string{"steps=24", "scales=0"}})
	final := r.settled("w")
	r.press("f")
	var steps, distances []int
	r.until(func() bool {
		if f := r.filling; f != nil && f.shown != nil && !slices.Contains(steps, f.stepsInSight) {
			distance := 0
			for i, v := range r.picture().Pix {
				distance -= int(max(v, final.Pix[i]) - min(v, final.Pix[i]))
			}
			steps, distances = append(steps, f.stepsInSight), append(distances, distance)
		}
		return !r.Busy()
	})
	if !slices.Equal(steps, []int{1, 2, 4, 8, 16}) || !slices.IsSorted(distances) || distances[0] >= 2*distances[4] || !same(r.picture(), final) {
		t.Errorf("the steps %v lie %v from the result", steps, distances)
	}
	r.press("f .")
	if r.filling != nil {
		t.Error("it plays on after a parameter has changed")
	}
}

func TestTextureColoursTheRegions(t *testing.T) {
	scene := scenetest.Speckled(128, 128, 1)
	for i := range scene.Pix {
		if i%128 < 64 {
			scene.Pix[i] = 1 + float32(i/2%2)
		}
	}
	r := newRig(t, openCPU(t), image.Pt(128, 128), Options{Path: saved(t, scene), Model: "texture", Set: []string{"regions=2"}})
	m := r.settled("w")
	tint := func(x, y int) int { return int(m.RGBAAt(x, y).R) - int(m.RGBAAt(x, y).G) }
	if tint(20, 20) != tint(30, 100) || tint(100, 20) != tint(110, 100) || tint(20, 20) == tint(100, 20) {
		t.Error("the halves do not have a colour each")
	}
	if m = r.settled("s"); tint(20, 20) != 0 || m.RGBAAt(20, 64).R > 64 {
		t.Error("the boundary map is not dark within a region")
	}
}

func TestAViewOfNoDataIsNoFailure(t *testing.T) {
	scene := scenetest.Speckled(3*tileSide, 16, 1)
	for i := range scene.Pix {
		if i%scene.Width >= 64 {
			scene.Pix[i] = float32(math.NaN())
		}
	}
	r := newRig(t, openCPU(t), smallPort, Options{Path: saved(t, scene)})
	for _, keys := range []string{"1 w", "d", "t"} {
		if got := r.settled(keys).RGBAAt(80, 64); got != noData {
			t.Errorf("%v draws no-data as %v", r.settings, got)
		}
	}
}

func TestSavingNeverReplacesAFile(t *testing.T) {
	r := smallRig(t, Options{})
	t.Chdir(t.TempDir())
	pictures := []*image.RGBA{r.settled("w"), r.settled("p w")}
	r.press("h p")
	for i, want := range pictures {
		file, err := os.Open(fmt.Sprintf("scene-view-%d.png", i+1))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if got, err := png.Decode(file); err != nil || !same(got.(*image.RGBA), want) {
			t.Errorf("picture %d is not what was shown: %v", i+1, err)
		}
	}
}

func TestEveryKeyWorksInAWindowOfAnySize(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, scene := range []image.Point{{1, 1}, {tileSide + 1, 3}} {
		r := newRig(t, openCPU(t), smallPort, Options{Path: saved(t, scenetest.Speckled(scene.X, scene.Y, 1))})
		for _, size := range []image.Point{{1, 1}, {3, 200}, {301, 130}} {
			r.Resize(size, 1.5)
			r.Point(image.Pt(size.X/2, 20))
			for _, b := range bindings() {
				for key := range strings.FieldsSeq(b.keys) {
					r.Press(key)
					if r.Frame().Rect.Max != size {
						t.Fatalf("the frame is %v in a window of %v", r.frame.Rect, size)
					}
				}
			}
			r.settled("")
		}
	}
}

func TestOpenNamesTheFileAndTheCause(t *testing.T) {
	path := saved(t, compute.Image{Width: 1, Height: 1, Planes: 1, Pix: []float32{float32(math.NaN())}})
	if _, err := Open(t.Context(), openCPU(t), Options{Path: path, Model: "enhance"}); err == nil || err.Error() != path+": every pixel is no-data" {
		t.Errorf("the error is %v", err)
	}
}
