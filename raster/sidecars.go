package raster

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/pam"
	"github.com/bipole/bipole/raster/internal/text"
)

const maxTextBytes = 16 << 20

// readText decodes a header or a sidecar.
func readText(path string, limit int64) (string, error) {
	if status, err := os.Stat(path); err == nil && status.Size() > limit {
		return "", fmt.Errorf("%s is past the limit of %d MiB for a header or sidecar", path, limit>>20)
	}
	data, err := os.ReadFile(path)
	return text.Decode(data), named(path, err)
}

var rpcEndings = []string{".rpb", "_rpc.txt"}

func worldFileEndings(extension string) []string {
	if len(extension) <= 2 {
		return nil
	}
	short := extension[:2] + extension[len(extension)-1:] + "w" // .tfw for .tif and .tiff
	return []string{short, extension + "w", ".wld"}
}

// sidecarEndings lists what may stand in place of a raster's extension in the name of a header or a sidecar.
func sidecarEndings(extension string) []string {
	headers := slices.Compact([]string{".hdr", extension + ".hdr"})
	return slices.Concat(headers, slices.Compact(worldFileEndings(extension)), rpcEndings, []string{extension + ".aux.xml", extension + ".msk"})
}

// readSidecars adds what GDAL would take from the files beside a raster.
func (o *opener) readSidecars(path string, d *dataset.Dataset) error {
	extension := filepath.Ext(path)
	read := func(use func(document string) error, endings ...string) error {
		name, found := beside(path, endings...)
		if !found {
			return nil
		}
		o.note(name)
		document, err := readText(name, maxTextBytes)
		if err != nil {
			return err
		}
		return named(name, use(document))
	}
	if _, placed := d.Geo.Transform(); !placed && d.Geo.ControlPoints() == 0 {
		if err := read(d.Geo.SetWorldFile, worldFileEndings(extension)...); err != nil {
			return err
		}
	}
	if err := read(d.Geo.SetRPCFile, rpcEndings...); err != nil {
		return err
	}
	if err := read(func(document string) error { return pam.ReadSidecar(document, &d.Header) }, extension+".aux.xml"); err != nil {
		return err
	}
	if name, found := beside(path, extension+".msk"); found && d.Mask == nil {
		return named(name, o.addMask(name, d))
	}
	return nil
}

func (o *opener) addMask(path string, d *dataset.Dataset) error {
	file, err := o.openFile(path)
	if err != nil {
		return err
	}
	o.memory /= 4
	mask, err := o.openTIFF(file)
	switch {
	case err != nil:
		return err
	case mask.Width != d.Width || mask.Height != d.Height || len(mask.Bands) != 1 && len(mask.Bands) != len(d.Bands):
		return fmt.Errorf("a mask must have %d x %d pixels, and one band or as many as the image", d.Width, d.Height)
	}
	d.Mask, d.MaskType, d.MaskByBand = mask.Pixels, mask.Bands[0].Type, len(mask.Bands) > 1
	return nil
}

// removeSidecars drops the statistics, overviews and mask of a file that has been replaced, as GDAL does.
// Otherwise they would be taken for the new file's.
func removeSidecars(path string) {
	for _, ending := range []string{".aux.xml", ".ovr", ".msk"} {
		if name, found := beside(path, filepath.Ext(path)+ending); found {
			os.Remove(name)
		}
	}
}
