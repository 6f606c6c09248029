package crs

import (
	"context"
	"fmt"
	"os/exec"
	"sync"
)

var lookedUp sync.Map // of System, by code

// FromCode asks GDAL's copy of the EPSG registry what a code means, for a GeoTIFF may hold no more than that.
// It reports false if gdalsrsinfo is not on PATH, or does not know the code.
func FromCode(ctx context.Context, code int) (System, bool) {
	program, err := exec.LookPath("gdalsrsinfo")
	if err != nil {
		return System{}, false
	}
	if known, ok := lookedUp.Load(code); ok {
		return known.(System), true
	}
	text, err := exec.CommandContext(ctx, program, "-o", "wkt2", fmt.Sprint("EPSG:", code)).Output()
	if err != nil {
		return System{}, false
	}
	s := FromWKT(string(text))
	lookedUp.Store(code, s)
	return s, true
}
