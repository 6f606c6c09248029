package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"

	"github.com/bipole/bipole/internal/lab/bench"
	"github.com/bipole/bipole/internal/lab/catalog"
)

const countsPage = "docs/performance.md"

var (
	countsTable = regexp.MustCompile(`(?m)^\| subject \| dispatches .*\n(\|.*\n)+`)
	counted     = []string{"kernel/coupled-diffusion", "enhance", "enhance/exact", "enhance/clear", "despeckle", "texture"}
)

// rewriteCounts brings the manual's table of a GPU's work up to date.
func rewriteCounts(ctx context.Context, _ string) error {
	page, err := os.ReadFile(countsPage)
	if err != nil {
		return err
	}
	if !countsTable.Match(page) {
		return fmt.Errorf("%s has no table of counts", countsPage)
	}
	subjects := slices.DeleteFunc(bench.Subjects(), func(e catalog.Entry) bool { return !slices.Contains(counted, e.Name) })
	all, err := bench.Count(ctx, subjects, bench.CountedSize)
	if err != nil {
		return err
	}
	table, rule := "| subject | dispatches | bus MB | device memory MB | GFLOP |", "|---|--:|--:|--:|--:|"
	for _, card := range bench.Cards {
		table, rule = table+" **estimate**, "+card.Name+" |", rule+"--:|"
	}
	table += "\n" + rule + "\n"
	for _, w := range all {
		table += fmt.Sprintf("| `%s` | %.0f | %.0f | %.0f | %.0f |", w.Name, w.Dispatches, w.BusBytes/1e6, w.MemoryBytes/1e6, w.Flops/1e9)
		for _, card := range bench.Cards {
			table += fmt.Sprintf(" %.0f Mpx/s |", w.Estimates[card.Name])
		}
		table += "\n"
	}
	return os.WriteFile(countsPage, countsTable.ReplaceAllLiteral(page, []byte(table)), 0o644)
}
