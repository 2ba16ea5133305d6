package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/service"
)

type riskFlags struct {
	level, weight float64
	paths         int
	seed          int64
}

func (f *riskFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.Float64Var(&f.weight, "risk-weight", 0, "the weight of the CVaR against the expected cost, 0 to 1 (default 0, or 0.5 with another --risk flag)")
	flags.Float64Var(&f.level, "risk-level", 0, "the CVaR is the mean cost beyond this quantile (default 0.95)")
	flags.IntVar(&f.paths, "risk-paths", 0, "the number of price paths (default 1000)")
	flags.Int64Var(&f.seed, "risk-seed", 0, "the seed of the paths")
}

// over lays the flags that were given over the file's risk, which can be nil.
func (f *riskFlags) over(cmd *cobra.Command, risk *service.ScheduleRisk) *service.ScheduleRisk {
	given := func(name string) bool {
		if cmd.Flags().Changed(name) {
			risk = cmp.Or(risk, &service.ScheduleRisk{})
		}
		return cmd.Flags().Changed(name)
	}
	if given("risk-weight") {
		risk.Weight = &f.weight
	}
	if given("risk-level") {
		risk.Level = &f.level
	}
	if given("risk-paths") {
		risk.Paths = &f.paths
	}
	if given("risk-seed") {
		risk.Seed = f.seed
	}
	return risk
}

func printRisk(out io.Writer, risk *schedule.Exposure) {
	if risk == nil {
		return
	}
	fmt.Fprintf(out, "\nOn %d price paths, 80%% of costs lie from %.2f to %.2f; at level %g the VaR is %.2f and the CVaR %.2f\n",
		risk.Paths, risk.Quantiles["0.1"], risk.Quantiles["0.9"], risk.Level, risk.VaR, risk.CVaR)
	if risk.Neutral != nil {
		fmt.Fprintf(out, "The plan that ignores risk costs %.2f, with a CVaR of %.2f\n", risk.Neutral.ExpectedCost, risk.Neutral.CVaR)
	}
}
