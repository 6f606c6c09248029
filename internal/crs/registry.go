package crs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
)

var lookedUp sync.Map // of text, by definition

// describe has GDAL write out a CRS as well-known text.
func describe(ctx context.Context, definition string) (string, error) {
	program, err := exec.LookPath("gdalsrsinfo")
	if err != nil {
		return "", errors.New("it is not built in, and GDAL's gdalsrsinfo and gdaltransform are not on PATH: install GDAL (apt-get install gdal-bin)")
	}
	if known, ok := lookedUp.Load(definition); ok {
		return known.(string), nil
	}
	output, err := exec.CommandContext(ctx, program, "-o", "wkt2", definition).Output()
	text := strings.TrimSpace(string(output))
	if err != nil || text == "" {
		return "", cmp.Or(ctx.Err(), errors.New("GDAL does not know it"))
	}
	if !filepath.IsAbs(definition) { // A file may change.
		lookedUp.Store(definition, text)
	}
	return text, nil
}

// FromCode asks GDAL's copy of the EPSG registry what a code means, for a GeoTIFF may hold no more than that.
// It reports false if gdalsrsinfo is not on PATH, or does not know the code.
func FromCode(ctx context.Context, code int) (System, bool) {
	text, err := describe(ctx, fmt.Sprint("EPSG:", code))
	return FromWKT(text), err == nil
}
