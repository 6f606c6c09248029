package cliflag

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/pipeline/infile"
	"github.com/bipole/bipole/raster"
)

// Read adds --units, --nodata, --min-valid, --bands, --iq and --network.
func Read(cmd *cobra.Command, options *infile.Options) {
	options.Units = band.Auto
	Choice(cmd, (*string)(&options.Units), "units", "what the input's samples are",
		string(band.Auto), string(band.Amplitude), string(band.Intensity), string(band.DB), string(band.AmplitudeDB))
	cmd.Flags().Var(noDataFlag{&options.ReadOptions}, "nodata", "the input's no-data value, in place of its own")
	cmd.Flags().Var(minValidFlag{options}, "min-valid", "take samples below this, in the input's units, for no-data")
	cmd.Flags().BoolVar(&options.Network, "network", false, "let a file, such as a VRT, read the URLs that it names")
	cmd.Flags().StringSliceVar(&options.Bands, "bands", nil, "the bands to read, as a `list` of names, or of numbers from 1 (default: all)")
	cmd.Flags().BoolVar(&options.IQ, "iq", false, "read each pair of bands as the I and Q of one complex band")
}

type minValidFlag struct{ options *infile.Options }

func (minValidFlag) Type() string { return "value" }

func (f minValidFlag) String() string {
	if f.options.MinValid == nil {
		return ""
	}
	return strconv.FormatFloat(*f.options.MinValid, 'g', -1, 64)
}

func (f minValidFlag) Set(text string) error {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || value-value != 0 {
		return errors.New("give a number")
	}
	f.options.MinValid = &value
	return nil
}

type noDataFlag struct{ options *raster.ReadOptions }

func (noDataFlag) Type() string { return "value|none" }

func (f noDataFlag) String() string {
	switch {
	case f.options.IgnoreNoData:
		return "none"
	case f.options.NoData != nil:
		return strconv.FormatFloat(*f.options.NoData, 'g', -1, 64)
	}
	return ""
}

func (f noDataFlag) Set(text string) error {
	text = strings.TrimSpace(text)
	f.options.NoData, f.options.IgnoreNoData = nil, strings.EqualFold(text, "none")
	if f.options.IgnoreNoData {
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("give a number, or none")
	}
	f.options.NoData = &value
	return nil
}
