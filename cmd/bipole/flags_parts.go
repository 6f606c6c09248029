package main

import (
	"errors"
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/cmd/internal/cliflag"
	"github.com/bipole/bipole/internal/pipeline/band"
)

// regionFlag is --region.
type regionFlag struct{ *image.Rectangle }

func (regionFlag) Type() string { return "column,row,width,height" }

func (f regionFlag) String() string {
	if f.Empty() {
		return ""
	}
	return fmt.Sprintf("%d,%d,%d,%d", f.Min.X, f.Min.Y, f.Dx(), f.Dy())
}

func (f regionFlag) Set(text string) error {
	v := pixelCounts(text)
	if len(v) != 4 || min(v[0], v[1]) < 0 || min(v[2], v[3]) < 1 {
		return errors.New("give column,row,width,height in pixels, such as 0,0,512,512")
	}
	*f.Rectangle = image.Rect(v[0], v[1], v[0]+v[2], v[1]+v[3])
	return nil
}

// pixelCounts reads a list with commas. What is no count gives a negative number.
func pixelCounts(text string) (counts []int) {
	const farthest = 1 << 29
	for word := range strings.SplitSeq(text, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || n > farthest {
			n = -1
		}
		counts = append(counts, n)
	}
	return counts
}

// addToFlag adds --to, for a command whose result is backscatter.
func (b *batchFlags) addToFlag(cmd *cobra.Command) {
	cliflag.Choice(cmd, (*string)(&b.to), "to", "the units to write", string(band.Amplitude), string(band.Intensity), string(band.DB))
}
