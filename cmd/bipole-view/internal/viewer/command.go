package viewer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bipole/bipole/cmd/internal/shell"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/tile"
)

// flagged are the parameters that a command has a flag for.
var flagged = []string{"preset", "exact", "scales", "level", "filter", "window", "looks", "regions"}

// command is the line for a POSIX shell that computes the result for the whole file.
func (v *Viewer) command() string {
	s, c, read := v.settings, v.channel(), v.options.Read
	words := []string{"bipole", s.name, asPath(c.Path), "-o", asPath(outfile.Stem(c.Path) + "-" + s.name + ".tif")}
	if s.model == textureModel {
		// Left to itself, texture averages the bands, and reads samples as they are stored.
		read.Bands = nil
		if len(c.Info.Bands) > 1 {
			read.Bands = []string{fmt.Sprint(c.index + 1)}
		}
		if b, err := c.survey(tile.Amplitude); err == nil {
			read.Units = b.Units
		}
	}
	if read.Units.Known() {
		words = append(words, "--units", string(read.Units))
	}
	if read.IgnoreNoData {
		words = append(words, "--nodata", "none")
	} else if read.NoData != nil {
		words = append(words, "--nodata", fmt.Sprint(*read.NoData))
	}
	if read.MinValid != nil {
		words = append(words, "--min-valid", fmt.Sprint(*read.MinValid))
	}
	if read.Network {
		words = append(words, "--network")
	}
	if read.IQ {
		words = append(words, "--iq")
	}
	if len(read.Bands) > 0 {
		words = append(words, "--bands", strings.Join(read.Bands, ","))
	}
	for _, name := range slices.Sorted(maps.Keys(s.assigned)) {
		switch value := s.assigned[name]; {
		case s.values[name] == "": // of another filter, so the command would refuse it
		case name == "exact":
			words = append(words, "--exact")
		case slices.Contains(flagged, name) && (name != "window" || s.model == despeckleModel):
			words = append(words, "--"+name, value)
		default:
			words = append(words, "--set", name+"="+value)
		}
	}
	for i, word := range words {
		words[i] = shell.Quote(word)
	}
	return strings.Join(words, " ")
}

// asPath keeps a file's name from being read as a flag.
func asPath(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
