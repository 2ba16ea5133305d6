package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/service"
)

func scheduleCommand() *cobra.Command {
	var (
		shared siteFlags
		given  service.ScheduleRequest
		prices []float64
		risk   riskFlags
	)
	command := &cobra.Command{
		Use:   "schedule SITE.json",
		Short: "Print the plan that costs a site least",
		Long: `Print the plan that costs a site least, on the forecast's mean or on given prices.

The file holds a site, or a whole request as POST /v1/schedules takes it, whose
fields the flags override. Given prices need no database.`,
		Example: `  meritcast schedule examples/sites/battery.json --region QLD1
  meritcast schedule examples/sites/dairy.json --region QLD1 --risk-weight 0.5
  meritcast schedule examples/sites/battery.json --start 2025-05-01T15:00+10:00 --step 1h --prices 40,-5,310,90`,
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := shared.read(cmd, args)
			if err != nil {
				return err
			}
			given.Region, given.Step, given.TimeLimit, given.Gap = shared.region, shared.step, shared.timeLimit, shared.gap
			for i := range prices {
				given.Prices = append(given.Prices, &prices[i])
			}
			request.Risk = risk.over(cmd, request.Risk)
			problem, err := pose(cmd, override(request, given))
			if err != nil {
				return err
			}
			return writeSchedule(cmd, problem, shared.format)
		},
	}
	shared.register(command, "table", "csv", "json", "lp")
	flags := command.Flags()
	flags.StringVar(&given.Horizon, "horizon", "", "how far ahead, up to 7d (default 24h)")
	flags.StringVar(&given.Model, "model", "", "the model (default auto)")
	flags.StringVar(&given.AsOf, "as-of", "", "the forecast's origin (default the end of the latest stored price)")
	flags.StringVar(&given.Fit, "fit", "", "the id of a fit to forecast with")
	flags.Float64SliceVar(&prices, "prices", nil, "a price for each interval, in place of the forecast; needs --start and a --step that divides a day")
	flags.StringVar(&given.Start, "start", "", "when the first of --prices begins")
	risk.register(command)
	command.AddCommand(scheduleBacktestCommand())
	return command
}

func override(file, flags service.ScheduleRequest) service.ScheduleRequest {
	if flags.Prices != nil {
		file.Prices = flags.Prices
	}
	file.Region, file.Step, file.Horizon = cmp.Or(flags.Region, file.Region), cmp.Or(flags.Step, file.Step), cmp.Or(flags.Horizon, file.Horizon)
	file.Model, file.AsOf, file.Fit = cmp.Or(flags.Model, file.Model), cmp.Or(flags.AsOf, file.AsOf), cmp.Or(flags.Fit, file.Fit)
	file.Start, file.TimeLimit, file.Gap = cmp.Or(flags.Start, file.Start), cmp.Or(flags.TimeLimit, file.TimeLimit), cmp.Or(flags.Gap, file.Gap)
	return file
}

func pose(cmd *cobra.Command, request service.ScheduleRequest) (problem service.ScheduleProblem, err error) {
	if request.SelfContained() {
		return service.PoseSchedule(request)
	}
	err = runOnce(cmd, func(svc *service.Service) (err error) {
		if request.Region == "" && request.Prices == nil && request.Start == "" {
			if request.Region, err = svc.SoleRegion(cmd.Context()); err != nil {
				return err
			}
		}
		bar := newProgress(cmd, "fitting")
		defer bar.finish()
		request.FitHere = bar.advance
		problem, err = svc.PoseSchedule(cmd.Context(), request)
		return err
	})
	return problem, err
}

