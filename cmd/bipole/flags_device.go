package main

import (
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/backend"
)

// deviceFlags are --backend, --device and --threads.
type deviceFlags struct{ backend.Options }

func addDeviceFlags(cmd *cobra.Command) *deviceFlags {
	f := &deviceFlags{}
	cliflag.Device(cmd, &f.Options)
	return f
}

// limitThreads holds reading and writing, too, to --threads.
func limitThreads(threads int) {
	if ownsProcess && threads > 0 {
		runtime.GOMAXPROCS(threads)
	}
}

// open opens the device and says which it is. The caller closes it, unless a worker keeps it.
func (f *deviceFlags) open(cmd *cobra.Command) (compute.Device, error) {
	if err := f.Check(); err != nil {
		return nil, usage(err)
	}
	limitThreads(f.Threads)
	options := f.Options
	options.Warn = func(message string) { warn(cmd, "warning: %s", message) }
	options.Say = func(message string) { say(cmd, "%s", message) }
	options.Command, options.Settings = cmd.Name(), settingsOf(cmd)
	open := func(options backend.Options) (compute.Device, error) {
		device, err := backend.Open(cmd.Context(), options)
		if err != nil {
			return nil, err
		}
		say(cmd, "device: %s", backend.Describe(device.Info()))
		return device, nil
	}
	if c := callOf(cmd); c != nil {
		return c.keptDevice(options, open)
	}
	return open(options)
}

// settingsOf lists the words of the command line that may name a mode: the switches that are on, and the other flags' values.
func settingsOf(cmd *cobra.Command) (words []string) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		settings := []string{flag.Name + "=" + flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			settings = list.GetSlice()
		}
		for _, setting := range settings {
			name, word, _ := strings.Cut(setting, "=")
			if word == "true" {
				word = name
			}
			words = append(words, word)
		}
	})
	return words
}
