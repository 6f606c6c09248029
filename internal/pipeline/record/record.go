// Package record writes into an output's metadata how it was made, and compares that on a rerun.
package record

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The metadata's keys.
const (
	prefix        = "BIPOLE_"
	versionKey    = prefix + "VERSION"
	commandKey    = prefix + "COMMAND"
	parametersKey = prefix + "PARAMETERS"
	sourceKey     = prefix + "SOURCE"
	filesKey      = prefix + "FILES"
	pooledKey     = prefix + "STACK_FILES"
	optionsKey    = prefix + "OPTIONS"
	stagesKey     = prefix + "STAGES"
)

// Dates is the parameter that holds the [Set] of a stack's inputs.
const Dates = "dates"

// Record is how an output is made.
type Record struct {
	Command    string
	Parameters map[string]string   // all that affect the result
	Source     string              // the input's path
	Options    map[string]string   // those that affect only how the result is tiled and stored
	Files      []string            // the paths that the input is read from
	Pooled     string              // the [State] of the files behind all the dates of a stack
	Stages     []string            // the names of those that are written
	Bands      []map[string]string // what was found in each band
}

// Metadata is the input's metadata, with r in place of any earlier record.
func (r Record) Metadata(input map[string]string) map[string]string {
	metadata := map[string]string{}
	for key, value := range input {
		if !strings.HasPrefix(key, prefix) {
			metadata[key] = value
		}
	}
	metadata[versionKey], metadata[commandKey] = ProgramVersion(), r.Command
	if r.Source != "" {
		metadata[sourceKey] = Fingerprint(r.Source)
	}
	for key, value := range map[string]string{
		parametersKey: Format(r.Parameters), optionsKey: Format(r.Options), filesKey: r.versions(), pooledKey: r.Pooled,
		stagesKey: strings.Join(r.Stages, separator),
	} {
		if value != "" {
			metadata[key] = value
		}
	}
	for i, found := range r.Bands {
		if len(found) > 0 {
			metadata[fmt.Sprint(prefix, "BAND_", i+1)] = Format(found)
		}
	}
	return metadata
}

// Difference says how an output with the given metadata was made otherwise than r says, or returns "".
func (r Record) Difference(metadata map[string]string) string {
	switch command := metadata[commandKey]; {
	case command == "":
		return "it has no record of being made by bipole"
	case command != r.Command:
		return "it was made by bipole " + command
	case r.Source != "" && metadata[sourceKey] != Fingerprint(r.Source):
		return "it was made from another input, " + metadata[sourceKey]
	}
	if change := changed(metadata[parametersKey], Format(r.Parameters)); change != "" {
		if strings.HasPrefix(change, "["+Dates+"=") {
			return "it was made from another set of dates: " + change
		}
		return "it was made with other parameters: " + change
	}
	// The first release recorded neither options nor files.
	if change := changed(metadata[optionsKey], Format(r.Options)); change != "" && metadata[optionsKey] != "" {
		return "it was made with other options: " + change
	}
	if change := changed(metadata[filesKey], r.versions()); change != "" && metadata[filesKey] != "" && r.Files != nil {
		return "it was made from other files: " + change
	}
	if then := metadata[pooledKey]; then != "" && then != r.Pooled {
		return "a file behind one of its stack's dates has changed since"
	}
	return ""
}

func (r Record) versions() string {
	versions := make([]string, len(r.Files))
	for i, path := range r.Files {
		versions[i] = version(path)
	}
	return strings.Join(versions, separator)
}

// changed gives the items that only one of two lists has, or "".
func changed(then, now string) string {
	only := func(these, others string) string {
		shared := map[string]bool{}
		for item := range strings.SplitSeq(others, separator) {
			shared[item] = true
		}
		return strings.Join(slices.DeleteFunc(strings.Split(these, separator), func(item string) bool { return shared[item] }), " ")
	}
	if gone, added := only(then, now), only(now, then); gone != "" || added != "" {
		return fmt.Sprintf("[%.400s], not [%.400s]", gone, added)
	}
	return ""
}

// Same reports whether the metadata of two outputs says that one command made both, from one input and with the same parameters.
func Same(a, b map[string]string) bool {
	return !slices.ContainsFunc([]string{commandKey, parametersKey, sourceKey}, func(key string) bool { return a[key] != b[key] })
}

// Command is the one that made an output with the given metadata, or "".
func Command(metadata map[string]string) string { return metadata[commandKey] }

// Origin is what a stack has had to do with a file. Each is made from the one before.
type Origin int

// The origins.
const (
	NoStack Origin = iota
	StackDate
	StackMean
)

// OriginOf tells that of a file with the given metadata.
func OriginOf(metadata map[string]string) Origin {
	switch {
	case !strings.Contains(separator+metadata[parametersKey], separator+Dates+"="):
		return NoStack
	case metadata[sourceKey] == "":
		return StackMean
	}
	return StackDate
}

// Stages names those that were written with an output.
func Stages(metadata map[string]string) []string {
	if metadata[stagesKey] == "" {
		return nil
	}
	return strings.Split(metadata[stagesKey], separator)
}

const separator = "; "

// Format lists values as name=value, sorted.
func Format(values map[string]string) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+"="+values[name])
	}
	return strings.Join(parts, separator)
}
