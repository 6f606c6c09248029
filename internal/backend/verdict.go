package backend

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/catalog"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/internal/vulkan/cachefile"
)

// timedSide is that of the tile that is timed: a smaller one would time a card's dispatches, and not its work. A scene's are twice it.
const timedSide = 512

// verdict is how a card did with a model, beside the CPU.
type verdict struct {
	Wrong string        `json:"wrong,omitempty"` // how its answer differs
	Card  time.Duration `json:"card_ns"`
	CPU   time.Duration `json:"cpu_ns"`

	path string // where it is kept
}

// judge holds cards to the CPU.
type judge struct {
	processor compute.Device
	side      int // of the tile that is timed
	say       func(string)
}

// IsModel reports whether the catalog has an entry of a name.
func IsModel(name string) bool {
	return slices.ContainsFunc(catalog.Entries(), func(e catalog.Entry) bool { return e.Name == name })
}

// modelsOf finds the catalog's entries for a command, which its settings may narrow to some modes.
// A command that has none of its own, such as demo, gets the two models for SAR.
func modelsOf(command string, settings []string) []catalog.Entry {
	modes := make([]string, len(settings))
	for i, setting := range settings {
		modes[i] = command + "/" + setting
	}
	for _, names := range [][]string{modes, {command}, {"despeckle", "enhance"}} {
		if found := slices.DeleteFunc(catalog.Entries(), func(e catalog.Entry) bool { return !slices.Contains(names, e.Name) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

// verdict is remembered for this release, card, driver and CPU. An error is no verdict, since it may pass.
func (j judge) verdict(ctx context.Context, c card, model catalog.Entry) (v verdict, err error) {
	cpu := j.processor.Info()
	key := sha256.Sum256(fmt.Appendln(nil, record.ProgramVersion(), c.Name, c.Driver, c.Bus, cpu.Name, cpu.Lanes))
	v.path = cachefile.Path(fmt.Sprintf("verdict-%s-%x", strings.ReplaceAll(model.Name, "/", "-"), key[:8]))
	if json.Unmarshal(cachefile.Read(v.path), &v) == nil {
		return v, nil
	}
	j.say(fmt.Sprintf("checking %s on %s against the CPU, once", model.Name, c.Name))

	err = j.examine(ctx, c.device, model, &v)
	if err != nil {
		return v, fmt.Errorf("checking %s on %s: %w", model.Name, c.Name, err)
	}
	if data, err := json.Marshal(v); err == nil {
		_ = cachefile.Write(v.path, data) // without a cache, the next run checks again
	}
	return v, nil
}

// examine holds a card to the CPU on a small image, times both on a tile, and goes on to the kernels of a scene's edges and no-data.
func (j judge) examine(ctx context.Context, device compute.Device, model catalog.Entry, v *verdict) (err error) {
	// Tolerances were found at the test size. On a larger input, one hard choice that rounding tips can move a whole region.
	hold := &model.Tolerance
	if v.Card, v.CPU, v.Wrong, err = j.compare(ctx, device, model.Prepare(catalog.TestWidth, catalog.TestHeight), 1, hold); err != nil || v.Wrong != "" {
		return err
	}
	// A software driver is only ever asked for by name, and would take minutes.
	if device.Info().Software {
		return nil
	}
	if hold.Differing > 0 {
		hold = nil
	}
	const tries = 3 // a card's clock takes a moment to rise
	if v.Card, v.CPU, v.Wrong, err = j.compare(ctx, device, model.Prepare(j.side, j.side), tries, hold); err != nil || v.Wrong != "" || model.Scene == nil {
		return err
	}
	_, _, v.Wrong, err = j.compare(ctx, device, model.Scene(2*j.side), 1, &model.Tolerance)
	if errors.Is(err, compute.ErrTooLarge) { // A scene would get smaller tiles too.
		_, _, v.Wrong, err = j.compare(ctx, device, model.Scene(j.side), 1, &model.Tolerance)
	}
	return err
}

// compare times a job on both devices. Given a tolerance, it says how the card's answer is wrong, if it is.
func (j judge) compare(
	ctx context.Context, device compute.Device, job catalog.Job, tries int, tolerance *catalog.Tolerance,
) (card, cpu time.Duration, wrong string, err error) {
	const slack = 4 // the catalog's bounds are for the reference, and a sound card may round worse than any that was tried
	var got, want []compute.Image
	if want, cpu, err = best(ctx, job, j.processor, tries); err != nil {
		return 0, 0, "", err
	}
	if got, card, err = best(ctx, job, device, tries); err != nil || tolerance == nil {
		return card, cpu, "", err
	}
	allowed := catalog.Tolerance{RMS: slack * tolerance.RMS, Worst: slack * tolerance.Worst, Differing: slack * tolerance.Differing}
	if _, err := allowed.Compare(got, want); err != nil {
		wrong = err.Error()
	}
	return card, cpu, wrong, nil
}

// best gives a job's result, and the least time that the device took over it, apart from compiling.
func best(ctx context.Context, job catalog.Job, device compute.Device, tries int) (result []compute.Image, least time.Duration, err error) {
	for try := 0; try < tries && least < time.Second/4 && err == nil; try++ {
		watch := &stopwatch{Device: device}
		result, err = job(ctx, watch)
		if spent := time.Duration(max(1, watch.spent.Load())); try == 0 || spent < least {
			least = spent
		}
	}
	return result, least, err
}

type stopwatch struct {
	compute.Device
	spent atomic.Int64
}

func (s *stopwatch) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	timing, err := s.Device.Run(ctx, program, inputs, outputs)
	s.spent.Add(int64(timing.Compute + timing.Transfer))
	return timing, err
}

// vet gives a card's speed as a multiple of the CPU's, or says why the card cannot be trusted with the models.
func (j judge) vet(ctx context.Context, c card, models []catalog.Entry) (speed float64, err error) {
	var card, cpu time.Duration
	for _, model := range models {
		v, err := j.verdict(ctx, c, model)
		if err != nil {
			return 0, err
		}
		if v.Wrong != "" {
			return 0, fmt.Errorf("%s gives a wrong answer for %s: %s ('bipole selftest' tells more; delete %s to check again)", c.Name, model.Name, v.Wrong, v.path)
		}
		card, cpu = card+v.Card, cpu+v.CPU
	}
	return cpu.Seconds() / card.Seconds(), nil
}
