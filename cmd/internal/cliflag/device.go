package cliflag

import (
	"github.com/spf13/cobra"

	"github.com/bipole/bipole/internal/backend"
)

// Device adds --backend, --device and --threads.
func Device(cmd *cobra.Command, options *backend.Options) {
	options.Backend = backend.Auto
	Choice(cmd, &options.Backend, "backend", "where to compute; auto is a hardware GPU that is right and faster, else the CPU", backend.Names...)
	cmd.Flags().StringVar(&options.Device, "device", "", "which GPUs: a number or part of a `name` in 'bipole devices', a list such as 0,1, or all")
	Threads(cmd, &options.Threads)
}

// Threads adds --threads.
func Threads(cmd *cobra.Command, threads *int) {
	cmd.Flags().IntVar(threads, "threads", 0, "how many CPU threads to use (default: all)")
}
