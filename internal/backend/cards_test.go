package backend

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/gpu"
	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/scene"
)

func TestWhichCardsAreTaken(t *testing.T) {
	node := []gpu.Description{
		{Index: 0, Name: "RX 6800 (RADV)", Kind: "discrete", Bus: "0000:c1:00.0"},
		{Index: 1, Name: "RTX 4090", Kind: "discrete", Bus: "0000:01:00.0"},
		{Index: 2, Name: "Intel UHD", Kind: "integrated", Bus: "0000:00:02.0"},
		{Index: 3, Name: "RX 6800 (AMDVLK)", Kind: "discrete", Bus: "0000:c1:00.0"},
		{Index: 4, Name: "RTX 3060", Kind: "discrete", Bus: "0000:41:00.0"},
		{Index: 5, Name: "llvmpipe (LLVM 15, 256 bits)", Kind: "software"},
	}
	for _, c := range []struct {
		offered           []gpu.Description
		wanted, job, step string
		want              string
	}{
		{node, "", "", "", "0"},
		{node, "ALL", "", "", "1 4 0"},
		{node, "2, 4090", "", "", "2 1"},
		{node, "LLVM 15, 256", "", "", "5"},
		{node, "0,", "", "", "has an empty item"},
		{node, "0,9", "", "", `no Vulkan device matches "9"`},
		{node, "", "1", "", "4"},
		{node, "", "0,2", "", "1 0"},
		{node, "all", "0,2", "2", "0"},
		{node, "2", "1", "", "2"},
		{node[:1], "", "3", "", "0"}, // the node's other cards are hidden
		{node, "", "3", "", `the GPU "3" that Slurm gave`},
	} {
		env := map[string]string{"SLURM_JOB_GPUS": c.job, "SLURM_STEP_GPUS": c.step}
		cards, err := Cards(c.offered, c.wanted, true, func(name string) string { return env[name] })
		var indices []string
		for _, card := range cards {
			indices = append(indices, fmt.Sprint(card.Index))
		}
		if got := strings.Join(indices, " "); (err == nil && got != c.want) || (err != nil && (len(c.want) < 9 || !strings.Contains(err.Error(), c.want))) {
			t.Errorf("--device %q in the job %q and step %q gave %q and error %v, want %q", c.wanted, c.job, c.step, got, err, c.want)
		}
	}
}

// imitation is the CPU in the place of a card, with a time and a fault of the test's choosing.
type imitation struct {
	compute.Device
	takes time.Duration
	spoil func(inputs []compute.Image, result compute.Image) error
	runs  *atomic.Int32
}

func (m imitation) Info() compute.Info { return compute.Info{Backend: Vulkan, Name: "card", Lanes: 2} }

func (m imitation) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	m.runs.Add(1)
	_, err := m.Device.Run(ctx, program, inputs, outputs)
	if err == nil && m.spoil != nil {
		err = m.spoil(inputs, outputs[0])
	}
	return compute.Timing{Compute: m.takes}, err
}

// workstation has imitations for cards, and an empty cache.
func workstation(t *testing.T, driver *string, cards ...imitation) (machine, *atomic.Int32) {
	folder, runs := t.TempDir(), &atomic.Int32{}
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, folder)
	}
	return machine{
		timedSide: 96, getenv: func(string) string { return "" },
		list: func() (all []gpu.Description, _ error) {
			for i := range cards {
				all = append(all, gpu.Description{Index: i, Name: fmt.Sprint("card ", i), Kind: "discrete", Driver: *driver})
			}
			return all, nil
		},
		open: func(d gpu.Description) (_ compute.Device, err error) {
			card := cards[d.Index]
			card.Device, err = cpu.Open(cpu.Options{})
			card.runs = runs
			return card, err
		},
	}, runs
}

// wrongWhere spoils the results of programs that are wider than a width, and have at least so many inputs. The second is the mask.
func wrongWhere(width, leastInputs int) func([]compute.Image, compute.Image) error {
	return func(inputs []compute.Image, result compute.Image) error {
		if result.Width > width && len(inputs) >= leastInputs {
			result.Pix[len(result.Pix)/2] += 1
		}
		return nil
	}
}

