package auto

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatCannotBeHadIsRefused(t *testing.T) {
	for want, options := range map[string]Options{"no model": {Model: "despekle"}, "threads": {Threads: -1}, "Vulkan": {Device: "no such card"}} {
		if _, err := Open(t.Context(), options); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v gives %v, want %q", options, err, want)
		}
	}
}
