package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/internal/param"
)

// commandGroup is one heading of the help, with its commands in the order that they are listed.
type commandGroup struct {
	title    string
	commands []func() *cobra.Command
}

func commandGroups() []commandGroup {
	type list = []func() *cobra.Command
	return []commandGroup{
		{"SAR scenes:", list{
			enhanceCommand, despeckleCommand, calibrateCommand, geocodeCommand, convertCommand, infoCommand, compareCommand, slurmCommand, demoCommand,
		}},
		{"Vision models:", list{
			textureCommand, smoothCommand, segmentCommand, contoursCommand, stereoCommand, flowCommand, dotsCommand, figureCommand, attendCommand,
		}},
		{"Devices and papers:", list{devicesCommand, selftestCommand, benchCommand, reproduceCommand}},
	}
}

// allCommands lists the constructors of every group.
func allCommands() (all []func() *cobra.Command) {
	for _, group := range commandGroups() {
		all = append(all, group.commands...)
	}
	return all
}

func init() { cobra.EnableCommandSorting = false }

// The annotations that hold a command's tables of parameters, and their names alone.
const parametersKey, parameterNamesKey = "parameters", "parameter-names"

// addCommands gives the root its commands, and lays out their help: usage, examples, flags, and last the parameters.
func addCommands(root *cobra.Command) {
	for _, group := range commandGroups() {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, construct := range group.commands {
			cmd := construct()
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	root.AddCommand(versionCommand(), manualCommand(), workerCommand())
	root.SetUsageTemplate(strings.TrimSuffix(root.UsageTemplate(), "\n") + `{{index .Annotations "` + parametersKey + `"}}` + "\n")
}

// listParameters adds a table of parameters to the command's help.
func listParameters(cmd *cobra.Command, title string, defaults any) {
	if cmd.Annotations == nil {
		cmd.Annotations = map[string]string{}
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, entry := range param.List(defaults) {
		fmt.Fprintf(table, "\n  %s\t%s\t%s", entry.Name, entry.Value, entry.Help)
		cmd.Annotations[parameterNamesKey] += " " + entry.Name
	}
	table.Flush()
	cmd.Annotations[parametersKey] += "\n\n" + title + ":" + text.String()
}
