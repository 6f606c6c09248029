package cliflag

import (
	"fmt"

	"github.com/bipole/bipole/internal/outfile"
)

// foreignFlags answers those of GDAL and Orfeo ToolBox.
var foreignFlags = map[string]string{
	"-of":        "the output's extension sets its format (.tif, .npy or .png), --format that of a folder, and --cog makes a COG",
	"-co":        "give --compress deflate, zstd or none, and --cog for overviews; a GeoTIFF is always tiled, and BigTIFF if need be",
	"-ot":        "values are always written as float32, with NaN for no-data; a .png is stretched to 8 bits",
	"-b":         "give --bands, with a list such as 1,2",
	"-srcwin":    "give --region column,row,width,height",
	"-outsize":   "--size shrinks a PNG, and geocode takes --spacing",
	"-a_nodata":  "--nodata names the input's no-data value; the output's is NaN",
	"-srcnodata": "give --nodata",
	"-dstnodata": "the output's no-data value is always NaN",
	"-t_srs":     "geocode takes --crs EPSG:N",
	"-tr":        "geocode takes --spacing, in metres",
	"-te":        "geocode takes --bounds west,south,east,north, in degrees",
	"-overwrite": "give --overwrite",
	"-in":        "name the inputs with no flag before them",
	"-out":       "give -o",
}

// RefuseForeign answers the first of another tool's flags in a command line. It must come before the parsing, which reads -of as -o f.
func RefuseForeign(args []string) error {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if answer, foreign := foreignFlags[arg]; foreign && (arg[1] != 'o' || !outfile.IsFolder(arg[2:])) {
			return fmt.Errorf("%s is another tool's flag: here, %s", arg, answer)
		}
	}
	return nil
}
