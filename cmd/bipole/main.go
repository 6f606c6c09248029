// Command bipole runs models of the visual cortex on images.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/pipeline/record"
)

// ownsProcess lets a command set the runtime's limits. It is off in tests, which share a process.
var ownsProcess bool

// errReported ends a command that has already said what failed.
var errReported = errors.New("failed")

// Exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills at once
	ownsProcess = true
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	cmd, err := runRoot(ctx, newRoot(stdout, stderr), args)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "bipole: interrupted")
		return exitInterrupted
	case errors.Is(err, errReported):
		return exitFailed
	case errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "bipole: %v\nRun '%s --help' for usage.\n", gdalname.Redact(err.Error()), cmd.CommandPath())
		return exitUsage
	}
	fmt.Fprintln(stderr, "bipole:", gdalname.Redact(err.Error()))
	return exitFailed
}

// newRoot makes the commands. They keep their flags' values, so they serve one command line.
func newRoot(stdout, stderr io.Writer) *cobra.Command {
	root := &cobra.Command{
		Use:               "bipole",
		Short:             "Enhance SAR scenes, and run other models of the visual cortex",
		Example:           "  bipole enhance scene.tif -o enhanced.tif",
		Version:           record.ProgramVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: checkOutputsAreLocal,
	}
	root.PersistentFlags().BoolP("quiet", "q", false, "print only warnings and errors")
	root.SetFlagErrorFunc(cliflag.Explain)
	addCommands(root)
	root.SetOut(stdout)
	root.SetErr(stderr)
	return root
}

// runRoot runs a command line, and returns the command that it named.
func runRoot(ctx context.Context, root *cobra.Command, args []string) (*cobra.Command, error) {
	if err := cliflag.RefuseForeign(args); err != nil {
		cmd, _, _ := root.Find(args) // It is the root if none is named.
		return cmd, usage(err)
	}
	started := false
	onStart(root, func() { started = true })
	root.SetArgs(append([]string{}, args...))
	cmd, err := root.ExecuteContextC(ctx)
	if !started {
		return cmd, usage(err)
	}
	return cmd, err
}

// onStart calls notify before any command's RunE. Errors that come earlier are cobra's, about the command line.
func onStart(cmd *cobra.Command, notify func()) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			notify()
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		onStart(sub, notify)
	}
}

// usageError is a fault in the command line, as against a failure of the work.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usage marks an error as wrong usage. It returns nil for nil.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// firstUsageError marks the first error that is not nil as wrong usage.
func firstUsageError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return usage(err)
		}
	}
	return nil
}

// exactArgs is cobra.ExactArgs with a message that shows what the arguments are.
func exactArgs(n int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == n {
			return nil
		}
		if err := misplacedOutput(cmd, args); err != nil && len(args) == n+1 {
			return err
		}
		noun := "arguments"
		if n == 1 {
			noun = "argument"
		}
		return fmt.Errorf("%s takes %d %s, not %d: bipole %s", cmd.Name(), n, noun, len(args), cmd.Use)
	}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }
