package selftest

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/cpu/reference"
	"github.com/bipole/bipole/gpu"
	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/op"
)

func TestEveryModelMatchesTheReferenceOnEveryBackend(t *testing.T) {
	testenv.Heavy(t)
	checks := Models()
	runAll := func(t *testing.T, device compute.Device) {
		defer device.Close()
		for _, check := range checks {
			t.Run(check.Name, func(t *testing.T) {
				if outcome := check.Run(t.Context(), device); !outcome.Passed {
					t.Error(outcome.Failure)
				}
			})
		}
	}
	for _, tier := range cpu.Tiers() {
		t.Run(tier, func(t *testing.T) {
			device, err := cpu.Open(cpu.Options{Tier: tier})
			if err != nil {
				t.Fatal(err)
			}
			runAll(t, device)
		})
	}
	t.Run("vulkan", func(t *testing.T) {
		if _, err := gpu.Devices(); err != nil {
			testenv.Missing(t, "a Vulkan driver", "mesa-vulkan-drivers")
		}
		device, err := gpu.Open(gpu.Options{Device: os.Getenv("BIPOLE_TEST_DEVICE"), AllowSoftware: true})
		if err != nil {
			t.Fatal(err)
		}
		runAll(t, device)
	})
}

// broken fills every output with one value.
type broken struct {
	compute.Device
	value float32
}

func (b broken) Run(_ context.Context, _ *op.Program, _, outputs []compute.Image) (compute.Timing, error) {
	for _, output := range outputs {
		for i := range output.Pix {
			output.Pix[i] = b.value
		}
	}
	return compute.Timing{}, nil
}

func TestABrokenDeviceFailsAndCanBeReported(t *testing.T) {
	checks := Operations()
	for _, model := range Models() {
		if model.Name == "enhance" && !testing.Short() {
			checks = append(checks, model)
		}
	}
	for _, check := range checks {
		for _, value := range []float32{0, float32(math.NaN())} {
			outcome := check.Run(t.Context(), broken{reference.Open(), value})
			if _, err := json.Marshal(outcome); err != nil || outcome.Passed || outcome.Summary() == "" {
				t.Errorf("a device of %g gave %+v (error %v)", value, outcome, err)
			}
		}
	}
}
