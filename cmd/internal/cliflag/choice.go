// Package cliflag holds the flags that bipole and bipole-view share.
package cliflag

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	allowed []string
}

// Choice adds a flag that stores one of the allowed words in value. What value holds is the default.
func Choice(cmd *cobra.Command, value *string, name, help string, allowed ...string) {
	cmd.Flags().Var(choice{value, allowed}, name, help)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.allowed, "|") }

// synonyms are other tools' words for ours.
var synonyms = map[string]string{
	"linear": "intensity", "power": "intensity", "magnitude": "amplitude", "decibel": "db", "decibels": "db", "gtiff": "tif", "tiff": "tif",
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

// bare is a word without what differs from tool to tool: Gamma Map, gamma_map and gammamap are one.
func bare(word string) string { return separators.Replace(strings.ToLower(strings.TrimSpace(word))) }

func (c choice) Set(text string) error {
	typed := bare(text)
	for _, word := range c.allowed {
		if bare(word) == typed || word == synonyms[typed] {
			*c.value = word
			return nil
		}
	}
	return fmt.Errorf("choose from %s", strings.Join(c.allowed, ", "))
}