func TestACardIsTakenOnlyIfItIsRightAndFaster(t *testing.T) {
	fast, slow := imitation{takes: time.Nanosecond}, imitation{takes: time.Hour}
	wrong, wrongInside := imitation{spoil: wrongWhere(0, 1)}, imitation{spoil: wrongWhere(80, 1)}
	lost := imitation{spoil: func([]compute.Image, compute.Image) error { return compute.ErrDeviceFailed }}
	for name, c := range map[string]struct {
		cards      []imitation
		backend    string
		lanes      int    // of the cards that are taken; −1 for an error
		says       string // in the warning or the error
		remembered bool
	}{
		"a sound card":              {[]imitation{fast}, Auto, 2, "", true},
		"a slow card":               {[]imitation{slow}, Auto, 0, "times as long as the CPU", true},
		"a slow card, asked for":    {[]imitation{slow}, Vulkan, 2, "", true},
		"a wrong card":              {[]imitation{wrong}, Auto, 0, "card 0 gives a wrong answer for enhance", true},
		"a wrong card, asked for":   {[]imitation{wrong}, Vulkan, -1, "card 0 gives a wrong answer for enhance", true},
		"wrong on large tiles only": {[]imitation{wrongInside}, Vulkan, -1, "wrong answer", true},
		"wrong beside no-data only": {[]imitation{{spoil: wrongWhere(0, 2)}}, Vulkan, -1, "wrong answer", true},
		"a card that is lost":       {[]imitation{lost}, Auto, 0, "the device failed", false},
		"one wrong of three":        {[]imitation{fast, wrong, fast}, Auto, 4, "card 1 gives a wrong answer", true},
	} {
		t.Run(name, func(t *testing.T) {
			driver := "old"
			m, runs := workstation(t, &driver, c.cards...)
			for _, start := range []string{"first", "second", "new driver"} {
				runs.Store(0)
				if start == "new driver" {
					driver = "new"
				}
				var said string
				device, err := m.openDevice(t.Context(), Options{Backend: c.backend, Device: "all", Command: "enhance", Warn: func(s string) { said += s }})
				lanes := -1
				if err != nil {
					said += err.Error()
				} else {
					lanes = 0
					if device.Info().Backend == Vulkan {
						lanes = device.Info().Lanes
					}
					device.Close()
				}
				if lanes != c.lanes || !strings.Contains(said, c.says) || (said == "") != (c.says == "") {
					t.Errorf("%s start: %d lanes, and it said %q", start, lanes, said)
				}
				if checked := runs.Load() > 0; checked == (start == "second" && c.remembered) {
					t.Errorf("%s start: %d runs", start, runs.Load())
				}
			}
		})
	}
}

func TestEachCommandIsCheckedOnItsOwnModel(t *testing.T) {
	for want, words := range map[string][]string{
		"despeckle": {"despeckle", "4"}, "despeckle/lee": {"despeckle", "filter", "lee"}, "enhance/exact": {"enhance", "exact"}, "despeckle enhance": {"demo"},
	} {
		var names []string
		for _, model := range modelsOf(words[0], words[1:]) {
			names = append(names, model.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%q is checked on %q, want %q", words, got, want)
		}
	}
}

// counted is a card that is lost after some runs, if it is given a number.
type counted struct {
	compute.Device
	runs, lostAfter *atomic.Int32
	both            chan struct{} // closed once the other card has work
	other           *counted
}

func (c *counted) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	n := c.runs.Add(1)
	if n == 1 {
		close(c.both)
	}
	select {
	case <-c.other.both:
	case <-time.After(time.Minute):
		return compute.Timing{}, errors.New("the other card got no tile")
	}
	if limit := c.lostAfter.Load(); limit > 0 && n > limit {
		clear(outputs[0].Pix)
		return compute.Timing{}, fmt.Errorf("%w: unplugged", compute.ErrDeviceFailed)
	}
	return c.Device.Run(ctx, program, inputs, outputs)
}

func TestTwoDevicesShareASceneAndOutliveEachOther(t *testing.T) {
	if _, err := gpu.Devices(); err != nil {
		testenv.Missing(t, "a Vulkan driver", "mesa-vulkan-drivers")
	}
	folder := t.TempDir()
	input := scenetest.Write(t, filepath.Join(folder, "in.tif"), scenetest.Speckled(128, 128, 1))
	process := func(name string, lostAfter ...int32) (said []string, err error) {
		var cards []card
		pair := [2]*counted{{}, {}}
		for i, c := range pair {
			device, err := gpu.Open(gpu.Options{Device: os.Getenv("BIPOLE_TEST_DEVICE"), AllowSoftware: true})
			if err != nil {
				t.Fatal(err)
			}
			*c = counted{device, &atomic.Int32{}, &atomic.Int32{}, make(chan struct{}), pair[1-i]}
			c.lostAfter.Store(lostAfter[i])
			cards = append(cards, card{gpu.Description{Index: i}, c})
		}
		device := share(cards, func(s string) { said = append(said, s) })
		defer device.Close()
		_, err = scene.Process(t.Context(), device, scenetest.Blur{}, input, filepath.Join(folder, name), scene.Options{Tile: 32})
		return said, err
	}

	if said, err := process("sound.tif", 0, 0); err != nil || said != nil {
		t.Fatalf("error %v, after the warnings %q", err, said)
	}
	said, err := process("redone.tif", 1, 0)
	if err != nil || len(said) != 1 || !strings.Contains(said[0], "unplugged") {
		t.Fatalf("error %v, after the warnings %q", err, said)
	}
	got, _ := scenetest.Read(t, filepath.Join(folder, "redone.tif"))
	want, _ := scenetest.Read(t, filepath.Join(folder, "sound.tif"))
	scenetest.Near(t, got, want, 0)
	if _, err := process("neither.tif", 1, 1); !errors.Is(err, compute.ErrDeviceFailed) {
		t.Errorf("with both lost the error is %v", err)
	}
}
