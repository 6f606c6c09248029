//go:build view

// Command bipole-view shows a scene and a model's result side by side, for choosing settings before a batch.
package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/go-gl/glfw/v3.3/glfw"
	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/bipole-view/internal/swapchain"
	"github.com/bipole/bipole/cmd/bipole-view/internal/viewer"
	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/backend"
	"github.com/bipole/bipole/internal/pipeline/record"
)

// The bounds of --size.
const leastSide, greatestSide = 64, 16384

// GLFW must be called from the process's first thread.
func init() { runtime.LockOSThread() }

type flags struct {
	viewer   viewer.Options
	backend  backend.Options
	size     string
	validate bool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills at once
	var (
		f       flags
		started bool
	)
	cmd := f.command()
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		f.viewer.Path = args[0]
		size, err := f.check()
		if started = err == nil; started {
			err = f.run(ctx, size)
		}
		return err
	}
	switch err := cmd.Execute(); {
	case ctx.Err() != nil:
		os.Exit(130)
	case err != nil && !started:
		fmt.Fprintf(os.Stderr, "bipole-view: %v\nRun 'bipole-view --help' for usage.\n", err)
		os.Exit(2)
	case err != nil:
		fmt.Fprintln(os.Stderr, "bipole-view:", err)
		os.Exit(1)
	}
}

func (f *flags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use: "bipole-view SCENE",
		Long: `Show a SAR scene beside its enhanced, despeckled or segmented form, to choose
settings before a batch. In the window, h lists the keys, and c prints the matching
bipole command on standard output.`,
		Example: "  bipole-view scene.tif\n  bipole-view scene.tif --model despeckle --set filter=lee",
		Version: record.ProgramVersion(), Args: cobra.ExactArgs(1), SilenceErrors: true, SilenceUsage: true,
	}
	cmd.SetFlagErrorFunc(cliflag.Explain)
	set := cmd.Flags()
	set.StringVar(&f.viewer.Model, "model", "enhance", "the model to start with, by `name`: enhance, despeckle or texture")
	set.StringArrayVar(&f.viewer.Set, "set", nil, "set one of its parameters, as `name=value`; may be repeated")
	cliflag.Read(cmd, &f.viewer.Read)
	cliflag.Device(cmd, &f.backend)
	set.StringVar(&f.size, "size", "1280x860", "the window's size at the start, as `WxH`")
	set.BoolVar(&f.validate, "validate", false, "draw under Vulkan's validation layer, and print what it finds")
	return cmd
}

// check finishes reading the flags, and returns the window's size.
func (f *flags) check() (size image.Point, err error) {
	for _, word := range []*string{&f.viewer.Model, &f.size} {
		*word = strings.ToLower(strings.TrimSpace(*word))
	}
	if _, err := fmt.Sscanf(f.size+"\n", "%dx%d\n", &size.X, &size.Y); err != nil || min(size.X, size.Y) < leastSide || max(size.X, size.Y) > greatestSide {
		return size, fmt.Errorf("--size is %q: give a width and a height from %d to %d, such as 1280x860", f.size, leastSide, greatestSide)
	}
	return size, errors.Join(f.viewer.Check(), f.backend.Check())
}

func (f *flags) run(ctx context.Context, size image.Point) error {
	if err := connect(); err != nil {
		return err
	}
	defer glfw.Terminate()

	f.backend.Warn = func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }
	device, err := backend.Open(ctx, f.backend)
	if err != nil {
		return err
	}
	defer device.Close()
	fmt.Fprintf(os.Stderr, "device: %s\nreading %s\n", backend.Describe(device.Info()), f.viewer.Path)

	f.viewer.Commands, f.viewer.Messages, f.viewer.Wake = os.Stdout, os.Stderr, glfw.PostEmptyEvent
	v, err := viewer.Open(ctx, device, f.viewer)
	if err != nil {
		return err
	}
	defer v.Close()

	var options swapchain.Options
	if f.validate {
		options.Complain = func(message string) { fmt.Fprintln(os.Stderr, "validation:", message) }
	}
	w, err := openWindow(size, v.Title(), options)
	if err != nil {
		return err
	}
	defer w.close()
	return w.show(ctx, v)
}
