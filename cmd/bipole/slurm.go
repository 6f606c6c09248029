package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/batch"
	"github.com/bipole/bipole/cmd/internal/slurm"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
)

// sbatchFlags are passed on under their own names.
var sbatchFlags = [][2]string{
	{"partition", "the partition to run in"},
	{"gpus", "GPUs for each task, such as 1 or a100:1"},
	{"time", "the time limit of each task, such as 1:30:00"},
	{"cpus-per-task", "CPUs for each task"},
	{"mem", "memory for each task, such as 2G; ask for more than the command's --memory"},
	{"account", "the account to charge"},
}

func slurmCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "slurm [flags] COMMAND IN... -o OUT/ [its flags]",
		Short: "Submit a batch as a Slurm job array",
		Long: `Submit enhance, despeckle, calibrate, geocode or convert as a Slurm job array, one shard
to a task. The command is checked here first. Every node must see this program, the current
folder and the files at the same paths. Submitting again does only what is left.`,
		Example: `  bipole slurm --tasks 20 --cpus-per-task 8 --time 1:00:00 enhance scenes/ -o enhanced/
  bipole slurm --dry-run --partition gpu --gpus 1 enhance 'scenes/*.zip' -o enhanced/`,
		Args: cobra.MinimumNArgs(1),
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	tasks := flags.Int("tasks", 100, "the number of tasks, if there are that many inputs")
	atOnce := flags.Int("at-once", 0, "the most tasks that run together (default: no limit)")
	for _, flag := range sbatchFlags {
		flags.String(flag[0], "", flag[1])
	}
	more := flags.StringArray("sbatch", nil, "any other long option of sbatch, as `name=value`; may be repeated")
	dryRun, asJSON := flags.Bool("dry-run", false, "print the script, and submit nothing"), addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *tasks < 1 || *atOnce < 0 {
			return usagef("--tasks must be at least 1, and --at-once must not be negative")
		}
		inner, inputs, err := parseBatch(cmd, args)
		if err != nil {
			return err
		}
		found, err := checkHeaders(cmd, inner, inputs)
		if err != nil {
			return err
		}
		array := slurm.Array{Command: args[0], Args: args[1:], Tasks: min(*tasks, len(found.Files)), AtOnce: *atOnce}
		for _, flag := range sbatchFlags {
			if value := flags.Lookup(flag[0]).Value.String(); value != "" {
				array.Options = append(array.Options, flag[0]+"="+value)
			}
		}
		array.Options = append(array.Options, *more...)
		budget := cmp.Or(*inner.Flags().Lookup("memory").Value.(*bytesize.Size), pipeline.BaseMemory)
		if asked := bytesize.Size(array.Memory()); asked > 0 && asked < budget {
			warn(cmd, "warning: --mem is %v, and %s may use %v, so Slurm may kill its tasks: give more --mem, or less --memory", asked, args[0], budget)
		}
		return submit(cmd, array, found, *dryRun, *asJSON)
	}
	return cmd
}

// parseBatch reads the command line of the batch that is to be submitted.
func parseBatch(cmd *cobra.Command, args []string) (inner *cobra.Command, inputs []string, err error) {
	commands := allCommands()
	at := slices.IndexFunc(commands, func(command func() *cobra.Command) bool {
		c := command()
		return c.Name() == args[0] && c.Flags().Lookup("shard") != nil
	})
	if at < 0 {
		return nil, nil, usagef("%q is not a batch command, such as enhance", args[0])
	}
	inner = commands[at]()
	inner.Flags().AddFlagSet(cmd.InheritedFlags())
	if err := inner.Flags().Parse(args[1:]); err != nil {
		return nil, nil, usagef("%s: %w; the flags of slurm go before the command", args[0], err)
	}
	if inner.Flags().Changed("shard") || inner.Flags().Changed("dry-run") || inner.Flags().Changed("headers-only") {
		return nil, nil, usagef("leave --shard out, and put --dry-run before the command")
	}
	if inner.Flags().Changed("save-survey") {
		return nil, nil, usagef("--save-survey writes one file, which tasks cannot share: run it by itself")
	}
	return inner, inner.Flags().Args(), nil
}

// checkHeaders makes a dry run of a batch command, so that its faults show now and not in every task.
// It keeps to the headers, since a login node is no place to read every pixel, and may lack the GPU.
func checkHeaders(cmd, inner *cobra.Command, inputs []string) (found batchSummary, err error) {
	var report bytes.Buffer
	inner.SetContext(cmd.Context())
	inner.SetOut(&report)
	inner.SetErr(cmd.ErrOrStderr())
	if err := errors.Join(inner.Flags().Set("dry-run", "true"), inner.Flags().Set("headers-only", "true"),
		inner.Flags().Set("json", "true"), inner.ValidateArgs(inputs)); err != nil {
		return found, usage(err)
	}
	if err := inner.RunE(inner, inputs); err != nil && !errors.Is(err, errReported) {
		return found, err
	}
	if err := json.Unmarshal(report.Bytes(), &found); err != nil {
		return found, err
	}
	if found.Mean != nil && found.Mean.Status == batch.Pending {
		found.Pending++
	}
	if found.Pending == 0 && found.Failed > 0 {
		return found, errors.New("nothing is left that can be done, so nothing was submitted")
	}
	return found, nil
}

// hasStale reports whether an output that is kept was made otherwise than it would be now.
func (s batchSummary) hasStale() bool {
	return s.Mean != nil && s.Mean.Warning != "" || slices.ContainsFunc(s.Files, func(r batch.Result) bool { return r.Warning != "" })
}

func submit(cmd *cobra.Command, array slurm.Array, found batchSummary, dryRun, asJSON bool) (err error) {
	if array.Folder, err = os.Getwd(); err != nil {
		return err
	}
	if array.Program, err = os.Executable(); err != nil {
		return err
	}
	result := struct {
		Job     int64  `json:"job,omitzero"`
		Tasks   int    `json:"tasks"`
		Pending int    `json:"pending"`
		Script  string `json:"script"`
	}{Tasks: array.Tasks, Pending: found.Pending}
	if result.Script, err = array.Script(); err != nil {
		return usage(err)
	}

	text := result.Script
	switch {
	case dryRun:
	case found.Pending == 0 && found.hasStale():
		text = "every output is there, so nothing was submitted; to redo those that are warned of, give the command --overwrite\n"
	case found.Pending == 0:
		text = "every output is there, so nothing was submitted\n"
	default:
		var warnings string
		if result.Job, warnings, err = array.Submit(cmd.Context()); err != nil {
			return err
		}
		if warnings != "" {
			warn(cmd, "%s", warnings)
		}
		text = fmt.Sprintf("submitted job %d: %d tasks for %d files\n", result.Job, array.Tasks, found.Pending)
	}
	if asJSON {
		err = printJSON(cmd, result)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), text)
	}
	if err == nil && found.Failed > 0 {
		return errReported
	}
	return err
}
