// Package backend chooses and opens a device.
package backend

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/gpu"
)

// The backends.
const (
	Auto      = "auto" // a hardware GPU that is right and faster, else the CPU
	Vulkan    = "vulkan"
	CPU       = "cpu"
	Reference = "reference"
)

// Names lists the backends.
var Names = []string{Auto, Vulkan, CPU, Reference}

const maxThreads = 4096

// Options choose a device. The zero value is Auto.
type Options struct {
	Backend string
	Device  string // which GPUs
	Threads int    // 0 for all
	// Command and the words of its Settings choose the model on which a card is checked.
	Command  string
	Settings []string
	// Warn is told when a GPU is passed over or fails, and Say of a check that is about to take a moment. They may be nil.
	Warn, Say func(message string)
}

// Check reports options that make no sense on any machine.
func (o Options) Check() error {
	switch {
	case o.Backend != "" && !slices.Contains(Names, o.Backend):
		return fmt.Errorf("unknown backend %q: choose from %s", o.Backend, strings.Join(Names, ", "))
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("the number of threads is %d: it must be from 1 to %d, or 0 for all", o.Threads, maxThreads)
	case o.Device != "" && (o.Backend == CPU || o.Backend == Reference):
		return fmt.Errorf("a GPU is chosen, but the backend is %s", o.Backend)
	}
	return nil
}

// Open opens the device that the options name. A card is first held to the CPU, unless its verdict is remembered.
func Open(ctx context.Context, o Options) (compute.Device, error) {
	return machine{gpu.Devices, OpenCard, os.Getenv, timedSide}.openDevice(ctx, o)
}

// OpenCard opens one device as it is, without a check.
func OpenCard(d gpu.Description) (compute.Device, error) {
	return gpu.Open(gpu.Options{Device: strconv.Itoa(d.Index), AllowSoftware: true})
}

// machine is what tests replace.
type machine struct {
	list      func() ([]gpu.Description, error)
	open      func(gpu.Description) (compute.Device, error)
	getenv    func(string) string
	timedSide int
}

func (m machine) openDevice(ctx context.Context, o Options) (compute.Device, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if o.Backend == Reference {
		return reference.Open(), nil
	}
	processor, err := cpu.Open(cpu.Options{Threads: o.Threads})
	if err != nil || o.Backend == CPU {
		return processor, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	if o.Say == nil {
		o.Say = func(string) {}
	}
	cards, err := m.openCards(ctx, o, processor)
	switch {
	case err != nil:
		return nil, errors.Join(err, processor.Close())
	case len(cards) == 0:
		return processor, nil
	case o.Backend == Vulkan:
		return share(cards, o.Warn), processor.Close()
	}
	return &fallback{first: share(cards, o.Warn), spare: processor, warn: o.Warn}, nil
}

// openCards opens the cards that can be trusted. Where Auto passes one over, it says why.
func (m machine) openCards(ctx context.Context, o Options, processor compute.Device) (cards []card, err error) {
	strict := o.Backend == Vulkan
	offered, err := m.list()
	if !strict && o.Device == "" && !slices.ContainsFunc(offered, func(d gpu.Description) bool { return d.Kind != "software" }) {
		return nil, nil
	}
	var chosen []gpu.Description
	if err == nil {
		chosen, err = Cards(offered, o.Device, strict, m.getenv)
	}
	if err != nil && !strict && o.Device == "" {
		o.Warn(fmt.Sprintf("%v; using the CPU", err))
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	j, models, together := judge{processor, m.timedSide, o.Say}, modelsOf(o.Command, o.Settings), 0.0
	var refusals []string
	for _, d := range chosen {
		device, err := m.open(d)
		fatal := strict || (err != nil && o.Device != "")
		if c := (card{d, device}); err == nil {
			var speed float64
			if speed, err = j.vet(ctx, c, models); err == nil {
				cards, together = append(cards, c), together+speed
				continue
			}
			err = errors.Join(err, device.Close())
		}
		if fatal || ctx.Err() != nil {
			return nil, errors.Join(err, closeCards(cards))
		}
		refusals = append(refusals, err.Error())
	}
	if !strict && len(cards) > 0 && together <= 1 {
		refusals = append(refusals, fmt.Sprintf("%s took %.2g times as long as the CPU (--backend vulkan takes it anyway)", share(cards, nil).Info().Name, 1/together))
		cards, err = nil, closeCards(cards)
	}
	if len(refusals) > 0 {
		instead := "using the other cards"
		if len(cards) == 0 {
			instead = "using the CPU"
		}
		o.Warn(strings.Join(append(refusals, instead), "; "))
	}
	return cards, err
}

// Describe names a device for people.
func Describe(info compute.Info) string {
	if info.Software {
		return fmt.Sprintf("%s, %s (a software driver, not a GPU)", info.Backend, info.Name)
	}
	return info.Backend + ", " + info.Name
}
