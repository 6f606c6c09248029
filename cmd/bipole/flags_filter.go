package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/tile"
	"github.com/bipole/bipole/models/despeckle"
)

// filterFlags are --filter, --window, --looks and --set.
type filterFlags struct {
	despeckle.Params
	set   *setFlag
	stack bool
}

// addFilterFlags lets --filter take the despeckler's filters, and any other names that are given.
func addFilterFlags(cmd *cobra.Command, defaults despeckle.Params, others ...string) *filterFlags {
	f, names := &filterFlags{Params: defaults, set: addSetFlag(cmd, defaults)}, append(despeckle.Filters(), others...)
	cliflag.Choice(cmd, &f.Filter, "filter", "the filter's `name`: "+strings.Join(names, ", "), names...)
	cmd.Flags().IntVar(&f.Window, "window", 0, "the odd `side` of a classic filter's window (default: 7; median 3, sigma 5)")
	cmd.Flags().Float64Var(&f.Looks, "looks", 0, "the equivalent `number` of looks (default: estimated for each band)")
	cmd.Flags().BoolVar(&f.Joint, "joint", false, "give a file's polarisations one set of boundaries, for a clean ratio or colour composite")
	return f
}

func (f *filterFlags) spec() (tile.Spec, error) {
	if !f.stack {
		return f.Tiling()
	}
	stack, err := f.Stacking()
	return stack.Spec, err
}

// apply sets the parameters, and refuses those that the filter does not use.
func (f *filterFlags) apply(cmd *cobra.Command) error {
	if err := f.set.apply(&f.Params); err != nil {
		return err
	}
	spec, err := f.spec()
	if err != nil {
		return usage(err)
	}
	assigned := f.set.assignments
	if cmd.Flags().Changed("window") {
		assigned = append(assigned, "window")
	}
	if err := refuseUnused(spec, "filter", f.Filter, assigned...); err != nil {
		return err
	}
	// --looks describes the scene, so a script may give it to every filter.
	if cmd.Flags().Changed("looks") && refuseUnused(spec, "filter", f.Filter, "looks") != nil {
		say(cmd, "note: the filter %s does not depend on --looks", f.Filter)
	}
	return nil
}
