package backend

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/gpu"
)

// card is an open Vulkan device.
type card struct {
	gpu.Description
	device compute.Device
}

// Cards finds the devices that --device names: one, several with commas between, or all.
// Without it they are those that Slurm gave the job, or else the best one.
func Cards(offered []gpu.Description, wanted string, allowSoftware bool, getenv func(string) string) ([]gpu.Description, error) {
	one := func(name string) (gpu.Description, error) {
		return gpu.Choose(offered, gpu.Options{Device: name, AllowSoftware: allowSoftware})
	}
	wanted = strings.TrimSpace(wanted)
	given := cmp.Or(getenv("SLURM_STEP_GPUS"), getenv("SLURM_JOB_GPUS"))
	all := strings.EqualFold(wanted, "all")
	if all || (wanted == "" && given != "") {
		best, err := one("")
		if err != nil {
			return nil, err
		}
		if given == "" {
			return peersOf(best, offered), nil
		}
		return allotted(peersOf(best, offered), given)
	}
	if found, err := one(wanted); err == nil || !strings.Contains(wanted, ",") { // a name may hold a comma
		return []gpu.Description{found}, err
	}
	var chosen []gpu.Description
	for name := range strings.SplitSeq(wanted, ",") {
		if strings.TrimSpace(name) == "" {
			return nil, fmt.Errorf("the list of devices %q has an empty item", wanted)
		}
		found, err := one(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, found)
	}
	return chosen, nil
}

// peersOf lists the usable devices of best's kind, in the order of the bus. A card that has two drivers is there once.
func peersOf(best gpu.Description, offered []gpu.Description) []gpu.Description {
	peers := slices.DeleteFunc(slices.Clone(offered), func(d gpu.Description) bool { return d.Kind != best.Kind || d.Unusable != "" })
	slices.SortStableFunc(peers, func(a, b gpu.Description) int { return cmp.Compare(a.Bus, b.Bus) })
	return slices.CompactFunc(peers, func(a, b gpu.Description) bool { return a.Bus == b.Bus && a.Bus != "" })
}

// allotted picks a job's cards, which Slurm numbers in the order of the bus. Vulkan heeds none of Slurm's variables.
func allotted(cards []gpu.Description, given string) (own []gpu.Description, err error) {
	numbers := strings.Split(given, ",")
	if len(cards) <= len(numbers) {
		return cards, nil // the others are hidden from the job, or it has them all
	}
	for _, number := range numbers {
		i, err := strconv.Atoi(strings.TrimSpace(number))
		if err != nil || i < 0 || i >= len(cards) {
			return nil, fmt.Errorf("the GPU %q that Slurm gave this job is none of the %d that Vulkan offers: choose with --device", number, len(cards))
		}
		own = append(own, cards[i])
	}
	return own, nil
}

func closeCards(cards []card) (err error) {
	for _, c := range cards {
		err = errors.Join(err, c.device.Close())
	}
	return err
}
