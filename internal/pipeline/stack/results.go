package stack

import (
	"context"
	"os"
	"slices"

	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/internal/pipeline/record"
	"github.com/bipole/bipole/raster"
)

// Results finds the inputs that are no dates, as a stack made them from such as the others: its outputs
// beside files that it did not make, and its mean beside any but means. They are known by their record.
func Results(ctx context.Context, inputs []string) (results []string) {
	origins := make([]record.Origin, len(inputs))
	for i, path := range inputs {
		origins[i] = originOf(ctx, path)
	}
	for i, path := range inputs {
		if origins[i] > slices.Min(origins) {
			results = append(results, path)
		}
	}
	return results
}

// originOf opens only what a stack could have written. A file that cannot be read is refused later, as a date.
func originOf(ctx context.Context, path string) record.Origin {
	if _, err := os.Stat(path); err != nil || outfile.CheckExtension(path, ".tif", ".tiff", ".png") != nil {
		return record.NoStack
	}
	reader, err := raster.OpenContext(ctx, path, raster.ReadOptions{Window: infile.HeaderWindow})
	if err != nil {
		return record.NoStack
	}
	defer reader.Close()
	return record.OriginOf(reader.Info().Metadata)
}
