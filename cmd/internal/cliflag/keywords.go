package cliflag

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// flagInText matches a flag, and the word after it.
var flagInText = regexp.MustCompile(`(^|[\s(])--([a-z][a-z-]*)( "[^"]*"| [a-z0-9_-]*[a-z0-9]\b)?`)

// AsKeywords rewrites the command's flags in a message as Python's keywords: --units db becomes units='db'.
func AsKeywords(cmd *cobra.Command, message string) string {
	return flagInText.ReplaceAllStringFunc(message, func(match string) string {
		groups := flagInText.FindStringSubmatch(match)
		flag, next := cmd.Flags().Lookup(groups[2]), groups[3]
		if flag == nil {
			return match
		}
		keyword, word := groups[1]+Keyword(flag.Name)+"=", strings.TrimSpace(next)
		switch {
		case flag.Value.Type() == "bool":
			return keyword + "True" + next
		case strings.HasPrefix(word, `"`):
			return keyword + word
		case word != "value" && slices.Contains(strings.Split(flag.Value.Type(), "|"), word):
			return keyword + "'" + word + "'"
		}
		return keyword + next
	})
}

// Keyword is the name of a flag or a parameter in Python.
func Keyword(name string) string { return strings.ReplaceAll(name, "-", "_") }
