package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// forecastFlags are what the commands forecast and backtest share.
type forecastFlags struct {
	region, target, horizon, step, format string
	levels                                []float64
	threshold                             *float64 // Nil for the default.
}

// register adds the flags, and has them checked before the command runs. The first format is the default.
func (f *forecastFlags) register(command *cobra.Command, formats ...string) {
	flags := command.Flags()
	flags.StringVar(&f.region, "region", "", "the region, in place of the argument")
	flags.StringVar(&f.target, "target", "price", "price or load")
	flags.StringVar(&f.horizon, "horizon", "24h", "how far ahead, from 5m to 7d")
	flags.StringVar(&f.step, "step", "", "5m, 15m, 30m or 1h (default 30m, or the data's step where that is coarser)")
	flags.Float64SliceVar(&f.levels, "quantiles", nil, "levels between 0 and 1 (default 0.05,0.1,0.25,0.5,0.75,0.9,0.95)")
	flags.StringVar(&f.format, "format", formats[0], strings.Join(formats, ", "))
	threshold := flags.Float64("threshold", 0, "the value above which an interval is a spike (default the region's, or for load the 99th percentile of 28 days)")

	command.PreRunE = func(_ *cobra.Command, args []string) error {
		if flags.Changed("threshold") {
			f.threshold = threshold
		}
		if err := checkFormat(f.format, formats); err != nil {
			return err
		}
		if f.region != "" {
			args = append(args, f.region)
		}
		if len(args) != 1 {
			return errors.New("name one region, such as QLD1")
		}
		f.region = args[0]
		return nil
	}
}

func checkFormat(format string, formats []string) error {
	if !slices.Contains(formats, format) {
		return fmt.Errorf("--format is %q; use %s", format, strings.Join(formats, ", "))
	}
	return nil
}
