package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/internal/gdalname"
)

func isQuiet(cmd *cobra.Command) bool {
	quiet, _ := cmd.Flags().GetBool("quiet")
	return quiet
}

// say prints a line on standard error, unless --quiet is given.
func say(cmd *cobra.Command, format string, args ...any) {
	if !isQuiet(cmd) {
		warn(cmd, format, args...)
	}
}

// warn prints a line on standard error, under --quiet too. Logs keep it, so URLs lose their secrets.
func warn(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), gdalname.Redact(fmt.Sprintf(format, args...)))
}

// warner is warn for a package that only has a message to give.
func warner(cmd *cobra.Command) func(message string) {
	return func(message string) { warn(cmd, "%s", message) }
}

func addJSONFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print the results as JSON on standard output")
}

// printJSON writes a result to standard output.
func printJSON(cmd *cobra.Command, result any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}
