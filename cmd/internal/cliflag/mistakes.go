package cliflag

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// plainTypes says what a flag of each of pflag's types takes.
var plainTypes = map[string]string{
	"int": "one whole number", "int64": "one whole number", "uint64": "one whole number that is not negative",
	"float64": "one number, with a point for any decimals", "bool": "no value, or =true or =false",
	"intSlice": "whole numbers with commas between them", "float64Slice": "numbers with commas between them",
	"duration": "a time with its unit, such as 30s or 2m",
}

// Explain puts a mistake in a command's flags into plain words. It suits cobra's SetFlagErrorFunc.
func Explain(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		typed := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			typed, _, _ = strings.Cut(letters, "=") // a long flag with one dash
		}
		if name := nearestFlag(cmd.Flags(), typed); name != "" {
			return fmt.Errorf("%w. Did you mean --%s?", err, name)
		}
	}
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	flag, value := invalid.GetFlag(), invalid.GetValue()
	takes, plain := plainTypes[flag.Value.Type()]
	switch {
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("--%s %q is too large", flag.Name, value)
	case plain:
		_, meaning := pflag.UnquoteUsage(flag)
		return fmt.Errorf("--%s takes %s, not %q: %s", flag.Name, takes, value, meaning)
	}
	return fmt.Errorf("--%s %q: %w", flag.Name, value, invalid.Unwrap())
}

func nearestFlag(flags *pflag.FlagSet, typed string) string {
	var names []string
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, flag.Name)
		}
	})
	return Nearest(names, typed)
}

// Nearest is the name that typed begins, or is a slip for, or "".
func Nearest(names []string, typed string) (nearest string) {
	typed = strings.ToLower(typed)
	least := min(1+len(typed)/3, 3)
	for _, name := range names {
		edits := editDistance(typed, name)
		if len(typed) >= 3 && strings.HasPrefix(name, typed) {
			edits = min(edits, 1)
		}
		if edits < least {
			nearest, least = name, edits
		}
	}
	return nearest
}

// editDistance counts the letters to insert, delete, change, or swap with a neighbour.
func editDistance(a, b string) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			switch {
			case i == 0 || j == 0:
				rows[i][j] = i + j
			case a[i-1] == b[j-1]:
				rows[i][j] = rows[i-1][j-1]
			default:
				rows[i][j] = 1 + min(rows[i-1][j], rows[i][j-1], rows[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					rows[i][j] = min(rows[i][j], 1+rows[i-2][j-2])
				}
			}
		}
	}
	return rows[len(a)][len(b)]
}
