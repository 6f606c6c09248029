package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/param"
	"github.com/bipole/bipole/internal/pipeline/array"
	"github.com/bipole/bipole/models/bcs"
)

// step is what a request asks for. In all but the first, the inputs are scenes of package array.
type step string

const (
	filesStep   step = "files"
	arraysStep  step = "arrays"
	outlineStep step = "outline" // checks the keywords, and tells how to cut the scene
	countStep   step = "count"   // writes the counts of Window
	surveyStep  step = "survey"  // writes the survey of Counts, which holds if no window is missing
	chunkStep   step = "chunk"   // writes the result in Window, by Survey
)

// request is a call of one of the Python package's functions, or a step of one.
type request struct {
	Command  string
	Keywords map[string]string // flags and parameters, as a command line gives their values
	Step     step
	Folder   string // in which the paths start
	Inputs   []string
	Output   string
	Progress bool

	Window array.Window // of every band
	Counts []string
	Survey string
}

// keywordError is a keyword that does not belong in the call.
type keywordError struct{ error }

var (
	// terminalFlags are no keywords.
	terminalFlags = []string{"output", "set", "json", "quiet", "help"}
	// fileFlags mean nothing for an array.
	fileFlags = []string{
		"overwrite", "compress", "cog", "format", "size", "stages", "mean", "shard", "dry-run", "headers-only",
		"region", "bands", "iq", "network", "survey", "save-survey", "origin",
	}
)

// commandLine makes each keyword a flag if the command has one of its name, and else a parameter.
func (r request) commandLine(cmd *cobra.Command) ([]string, error) {
	args, known := []string{r.Command}, keywordsOf(cmd)
	for _, keyword := range slices.Sorted(maps.Keys(r.Keywords)) {
		name := strings.ReplaceAll(keyword, "_", "-")
		switch {
		case !slices.Contains(known, name):
			hint := ""
			if nearest := cliflag.Nearest(known, name); nearest != "" {
				hint = fmt.Sprintf(". Did you mean '%s'?", cliflag.Keyword(nearest))
			}
			return nil, keywordError{fmt.Errorf("%s() got an unexpected keyword argument '%s'%s", r.Command, keyword, hint)}
		case r.Step != filesStep && slices.Contains(fileFlags, name):
			return nil, keywordError{fmt.Errorf("%s() takes '%s' with a path, and not with an array", r.Command, keyword)}
		case cmd.Flags().Lookup(name) != nil:
			args = append(args, "--"+name+"="+r.Keywords[keyword])
		default:
			args = append(args, "--set="+name+"="+r.Keywords[keyword])
		}
	}
	return slices.Concat(args, r.stepFlags(), []string{"--"}, r.Inputs), nil
}

func (r request) stepFlags() []string {
	switch r.Step {
	case outlineStep, countStep: // The call goes on with the engine that the dry run has made.
		return []string{"--dry-run", "--headers-only", "--quiet", "--output=unused/"}
	case surveyStep:
		return []string{"--save-survey=" + r.Output}
	case chunkStep:
		return []string{"--survey=" + r.Survey, "--origin=0,0", "--region=" + regionFlag{new(r.Window.Bounds())}.String(), "--output=" + r.Output}
	case arraysStep:
		return []string{"--format=npy", "--output=" + r.Output}
	}
	return []string{"--output=" + r.Output}
}

// keywordsOf lists the names of a command's flags and parameters.
func keywordsOf(cmd *cobra.Command) []string {
	names := strings.Fields(cmd.Annotations[parameterNamesKey])
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	if slices.Contains(names, "enhance") { // With that flag, --set takes the parameters of enhance.
		names = slices.AppendSeq(names, maps.Keys(param.Values(bcs.Defaults())))
	}
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(terminalFlags, name) })
}
