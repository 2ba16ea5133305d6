package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/service"
)

func forecastCommand() *cobra.Command {
	var (
		shared  forecastFlags
		request service.ForecastRequest
	)
	command := &cobra.Command{
		Use:     "forecast REGION",
		Short:   "Print a forecast of price or load, fitting the model first if need be",
		Example: "  meritcast forecast QLD1 --horizon 6h --quantiles 0.1,0.9",
		RunE: func(cmd *cobra.Command, _ []string) error {
			request.Region, request.Horizon, request.Step = shared.region, shared.horizon, shared.step
			request.Target, request.Levels, request.Threshold = forecast.Target(shared.target), shared.levels, shared.threshold
			if request.Explain && shared.format == "csv" {
				return errors.New("--explain does not fit in a CSV; use --format table or json")
			}
			return runOnce(cmd, func(svc *service.Service) error {
				bar := newProgress(cmd, "fitting")
				request.FitHere = bar.advance
				result, err := svc.Forecast(cmd.Context(), request)
				bar.finish()
				if err != nil {
					return err
				}
				defer printWarnings(cmd, "", result.Warnings)
				switch shared.format {
				case "json":
					return api.WriteForecastJSON(cmd.OutOrStdout(), result)
				case "csv":
					return api.WriteForecastCSV(cmd.OutOrStdout(), result)
				}
				return printForecast(cmd.OutOrStdout(), result)
			})
		},
	}
	shared.register(command, "table", "csv", "json")
	command.Flags().StringVar(&request.Model, "model", "", "the model (default auto)")
	command.Flags().StringVar(&request.AsOf, "as-of", "", "the origin (default the end of the latest stored value)")
	command.Flags().StringVar(&request.Fit, "fit", "", "the id of a fit to use in place of the schedule's")
	command.Flags().BoolVar(&request.Explain, "explain", false, "add the members' weights and the main drivers")
	return command
}

func printForecast(out io.Writer, f service.Forecast) error {
	fmt.Fprintf(out, "%s %s in %s as of %s, model %s trained to %s\n\n",
		title(f.Region.ID, f.Region.Simulated), f.Target, f.Region.Unit(f.Target.Series()), f.Region.Stamp(f.AsOf), f.Model, f.TrainedTo.Format(tableTime))
	header := f.Columns()
	header[len(header)-1] = "above " + forecast.FormatNumber(f.Threshold)
	rows := [][]string{append(append([]string{"start"}, header...), "negative")}
	layout := tableTime
	if f.Region.Offset(f.First) != f.Region.Offset(f.Start(len(f.Distributions))) {
		layout += " -07:00"
	}
	for i, distribution := range f.Distributions {
		figures := f.Read(distribution)
		row := []string{f.Start(i).Format(layout)}
		for _, value := range append([]float64{figures.Mean, figures.Median}, figures.Quantiles...) {
			row = append(row, fmt.Sprintf("%.2f", value))
		}
		rows = append(rows, append(row, percent(figures.Above), percent(figures.Negative)))
	}
	if err := printTable(out, rows); err != nil || f.Explanation == nil {
		return err
	}
	return printExplanation(out, *f.Explanation)
}

// printExplanation gives means over the intervals. The JSON has each one.
func printExplanation(out io.Writer, e forecast.Explanation) error {
	rows := [][]string{{"member", "mean weight", "mean median"}}
	for _, member := range e.Members {
		// A member has no median where it has nothing to say.
		rows = append(rows, []string{member.Name, percent(stats.Mean(member.Weights)), fmt.Sprintf("%.2f", stats.Mean(stats.Sorted(member.Medians)))})
	}
	fmt.Fprintln(out)
	if err := printTable(out, rows); err != nil || len(e.Drivers) == 0 {
		return err
	}
	rows = [][]string{{"driver", "mean effect"}}
	for _, driver := range e.Drivers {
		rows = append(rows, []string{driver.Name, fmt.Sprintf("%+.2f", stats.Mean(driver.Amounts))})
	}
	fmt.Fprintln(out)
	return printTable(out, rows)
}