func writeSchedule(cmd *cobra.Command, problem service.ScheduleProblem, format string) error {
	out := cmd.OutOrStdout()
	if format == "lp" {
		defer printWarnings(cmd, "", problem.PriceWarnings())
		return schedule.WriteLP(out, problem.Problem)
	}
	plan, err := problem.Solve(cmd.Context())
	if err != nil {
		return err
	}
	defer printWarnings(cmd, "", plan.Warnings)
	switch format {
	case "json":
		return api.WriteScheduleJSON(out, problem, plan)
	case "csv":
		return api.WriteScheduleCSV(out, plan)
	}
	basis := "given prices"
	if f := problem.Forecast; f != nil {
		basis = fmt.Sprintf("the forecast for %s in %s as of %s, model %s trained to %s",
			title(f.Region.ID, f.Region.Simulated), f.Region.Unit(market.Price), f.Region.Stamp(f.AsOf), f.Model, f.TrainedTo.Format(tableTime))
	}
	fmt.Fprintf(out, "%s, on %s\n\n", cmp.Or(problem.Site.Name, "The site"), basis)
	if err := printTable(out, planRows(plan)); err != nil {
		return err
	}
	printCosts(out, plan)
	printRisk(out, plan.Risk)
	printDefaults(out, plan.Defaults)
	return nil
}

// planRows has two rows of headings, so that each asset is named only once.
func planRows(plan *schedule.Plan) [][]string {
	layout := tableTime
	_, opening := plan.Intervals[0].Start.Zone()
	if _, closing := plan.Intervals[len(plan.Intervals)-1].End.Zone(); opening != closing {
		layout += " -07:00"
	}
	rows := [][]string{{""}, {"start"}}
	for _, interval := range plan.Intervals {
		rows = append(rows, []string{interval.Start.Format(layout)})
	}
	var previous string
	for _, column := range plan.Columns() {
		heading := ""
		if column.Asset != previous {
			heading, previous = column.Asset, column.Asset
		}
		rows[0], rows[1] = append(rows[0], heading), append(rows[1], column.Field)
		for t, value := range column.Values {
			rows[2+t] = append(rows[2+t], planCell(column.Field, value))
		}
	}
	return rows
}

func planCell(field string, value float64) string {
	isSwitch := field == "on" || strings.HasSuffix(field, ".on")
	switch {
	case isSwitch && value == 0:
		return "-"
	case isSwitch:
		return "on"
	case field == "price":
		return fixed(&value, 2)
	case field == "m3_per_hour":
		return fixed(&value, 1)
	}
	return fixed(&value, 3)
}

func printCosts(out io.Writer, plan *schedule.Plan) {
	proof := fmt.Sprintf("bound %.2f, gap %.3f%%", plan.Bound, 100*plan.Gap)
	if plan.Bound <= schedule.NoBound {
		proof = "no bound found in time"
	}
	if plan.Risk != nil && plan.Risk.Weight > 0 {
		proof = fmt.Sprintf("objective %.2f, %s", plan.Risk.Objective, proof)
	}
	fmt.Fprintf(out, "\nCost %.2f (%s, %s)\n", plan.Cost, plan.Status, proof)
	c := plan.Costs
	for _, part := range []struct {
		name string
		cost float64
	}{
		{"imports", c.Imports}, {"uplift", c.Uplift}, {"network", c.Network}, {"demand charge", c.DemandCharge},
		{"exports", c.Exports}, {"fuel", c.Fuel}, {"operation", c.Operation}, {"starts", c.Starts},
	} {
		if part.cost != 0 {
			fmt.Fprintf(out, "  %-13s %12.2f\n", part.name, part.cost)
		}
	}
	if plan.Baseline != nil {
		fmt.Fprintf(out, "Saving %.2f over a plan that ignores prices, which costs %.2f\n", plan.Baseline.Saving, plan.Baseline.Cost)
	}
}

func printDefaults(out io.Writer, defaults []site.Setting) {
	if len(defaults) > 0 {
		fmt.Fprintln(out, "\nAssumed")
	}
	for _, setting := range defaults {
		fmt.Fprintf(out, "  %s: %s = %s\n", cmp.Or(setting.Asset, "site"), setting.Field, setting.Value)
	}
}
